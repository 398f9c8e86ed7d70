//! Judges a run step by step while it is being recorded.

mod judge;
pub mod watch;
