//! What training is asked to measure.

use super::judge::Judge;

/// Has training measure the smallest faults that the model finds.
#[derive(Clone, Copy)]
pub struct SensitivityQuery<'a> {
    /// A run fails if its p-value is below it.
    pub alpha: f64,
    /// A version to measure as well, on the same runs.
    pub predecessor: Option<Predecessor<'a>>,
}

/// The version that a new one is to replace. It has the same layout.
#[derive(Clone, Copy)]
pub struct Predecessor<'a> {
    /// Whether it has learnt the training run with this id.
    pub has_learnt: &'a (dyn Fn(&str) -> bool + Sync),
    /// Its verdicts.
    pub judge: Judge<'a>,
}
