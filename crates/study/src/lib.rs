//! Measurements of Plumbline's detector: how often it rejects good and bad runs.
//!
//! [`accuracy`] runs the default method over a folder of data sets, in process and with any setting changed.
//! `examples/accuracy.rs` is that command without the server. [`paper`] repeats the paper's experiment.
//!
//! This library is not stable yet: any release may change it.

pub mod accuracy;
mod folder;
mod machine;
mod overrides;
pub mod paper;
mod planted;
mod progress;
mod rates;
mod sensitivity_table;

pub use self::progress::progress_bar;
pub use self::rates::{Outcomes, RocPoint, Sample};
