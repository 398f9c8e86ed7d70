//! The method for real machines: a richer model, several checks, and p-values calibrated on held-out runs.

mod assess;
pub mod battery;
mod faults;
mod fit;
mod folds;
mod free_motion;
mod held_out;
pub mod live;
mod measure;
pub mod model;
mod pooling;
mod report;
mod rescore;
mod results;
mod screening;
mod suspects;
mod train;
pub mod warnings;
pub mod windows;
