//! Judges a run step by step while it is being recorded.

mod judge;
mod log;
mod observation;
mod rule;
mod state;

pub use self::observation::{AlarmLevel, Cause, MonitorOutput, Observation};
pub use self::rule::Monitor;
pub use self::state::{AlarmBudget, MonitorState};
