//! Puts the entries of vectors on one footing, whatever a few odd runs do.

use plumbline_runs::Matrix;

use crate::checks::parameters::{MissingParameter, Parameters};
use crate::numeric::{mean, median};
use crate::types::WholeRunTuning;

/// A normal variable's standard deviation over its mean absolute deviation.
const NORMAL_RATIO: f64 = 1.2533;
/// A little less than the share of training runs that are surely good.
const MOST_RUNS: f64 = 0.85;

/// As in `WholeRunTuning`.
#[derive(Clone, Copy, Debug)]
pub struct ScalingRule {
    least_spread: f64,
    squash: f64,
}

impl ScalingRule {
    pub fn of(tuning: &WholeRunTuning) -> Self {
        Self { least_spread: tuning.least_spread, squash: tuning.squash }
    }

    pub fn store(self, parameters: Parameters) -> Parameters {
        parameters.with_number("least_spread", self.least_spread).with_number("squash", self.squash)
    }

    pub fn restore(parameters: &Parameters) -> Result<Self, MissingParameter> {
        Ok(Self { least_spread: parameters.number("least_spread")?, squash: parameters.number("squash")? })
    }
}

#[derive(Clone, Debug)]
pub struct Scaling {
    pub rule: ScalingRule,
    pub medians: Vec<f64>,
    pub spreads: Vec<f64>,
    /// The distance from each median that holds most runs.
    widths: Vec<f64>,
}

impl Scaling {
    /// `known` has one column a run.
    pub fn fit(known: &Matrix, rule: ScalingRule) -> Self {
        let medians: Vec<f64> = (0..known.rows()).map(|entry| median(known.row(entry))).collect();
        let spread = |entry: usize| {
            let deviation = mean(known.row(entry).map(|value| (value - medians[entry]).abs()));
            (NORMAL_RATIO * deviation).hypot(rule.least_spread)
        };
        let width = |entry: usize| {
            let mut gaps: Vec<f64> = known.row(entry).map(|value| (value - medians[entry]).abs()).collect();
            let place = (MOST_RUNS * (gaps.len() - 1) as f64) as usize;
            gaps.select_nth_unstable_by(place, f64::total_cmp).1.hypot(rule.least_spread)
        };
        let entries = 0..known.rows();
        Self {
            rule,
            spreads: entries.clone().map(spread).collect(),
            widths: entries.map(width).collect(),
            medians,
        }
    }

    /// Linear near the median, and logarithmic far from it.
    pub fn apply(&self, vector: &[f64]) -> Vec<f64> {
        let squash = self.rule.squash;
        let scaled = |((value, median), spread): ((&f64, &f64), &f64)| {
            let ratio = (value - median) / (spread * squash);
            // asinh, at a third of the library's cost.
            squash * (ratio.abs() + (ratio * ratio + 1.0).sqrt()).ln().copysign(ratio)
        };
        vector.iter().zip(&self.medians).zip(&self.spreads).map(scaled).collect()
    }

    /// The plain distance from the medians. Odd runs that are like one another widen the spreads, but
    /// cannot hide from this.
    pub fn robust_distance(&self, vector: &[f64]) -> f64 {
        let square = |entry: usize| ((vector[entry] - self.medians[entry]) / self.widths[entry]).powi(2);
        (0..vector.len()).map(square).sum::<f64>().sqrt()
    }

    pub fn apply_to_all(&self, vectors: &Matrix) -> Matrix {
        let mut scaled = Matrix::with_capacity(vectors.rows(), vectors.cols());
        (0..vectors.cols()).for_each(|run| scaled.push_col(self.apply(vectors.col(run))));
        scaled
    }
}
