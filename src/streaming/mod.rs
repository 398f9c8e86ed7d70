//! Live runs: chunks of samples → a running verdict. All state is in the store, so any process can continue one.

mod chunk;
mod coverage;
mod live;
mod status;

pub use self::chunk::{check_repeat, joined, part};
pub use self::coverage::Coverage;
pub use self::live::Live;
pub use self::status::{Status, StreamAnswer, Terms};
