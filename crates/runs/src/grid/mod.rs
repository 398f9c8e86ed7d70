//! Time stamps → places on a regular grid.
//!
//! A gap, short or long, stays a gap, and the detector skips the steps that would need a missing sample.

mod jitter;
mod place;
mod repairs;
mod resample;
mod snap;
mod usable;

pub use self::place::{check_rate, is_on_grid, place};
pub use self::repairs::Repairs;
