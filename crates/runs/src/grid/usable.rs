//! The samples of a run that have a time and every value.

use super::repairs::LONG_GAP;
use crate::codes::ErrorCode;
use crate::error::{Error, Result};
use crate::gridded::{Fragments, GriddedRun};
use crate::matrix::Matrix;
use crate::measured::MeasuredRun;
use crate::signals::Signals;

/// A run may lack values in this share of its samples.
const MOST_MISSING: f64 = 0.2;

pub struct UsableSamples<'a> {
    pub measured: &'a MeasuredRun,
    /// Their places in the run. There are at least two.
    pub samples: Vec<usize>,
}

impl<'a> UsableSamples<'a> {
    pub fn of(run: &'a MeasuredRun, signals: &Signals) -> Result<Self> {
        let is_usable =
            |&sample: &usize| run.is_complete(sample) && !run.t.get(sample).is_some_and(|t| t.is_nan());
        let usable = Self { measured: run, samples: (0..run.samples()).filter(is_usable).collect() };
        let missing = usable.missing();
        if usable.samples.len() >= 2
            && (missing <= 1 || missing as f64 <= MOST_MISSING * run.samples() as f64)
        {
            return Ok(usable);
        }
        let detail = format!(
            "{missing} of {} samples lack a value, most of them in `{}`, and at most a fifth may; record the run \
             again, or leave that signal out of the dataset with `channels`",
            run.samples(),
            least_complete(run, signals)
        );
        Err(Error::new(ErrorCode::TooMuchMissing, detail).in_run(&run.id))
    }

    pub fn missing(&self) -> usize {
        self.measured.samples() - self.samples.len()
    }

    /// Those between the ticks, and those that missing values leave at the run's ends.
    pub fn long_gaps(&self, ticks: &[usize]) -> usize {
        let ends = [self.samples[0], self.measured.samples() - 1 - self.samples[self.samples.len() - 1]];
        gaps(ticks).chain(ends).filter(|&gap| gap >= LONG_GAP).count()
    }

    /// The run that has these samples at these ticks.
    pub fn run(&self, samples: &[usize], ticks: Vec<usize>) -> GriddedRun {
        let run = self.measured;
        let pick = |signals: &Matrix| {
            if samples.len() == run.samples() { signals.clone() } else { signals.select_cols(samples) }
        };
        GriddedRun {
            id: run.id.clone(),
            group: run.group.clone(),
            conditions: run.conditions.clone(),
            is_confirmed_good: run.is_confirmed_good,
            is_unchecked_failure: run.is_unchecked_failure && !run.is_confirmed_good,
            states: pick(&run.states).into(),
            inputs: pick(&run.inputs),
            ticks,
            fragments: Fragments::default(),
        }
    }

    /// The other samples, where they fall on places that `placed` leaves empty. The run's own samples are `interval`
    /// apart, and the grid's `dt`.
    pub fn fragments(&self, placed: &GriddedRun, interval: f64, dt: f64) -> Fragments {
        let (run, start) = (self.measured, self.measured.start());
        let values = Matrix::zeros(run.states.rows() + run.inputs.rows(), 0);
        let mut fragments = Fragments { ticks: Vec::new(), values };
        for sample in (0..run.samples()).filter(|&sample| !run.is_complete(sample)) {
            let place = run.t.get(sample).map_or(sample as f64 * interval, |t| t - start) / dt;
            let (tick, is_on_grid) =
                (place.round() as usize, (place - place.round()).abs() <= 0.5 * interval / dt);
            if is_on_grid
                && fragments.ticks.last() < Some(&tick)
                && placed.ticks.binary_search(&tick).is_err()
            {
                fragments.ticks.push(tick);
                fragments
                    .values
                    .push_col(run.states.col(sample).iter().chain(run.inputs.col(sample)).copied());
            }
        }
        fragments
    }
}

/// How many samples are missing after each tick but the last.
pub fn gaps(ticks: &[usize]) -> impl Iterator<Item = usize> {
    ticks.windows(2).map(|pair| pair[1] - pair[0] - 1)
}

/// The name of the signal, or the time, that lacks most values.
fn least_complete<'s>(run: &MeasuredRun, signals: &'s Signals) -> &'s str {
    let holes = |(signal, name): (usize, &'s String)| {
        (run.signal(signal).filter(|value| value.is_nan()).count(), name.as_str())
    };
    let in_time = (run.t.iter().filter(|t| t.is_nan()).count(), "t");
    signals.names().enumerate().map(holes).fold(in_time, Ord::max).1
}
