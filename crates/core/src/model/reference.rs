//! A small picture of the training data, kept with the model for plots and for planning.

use plumbline_runs::{Fragments, GriddedRun, Matrix};
use serde::{Deserialize, Serialize};

use crate::gp::Structure;
use crate::numeric::{SINGLE_PRECISION, mean, median, spread_indices};

const ENVELOPE_BUCKETS: usize = 400;
/// Fewer runs say nothing about where a good run is at a given time.
const FEWEST_ENVELOPE_RUNS: usize = 3;
const CLOUD_POINTS: usize = 1200;
const OPENINGS: usize = 120;
const MOST_VALUES: usize = 100_000;
/// A reading strays if it is outside the good runs' range by this many times that range.
const STRAY_RANGES: f64 = 1.5;

/// A small summary of the training runs, kept with the model for plots and for planning.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reference {
    /// signals × buckets: the least value that a good run had at that time. Format 1 has no inputs here.
    pub lows: Matrix,
    /// The greatest values, in the same layout as `lows`.
    pub highs: Matrix,
    /// The grid points in a bucket. There is one endless bucket when the runs are too few.
    pub bucket_ticks: usize,
    /// signals × points: samples from all over the training data.
    pub cloud: Matrix,
    /// channels × points: the change from each to the next sample.
    pub changes: Matrix,
    /// Stretches of training runs that are just long enough to start a prediction from.
    pub(crate) openings: Vec<GriddedRun>,
    /// inputs × samples: those of one training run.
    pub(crate) programme: Matrix,
    /// The median number of samples in a run.
    pub(crate) usual_samples: usize,
}

impl Reference {
    pub(crate) fn of(runs: &[&GriddedRun], structure: Structure) -> Self {
        let (channels, inputs) = (runs[0].states.rows(), runs[0].inputs.rows());
        let mut lengths: Vec<usize> = runs.iter().map(|run| run.samples()).collect();
        lengths.sort_unstable();
        let (lows, highs, bucket_ticks) = envelope(runs, lengths[runs.len() - 1]);

        let (mut cloud, mut changes) = (Matrix::zeros(channels + inputs, 0), Matrix::zeros(channels, 0));
        for (run, start) in spread_steps(runs, CLOUD_POINTS, |_, _| true) {
            cloud.push_col(run.signals_at(start));
            changes.push_col(
                (0..channels).map(|channel| run.states[(channel, start + 1)] - run.states[(channel, start)]),
            );
        }
        let first = &runs[0].inputs;
        Self {
            openings: openings(runs, structure, channels + inputs),
            programme: first.col_range(0..first.cols().min(MOST_VALUES / inputs.max(1))),
            usual_samples: lengths[runs.len() / 2],
            lows,
            highs,
            bucket_ticks,
            cloud,
            changes,
        }
    }

    /// A signal's mean in the good runs.
    pub fn centre(&self, signal: usize) -> f64 {
        mean(self.cloud.row(signal))
    }

    /// The first signal that has a reading among these which is far outside the good runs' range at that time.
    pub(crate) fn stray_signal(&self, fragments: &Fragments) -> Option<usize> {
        let strays = |&signal: &usize| {
            let ranges: Vec<(f64, f64)> = self.lows.row(signal).zip(self.highs.row(signal)).collect();
            let known = || ranges.iter().copied().filter(|(low, high)| low <= high);
            let Some(overall) = known().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else { return false };
            // A few runs may happen to agree at one place.
            let usual_width = median(known().map(|(low, high)| high - low));
            fragments.ticks.iter().zip(fragments.values.row(signal)).any(|(tick, reading)| {
                let range = ranges.get(tick / self.bucket_ticks.max(1)).filter(|(low, high)| low <= high);
                let (low, high) = range.copied().unwrap_or(overall);
                let margin = STRAY_RANGES * usual_width.max(high - low) + SINGLE_PRECISION * reading.abs();
                reading < low - margin || reading > high + margin
            })
        };
        let signals =
            if fragments.ticks.is_empty() { 0 } else { fragments.values.rows().min(self.lows.rows()) };
        (0..signals).find(strays)
    }
}

/// The lows, the highs, and the grid points in each of their buckets.
fn envelope(runs: &[&GriddedRun], longest: usize) -> (Matrix, Matrix, usize) {
    let span =
        runs.iter().filter_map(|run| run.ticks.last()).max().map_or(1, |last| last + 1).min(4 * longest);
    let bucket_ticks =
        if runs.len() < FEWEST_ENVELOPE_RUNS { usize::MAX / 2 } else { span.div_ceil(ENVELOPE_BUCKETS) };
    let signals = runs[0].states.rows() + runs[0].inputs.rows();
    let filled = |value: f64| Matrix::from_fn(signals, span.div_ceil(bucket_ticks), |_, _| value);
    let (mut lows, mut highs) = (filled(f64::MAX), filled(f64::MIN));
    for run in runs {
        for (sample, tick) in run.ticks.iter().enumerate() {
            let bucket = tick / bucket_ticks;
            if bucket >= lows.cols() {
                break;
            }
            for (signal, value) in run.signals_at(sample).enumerate() {
                lows[(signal, bucket)] = lows[(signal, bucket)].min(value);
                highs[(signal, bucket)] = highs[(signal, bucket)].max(value);
            }
        }
    }
    (lows, highs, bucket_ticks)
}

/// A model with a clock can start only where its runs did.
fn openings(
    runs: &[&GriddedRun],
    Structure { lags, stride, clock }: Structure,
    signals: usize,
) -> Vec<GriddedRun> {
    let back = lags * stride;
    let may_open = |run: &GriddedRun, start: usize| {
        let tick = run.ticks[start];
        tick.is_multiple_of(stride)
            && (start == 0 || !clock)
            && run.ticks.get(start + back) == Some(&(tick + back))
    };
    let count = OPENINGS.min(MOST_VALUES / ((back + 1) * signals)).max(1);
    let opening = |(run, start): (&GriddedRun, usize)| run.between(run.ticks[start], run.ticks[start] + back);
    spread_steps(runs, count, may_open).into_iter().map(opening).collect()
}

/// Up to so many of the steps that are `wanted`, from all over the runs, each as its run and its first sample.
fn spread_steps<'a>(
    runs: &[&'a GriddedRun],
    count: usize,
    wanted: impl Fn(&GriddedRun, usize) -> bool,
) -> Vec<(&'a GriddedRun, usize)> {
    let of_run = |run: &GriddedRun| run.step_starts().filter(|&start| wanted(run, start)).collect::<Vec<_>>();
    let total = runs.iter().map(|run| of_run(run).len()).sum();
    let (mut places, mut steps, mut before) =
        (spread_indices(total, count).into_iter().peekable(), Vec::new(), 0);
    for &run in runs {
        let starts = of_run(run);
        while let Some(place) = places.next_if(|place| place - before < starts.len()) {
            steps.push((run, starts[place - before]));
        }
        before += starts.len();
    }
    steps
}
