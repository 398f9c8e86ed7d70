//! Measurements of the detector itself: how often it rejects good and bad runs.

pub mod machines;
pub mod paper;
mod rates;

pub use self::rates::{Outcomes, Sample};
