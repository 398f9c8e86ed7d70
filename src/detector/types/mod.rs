//! What every part of the detector speaks of: runs, noise, steps, settings and errors.

pub mod control;
pub mod error;
pub mod noise;
pub mod run;
pub mod settings;
pub mod steps;
pub mod tuning;
