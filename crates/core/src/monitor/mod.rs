//! Judges a run step by step while it is being recorded.

mod judge;
mod log;
pub mod observation;
pub mod rule;
pub mod state;
