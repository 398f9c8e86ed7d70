//! What is usual in the log of a machine that never stops, and how far new samples are from it.
//!
//! A log wanders, so this rests on a linear model, which extrapolates where the Gaussian process does not.

pub mod baseline;
pub mod blame;
pub mod calm_streak;
pub mod follower;
pub mod frame;
pub mod limits;
pub mod linear;
pub mod statistics;
mod train;
mod wander;
