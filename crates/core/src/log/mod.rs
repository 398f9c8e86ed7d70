//! What is usual in the log of a machine that never stops, and how far new samples are from it.
//!
//! A log wanders, so this rests on a linear model, which extrapolates where the Gaussian process does not.

pub mod baseline;
pub mod blame;
pub mod calm_streak;
pub mod filter;
pub mod limits;
pub mod linear;
pub mod signal_scale;
pub mod statistics;
mod train;
mod wander;
