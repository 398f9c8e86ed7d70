//! Signals that never changed in training. They are watched, not modelled.

use serde::{Deserialize, Serialize};

use super::learn::Dynamics;
use crate::detector::run::Run;

/// Training says only that a change is rarer than it could measure, so this stands for "never seen".
pub const P_OF_NEVER_SEEN: f64 = 1e-12;

#[derive(Debug, Serialize, Deserialize)]
pub struct Constant {
    pub signal: usize,
    /// `None` for a channel that holds still in each run, but at different values.
    value: Option<f64>,
}

impl Constant {
    pub fn find_all(runs: &[Run], dynamics: &Dynamics) -> Vec<Self> {
        let (channels, inputs) = (runs[0].states.rows(), runs[0].inputs.rows());
        let constant = |signal: usize| {
            let first = runs[0].signal(signal, 0);
            let holds =
                |run: &Run, value: f64| (0..run.samples()).all(|sample| run.signal(signal, sample) == value);
            let value = runs.iter().all(|run| holds(run, first)).then_some(first);
            let is_unmodelled = signal < channels
                && dynamics.regressions.iter().all(|regression| regression.channel != signal);
            let is_still = is_unmodelled && runs.iter().all(|run| holds(run, run.signal(signal, 0)));
            (value.is_some() || is_still).then_some(Self { signal, value })
        };
        (0..channels + inputs).filter_map(constant).collect()
    }

    /// The first sample at which the signal has left its value by more than a file's rounding.
    pub fn departure(&self, run: &Run) -> Option<usize> {
        (0..run.samples()).find(|&sample| self.has_left(run, 0, sample))
    }

    /// `earlier` is the sample to compare with where training gave no one value.
    pub fn has_left(&self, run: &Run, earlier: usize, sample: usize) -> bool {
        let value = self.value.unwrap_or(run.signal(self.signal, earlier));
        (run.signal(self.signal, sample) - value).abs() > 1e-12 * value.abs()
    }
}
