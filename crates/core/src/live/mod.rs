//! Live runs: chunks of samples → a running verdict. All state can be stored, so any process can continue one.

mod coverage;
mod episode;
mod run;

pub use self::coverage::Coverage;
pub use self::episode::{Episode, Episodes};
pub use self::run::{AlarmHistory, Chunk, LiveRun, Progress};
