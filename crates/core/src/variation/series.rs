//! One signal of a run as a list of numbers without gaps, in units of its spread in training.

use std::ops::Range;

use plumbline_runs::GriddedRun;
use serde::{Deserialize, Serialize};

use crate::numeric::{SINGLE_PRECISION, mean};

/// Series are cut off here, far beyond any good run, so that their fourth powers stay finite.
const LARGEST_VALUE: f64 = 1e12;

/// What turns a signal into a series and back.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Standardiser {
    /// Numbered as in `Signals::name`.
    pub signal: usize,
    pub centre: f64,
    pub scale: f64,
    /// Whether it counts from the first sample, as an angle or a totaliser must.
    pub is_relative: bool,
    /// For an angle, a full turn. It is then unwrapped.
    pub turn: Option<f64>,
}

impl Standardiser {
    /// Of a signal that is taken as it is.
    pub fn absolute(signal: usize, centre: f64, scale: f64) -> Self {
        Self { signal, centre, scale, is_relative: false, turn: None }
    }

    /// `None` for a signal that varies by no more than a file's rounding.
    pub fn of(runs: &[GriddedRun], signal: usize, turn: Option<f64>, is_totaliser: bool) -> Option<Self> {
        let plain =
            Self { is_relative: is_totaliser || turn.is_some(), turn, ..Self::absolute(signal, 0.0, 1.0) };
        let values = || runs.iter().flat_map(|run| plain.values(run, 0..run.samples()));
        let first = values().next()?;
        let centre = first + mean(values().map(|value| value - first));
        let scale = mean(values().map(|value| (value - centre).powi(2))).sqrt();
        (scale > (SINGLE_PRECISION * centre.abs()).max(1e-120)).then_some(Self { centre, scale, ..plain })
    }

    /// In the signal's unit.
    fn values(self, run: &GriddedRun, samples: Range<usize>) -> impl Iterator<Item = f64> {
        let origin = if self.is_relative { run.signal(self.signal, samples.start) } else { 0.0 };
        samples.scan(0.0, move |before: &mut f64, sample| {
            let value = run.signal(self.signal, sample) - origin;
            *before = self.turn.map_or(value, |turn| value - turn * ((value - *before) / turn).round());
            Some(*before)
        })
    }

    pub fn reading(self, value: f64) -> f64 {
        self.centre + self.scale * value
    }

    /// Gaps are bridged by straight lines. An endless one, as training may hold, is shortened.
    pub fn series(self, run: &GriddedRun, samples: Range<usize>) -> Vec<f64> {
        let standardised =
            |value: f64| ((value - self.centre) / self.scale).clamp(-LARGEST_VALUE, LARGEST_VALUE);
        let ticks = &run.ticks[samples.clone()];
        let has_gaps = ticks.last().is_some_and(|last| last - ticks[0] >= ticks.len());
        if !has_gaps && !self.is_relative && self.turn.is_none() {
            return run.readings_in(self.signal, samples).map(standardised).collect();
        }
        let mut series: Vec<f64> = Vec::with_capacity(samples.len());
        let mut room = 3 * samples.len();
        for (sample, value) in samples.clone().zip(self.values(run, samples)) {
            let value = standardised(value);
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

    /// The series from the grid's first place on, averaged over so many places a point.
    pub fn points(self, run: &GriddedRun, samples_a_point: usize) -> Vec<f64> {
        let mut series = self.series(run, 0..run.samples());
        series.splice(..0, std::iter::repeat_n(series[0], run.ticks[0].min(run.samples())));
        averaged(&series, samples_a_point)
    }
}

pub fn averaged(series: &[f64], values_a_point: usize) -> Vec<f64> {
    series.chunks(values_a_point).map(|values| mean(values.iter().copied())).collect()
}

/// Between two points it lies on their line, and beyond the ends it stays.
pub fn value_at(points: &[f64], position: f64) -> f64 {
    let position = position.clamp(0.0, (points.len() - 1) as f64);
    let before = position as usize;
    let after = (before + 1).min(points.len() - 1);
    points[before] + (position - before as f64) * (points[after] - points[before])
}
