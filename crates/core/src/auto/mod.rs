//! The method for real machines: a richer model, several checks, and p-values calibrated on held-out runs.

mod assess;
mod battery;
mod events;
mod faults;
mod fit;
mod fold_model;
mod folds;
mod free_motion;
mod held_out;
mod length;
mod live;
mod measure;
mod model;
mod pooling;
mod report;
mod rescore;
mod results;
mod screening;
mod sensitivity;
mod survey;
mod suspects;
mod train;
mod unchecked;
mod unlike;
mod warnings;
pub mod windows;

pub use self::battery::WeightedCheck;
pub use self::live::{LiveWindow, StepEvidence, Tracker};
pub use self::model::AutoModel;
