//! What every part of the detector speaks of: noise, steps, settings and tuning.

pub mod control;
pub mod noise;
pub mod settings;
pub mod steps;
pub mod test;
pub mod training_runs;
pub mod tuning;
