//! Checks on the channels that vibrate. Each looks for the one entry of an analysis that stands out most.

mod check;
pub mod impacts;
pub mod lines;
pub mod lost_lines;
pub mod modulation;
pub mod speed;
mod windows;
