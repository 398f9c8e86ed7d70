//! A signal's curve, averaged down to a few points.

use super::view::{Bound, ComparedEntry, Comparison, View, held};
use crate::checks::prelude::*;
use crate::numeric::mean;
use crate::types::CheckWeights;

/// A curve is averaged down to between this many points and twice as many.
const CURVE_POINTS: usize = 128;

#[derive(Clone, Debug)]
pub struct Shape {
    points: usize,
    samples_a_point: usize,
}

impl View for Shape {
    const TEST: Test = Test::Shape;
    const SINGLE_NAME: &'static str = "shape";
    const JOINT_NAME: &'static str = "joint_shape";
    const SUITS_STRETCHES: bool = false;
    const FOLLOWS_RANGE: bool = true;
    const IS_ALIGNED: bool = true;

    fn weight(weights: &CheckWeights) -> f64 {
        weights.second
    }

    /// Windows of a log start anywhere in a cycle.
    fn plan(training: &Training) -> Option<Self> {
        let (set, usual) = (training.set, training.set.usual_span());
        let longest = set.runs.iter().map(|run| run.span()).max()?.min(2 * usual);
        let samples_a_point = (usual / CURVE_POINTS).max(1);
        (set.has_whole_runs || set.settings.forces(Self::TEST))
            .then_some(Self { points: longest / samples_a_point, samples_a_point })
    }

    fn store(&self, parameters: Parameters) -> Parameters {
        parameters.with_index("points", self.points).with_index("samples_a_point", self.samples_a_point)
    }

    fn restore(parameters: &Parameters) -> Result<Self, MissingParameter> {
        Ok(Self {
            points: parameters.index_within("points", 1..=1 << 12)?,
            samples_a_point: parameters.index_within("samples_a_point", 1..=1 << 24)?,
        })
    }

    fn size(&self) -> usize {
        self.points
    }

    fn fewest_samples(&self) -> usize {
        1
    }

    fn vector(&self, series: &[f64]) -> Vec<f64> {
        let point = |point: usize| match point * self.samples_a_point {
            start if start >= series.len() => held(series, start),
            start => mean((start..start + self.samples_a_point).map(|sample| held(series, sample))),
        };
        (0..self.points).map(point).collect()
    }

    fn bounds(&self, start: &[f64], _: usize) -> Vec<Bound> {
        let covered = start.len() / self.samples_a_point;
        let bound = |(point, value)| if point < covered { Bound::Exactly(value) } else { Bound::Unknown };
        self.vector(start).into_iter().enumerate().map(bound).collect()
    }

    fn describe(&self, signal: &Comparison, entry: usize) -> Deviation {
        let ComparedEntry { value, low, high, .. } = signal.entries[entry];
        let [value, low, high] = [value, low, high].map(|value| signal.standardiser.reading(value));
        let tick = |point: usize| (point * self.samples_a_point).min(signal.series.len() - 1);
        let symptom = Symptom::Point { tick: tick(entry), reading: ComparedValue { value, low, high } };
        Deviation {
            from: tick(signal.stretch_around(entry).start),
            ..Deviation::throughout(signal.standardiser.signal, symptom)
        }
    }
}
