//! Puts the entries of vectors on one footing, whatever a few odd runs do.

use crate::detector::checks::parameters::{Parameters, Unreadable};
use crate::detector::numeric::{Matrix, mean, median};
use crate::detector::types::tuning::TUNING;

/// A normal variable's standard deviation over its mean absolute deviation.
const NORMAL_RATIO: f64 = 1.2533;

/// As in `WholeRunTuning`.
#[derive(Clone, Copy, Debug)]
pub struct ScalingRule {
    least_spread: f64,
    squash: f64,
}

impl ScalingRule {
    pub const TUNED: Self =
        Self { least_spread: TUNING.whole_run.least_spread, squash: TUNING.whole_run.squash };

    pub fn store(self, parameters: Parameters) -> Parameters {
        parameters.with_number("least_spread", self.least_spread).with_number("squash", self.squash)
    }

    pub fn restore(parameters: &Parameters) -> Result<Self, Unreadable> {
        Ok(Self { least_spread: parameters.number("least_spread")?, squash: parameters.number("squash")? })
    }
}

#[derive(Clone, Debug)]
pub struct Scaling {
    pub rule: ScalingRule,
    pub medians: Vec<f64>,
    pub spreads: Vec<f64>,
}

impl Scaling {
    /// `known` has one column a run.
    pub fn fit(known: &Matrix, rule: ScalingRule) -> Self {
        let medians: Vec<f64> = (0..known.rows()).map(|entry| median(known.row(entry))).collect();
        let spread = |entry: usize| {
            let deviation = mean(known.row(entry).map(|value| (value - medians[entry]).abs()));
            (NORMAL_RATIO * deviation).hypot(rule.least_spread)
        };
        Self { rule, spreads: (0..known.rows()).map(spread).collect(), medians }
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

    pub fn apply_to_all(&self, vectors: &Matrix) -> Matrix {
        let mut scaled = Matrix::with_capacity(vectors.rows(), vectors.cols());
        (0..vectors.cols()).for_each(|run| scaled.push_col(self.apply(vectors.col(run))));
        scaled
    }
}
