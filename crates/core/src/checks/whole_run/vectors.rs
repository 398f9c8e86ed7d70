//! Runs → the vectors of one view.

use std::ops::Range;

use super::view::{Standardiser, View};
use crate::checks::prelude::*;
use crate::numeric::{SINGLE_PRECISION, mean, spread_indices};

/// Series are cut off here, far beyond any good run, so that their fourth powers stay finite.
const LARGEST_VALUE: f64 = 1e12;

/// A view of some signals.
#[derive(Clone, Debug)]
pub struct Vectors<V> {
    pub view: V,
    pub standardisers: Vec<Standardiser>,
}

impl<V: View> Vectors<V> {
    /// Of all signals that move. An angle may start on any turn, so it is left out.
    pub fn plan(training: &Training) -> Option<Self> {
        let set = training.set;
        let plain = (0..set.signals()).filter(|&signal| set.periods[signal].is_none());
        let standardisers: Vec<Standardiser> =
            plain.filter_map(|signal| standardiser(set.runs, signal)).collect();
        Some(Self { view: V::plan(training)?, standardisers })
            .filter(|vectors| !vectors.standardisers.is_empty())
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
        let list = |part: fn(&Standardiser) -> f64| self.standardisers.iter().map(part);
        self.view
            .store(parameters)
            .with_list("signals", list(|standardiser| standardiser.signal as f64))
            .with_list("centres", list(|standardiser| standardiser.centre))
            .with_list("scales", list(|standardiser| standardiser.scale))
    }

    pub fn restore(parameters: &Parameters) -> Result<Self, MissingParameter> {
        let signals = parameters.indices("signals")?.into_iter();
        let standardisers = signals.zip(parameters.list("centres")?).zip(parameters.list("scales")?);
        let standardisers =
            standardisers.map(|((signal, &centre), &scale)| Standardiser { signal, centre, scale });
        Ok(Self { view: V::restore(parameters)?, standardisers: standardisers.collect() })
    }

    /// One for each signal. Where the view needs it, a run that lacks its first samples begins with stand-ins.
    pub fn all_series(&self, run: &GriddedRun, samples: Range<usize>) -> Vec<Vec<f64>> {
        let missing = if V::IS_ALIGNED && samples.start == 0 { run.ticks[0].min(samples.len()) } else { 0 };
        let of_signal = |&standardiser: &Standardiser| {
            let mut series = series(run, standardiser, samples.clone());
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

    /// One column a run.
    pub fn of_runs<'a>(&self, runs: impl IntoIterator<Item = &'a GriddedRun>) -> Matrix {
        let columns: Vec<Vec<f64>> = runs.into_iter().map(|run| self.of_run(run)).collect();
        Matrix::from_columns(columns.first().map_or(0, Vec::len), columns.len(), columns.concat())
    }
}

/// The numbers of the training runs whose vectors are kept in the model.
pub fn reference_runs(training: &Training) -> Vec<usize> {
    let tuning = &training.set.tuning.whole_run;
    let (fewest, most) = tuning.reference_runs;
    let count = (tuning.reference_signals / training.set.signals()).clamp(fewest, most);
    spread_indices(training.set.runs.len(), count)
}

/// Gaps are bridged by straight lines. An endless one, as training may hold, is shortened.
pub fn series(run: &GriddedRun, standardiser: Standardiser, samples: Range<usize>) -> Vec<f64> {
    let mut series: Vec<f64> = Vec::with_capacity(samples.len());
    let mut room = 3 * samples.len();
    for sample in samples {
        let value = (run.signal(standardiser.signal, sample) - standardiser.centre) / standardiser.scale;
        let value = value.clamp(-LARGEST_VALUE, LARGEST_VALUE);
        if let Some(&before) = series.last() {
            let missing = (run.ticks[sample] - run.ticks[sample - 1] - 1).min(room);
            let slope = (value - before) / (missing + 1) as f64;
            series.extend((1..=missing).map(|place| before + slope * place as f64));
            room -= missing;
        }
        series.push(value);
    }
    series
}

/// `None` for a signal that varies by no more than a file's rounding.
fn standardiser(runs: &[GriddedRun], signal: usize) -> Option<Standardiser> {
    let values = || runs.iter().flat_map(|run| run.readings(signal));
    let first = runs[0].signal(signal, 0);
    let centre = first + mean(values().map(|value| value - first));
    let scale = mean(values().map(|value| (value - centre).powi(2))).sqrt();
    (scale > (SINGLE_PRECISION * centre.abs()).max(1e-120)).then_some(Standardiser { signal, centre, scale })
}
