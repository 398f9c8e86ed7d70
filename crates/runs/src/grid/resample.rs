//! Brings a run whose clock is a few percent off onto the grid.
//!
//! Straight lines between samples would smooth the noise, and the run would look unlike those that needed
//! no resampling. A windowed sinc keeps it, but rings at a step, so there the nearest sample is taken.

use std::f64::consts::PI;

use crate::gridded::GriddedRun;
use crate::matrix::Matrix;

/// Samples on either side.
const REACH: usize = 6;
/// A change this many times the usual one nearby is a step.
const STEP_RATIO: f64 = 5.0;

/// `ratio` is the grid's interval in those of the run.
pub fn resample(run: &GriddedRun, ratio: f64) -> GriddedRun {
    let (mut ticks, mut states, mut inputs) = (
        Vec::new(),
        Matrix::with_capacity(run.states.rows(), run.samples()),
        Matrix::with_capacity(run.inputs.rows(), run.samples()),
    );
    let mut first = 0;
    for unbroken in run.ticks.chunk_by(|before, after| before + 1 == *after) {
        let (from, to) = (unbroken[0] as f64, unbroken[unbroken.len() - 1] as f64);
        for tick in (from / ratio).ceil() as usize..=(to / ratio).floor() as usize {
            let point =
                Interpolator::at((tick as f64 * ratio - from).clamp(0.0, to - from), first, unbroken.len());
            ticks.push(tick);
            states.push_col((0..run.states.rows()).map(|row| point.value(&run.states, row)));
            inputs.push_col((0..run.inputs.rows()).map(|row| point.value(&run.inputs, row)));
        }
        first += unbroken.len();
    }
    run.with_samples(states, inputs, ticks)
}

/// Works out the values at one point between two samples.
struct Interpolator {
    before: usize,
    /// How far it is towards the next.
    fraction: f64,
    /// The first sample that counts, and the weights from there on.
    first: usize,
    weights: Vec<f64>,
}

impl Interpolator {
    /// `offset` counts from the sample `start`, from which `count` follow without a gap.
    fn at(offset: f64, start: usize, count: usize) -> Self {
        let (whole, fraction) = (offset as usize, offset.fract());
        let reach = if fraction == 0.0 { 0 } else { REACH.min(whole + 1).min(count - 1 - whole) };
        let sinc = |x: f64| (PI * x).sin() / (PI * x);
        let lanczos = |node: usize| {
            let distance = node as f64 + 1.0 - reach as f64 - fraction;
            sinc(distance) * sinc(distance / reach as f64)
        };
        Self {
            before: start + whole,
            fraction,
            first: start + whole + 1 - reach,
            weights: (0..2 * reach).map(lanczos).collect(),
        }
    }

    fn value(&self, signals: &Matrix, row: usize) -> f64 {
        let sample = |place: usize| signals[(row, place)];
        if self.weights.is_empty() {
            return sample(self.before);
        }
        let mut changes = [0.0; 2 * REACH - 1];
        let changes = &mut changes[..self.weights.len() - 1];
        for (place, change) in (self.first..).zip(&mut *changes) {
            *change = (sample(place + 1) - sample(place)).abs();
        }
        changes.sort_by(f64::total_cmp);
        if changes[changes.len() - 1] > STEP_RATIO * changes[changes.len() / 2] {
            return sample(self.before + usize::from(self.fraction > 0.5));
        }
        // Only what departs from the chord is weighted, so that a ramp stays exact.
        let slope = sample(self.before + 1) - sample(self.before);
        let chord = |offset: f64| sample(self.before) + offset * slope;
        let departures = (self.first..).map(|place| sample(place) - chord(place as f64 - self.before as f64));
        chord(self.fraction)
            + departures.zip(&self.weights).map(|(departure, weight)| departure * weight).sum::<f64>()
    }
}
