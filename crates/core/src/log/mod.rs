//! What is usual in the log of a machine that never stops, and how far new samples are from it.
//!
//! A log wanders, so this rests on a linear model, which extrapolates where the Gaussian process does not.

mod baseline;
mod blame;
mod calm_streak;
mod filter;
mod limits;
mod linear;
mod signal_scale;
mod statistics;
mod train;
mod wander;

pub use self::baseline::Baseline;
pub use self::blame::LogCause;
pub use self::calm_streak::CalmStreak;
pub use self::filter::{Innovation, LogFilter};
