//! Gives a run other times than its file has, before it is stored or scored.
//!
//! `stamps` mends times that were printed too coarsely, `rates` joins signals that were sampled apart, and
//! `resample` spaces a curve evenly. Unlike `grid`, these may work out values that were never measured,
//! so they keep what was sent in `MeasuredRun::as_sent`.

mod interpolate;
mod rates;
mod resample;
mod stamps;

pub use self::rates::{has_slower_signal, merge};
pub use self::resample::resample;
pub use self::stamps::{is_newest_first, mend_coarse_stamps};
