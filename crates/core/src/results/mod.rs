//! What the methods hand back: an assessment of a run, and a report of a training.

pub mod assessment;
pub mod report;
