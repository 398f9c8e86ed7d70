//! Retraining from recorded runs, proving the result, and doing both on a schedule.

mod challenge;
mod compare;
mod earlier_runs;
mod history;
mod polling;
mod replay;
mod retrain;
mod schedule;
mod sensitivity;
mod training_data;
mod vetting;

pub use self::retrain::RetrainOptions;
pub use self::schedule::{LearningRequest, LearningView};
pub(super) use self::vetting::held_back_warning;
