//! Runs → the vectors of one view.

use std::ops::Range;

use super::view::View;
use crate::checks::prelude::*;
use crate::numeric::spread_indices;
use crate::variation::Standardiser;

/// The least and most runs to compare with. Scoring grows with their number, and training with its square.
const REFERENCE_RUNS: (usize, usize) = (60, 300);
/// Between those, as many as fit in this many runs times signals.
const REFERENCE_SIGNALS: usize = 1500;

/// A view of some signals.
#[derive(Clone, Debug)]
pub struct Vectors<V> {
    pub view: V,
    pub standardisers: Vec<Standardiser>,
}

impl<V: View> Vectors<V> {
    /// Of all signals that move.
    pub fn plan(training: &Training) -> Option<Self> {
        let standardisers = training.standardisers.to_vec();
        Some(Self { view: V::plan(training)?, standardisers })
            .filter(|vectors| !vectors.standardisers.is_empty())
    }

    /// How many of its signals are channels, which come first.
    pub fn channels(&self, training: &Training) -> usize {
        self.standardisers.partition_point(|standardiser| standardiser.signal < training.set.channels())
    }

    pub fn of_each_signal(&self) -> impl Iterator<Item = Self> {
        self.standardisers
            .iter()
            .map(|&standardiser| Self { view: self.view.clone(), standardisers: vec![standardiser] })
    }

    /// The signal whose entry has the greatest `size`.
    pub fn signal_of_largest(&self, size: impl Fn(&usize) -> f64) -> Option<usize> {
        let entries = 0..self.view.size() * self.standardisers.len();
        let entry = entries.max_by(|a, b| size(a).total_cmp(&size(b)))?;
        Some(self.standardisers[entry / self.view.size()].signal)
    }

    pub fn store(&self, parameters: Parameters) -> Parameters {
        self.view.store(parameters).with_standardisers(&self.standardisers)
    }

    pub fn restore(parameters: &Parameters) -> Result<Self, MissingParameter> {
        Ok(Self { view: V::restore(parameters)?, standardisers: parameters.standardisers()? })
    }

    /// One for each signal. Where the view needs it, a run that lacks its first samples begins with stand-ins.
    pub fn all_series(&self, run: &GriddedRun, samples: Range<usize>) -> Vec<Vec<f64>> {
        let missing = if V::IS_ALIGNED && samples.start == 0 { run.ticks[0].min(samples.len()) } else { 0 };
        let of_signal = |standardiser: &Standardiser| {
            let mut series = standardiser.series(run, samples.clone());
            let (first, slope) = (series[0], series.get(1).map_or(0.0, |second| second - series[0]));
            // A slope says little about more than the sample before it.
            series.splice(..0, std::iter::repeat_n(first - slope, missing));
            series
        };
        self.standardisers.iter().map(of_signal).collect()
    }

    pub fn of_samples(&self, run: &GriddedRun, samples: Range<usize>) -> Vec<f64> {
        let all = self.all_series(run, samples);
        let of_signals = all.iter().flat_map(|series| self.view.vector(series));
        of_signals.chain(self.view.across(&all)).collect()
    }

    pub fn of_run(&self, run: &GriddedRun) -> Vec<f64> {
        self.of_samples(run, 0..run.samples())
    }
}

/// The numbers of the training runs whose vectors are kept in the model.
pub fn reference_runs(training: &Training) -> Vec<usize> {
    let (fewest, most) = REFERENCE_RUNS;
    let count = (REFERENCE_SIGNALS / training.set.signals()).clamp(fewest, most);
    spread_indices(training.set.runs.len(), count)
}
