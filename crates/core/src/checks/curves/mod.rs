//! Checks on each channel's curve in a programme, which find a small fault beside the usual variation.

pub mod bump;
mod channel;
mod factors;
pub mod local;
pub mod modes;
