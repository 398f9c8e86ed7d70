//! Live runs: chunks of samples → a running verdict. All state is in the store, so any process can continue one.

mod chunk;
mod coverage;
mod episode;
mod episode_record;
mod live;
mod silence;
mod status;

pub use self::chunk::{check_repeat, joined, part};
pub use self::coverage::Coverage;
pub use self::episode::{Episode, Episodes};
pub use self::live::{Live, Progress};
pub use self::silence::Rhythm;
pub use self::status::{Status, StreamAnswer, Terms};
