//! Time stamps → places on a regular grid.
//!
//! No sample is ever invented. A gap, short or long, stays a gap, and the detector skips the steps
//! that would need a missing sample.

mod jitter;
mod place;
mod repairs;
mod snap;
mod usable;

pub use self::place::{check_rate, place};
pub use self::repairs::Repairs;
