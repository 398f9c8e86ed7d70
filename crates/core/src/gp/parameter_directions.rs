//! Two changes of the dynamics that are shaped like the dynamics themselves.
//!
//! Most faults change a physical parameter, which makes the whole motion or its nonlinear part
//! stronger or weaker. Looking along those two directions finds more than looking everywhere.

use plumbline_runs::{Matrix, Result};
use serde::{Deserialize, Serialize};

use super::smooth_basis::LARGEST_VALUE;
use crate::numeric::linalg::ridge_weights;
use crate::numeric::{dot, mean};
use crate::types::ResidualTuning;

/// A nonlinear part below this share of the changes is only rounding and shrinkage.
const LEAST_NONLINEAR: f64 = 1e-4;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ParameterDirections {
    /// The plane that is closest to the predictions.
    pub slopes: Vec<f64>,
    pub offset: f64,
    pub nonlinear_rms: f64,
}

impl ParameterDirections {
    pub const COUNT: usize = 2;

    /// From the standardised predictions at a sample of the training steps.
    pub fn fit(features: &Matrix, predictions: &[f64]) -> Result<Self> {
        let mut with_ones = Matrix::with_capacity(features.rows() + 1, features.cols());
        (0..features.cols())
            .for_each(|step| with_ones.push_col(features.col(step).iter().copied().chain([1.0])));
        let mut slopes = ridge_weights(&with_ones, predictions, 1e-9)?;
        let offset = slopes.pop().unwrap_or(0.0);
        let rests = predictions
            .iter()
            .enumerate()
            .map(|(step, y)| (y - offset - dot(&slopes, features.col(step))).powi(2));
        Ok(Self { nonlinear_rms: mean(rests).sqrt().max(LEAST_NONLINEAR), slopes, offset })
    }

    pub fn values(&self, features: &[f64], prediction: f64, tuning: &ResidualTuning) -> [f64; Self::COUNT] {
        let nonlinear = (prediction - self.offset - dot(&self.slopes, features)) / self.nonlinear_rms;
        [
            tuning.whole_size * prediction.clamp(-LARGEST_VALUE, LARGEST_VALUE),
            tuning.nonlinear_size * nonlinear.clamp(-LARGEST_VALUE, LARGEST_VALUE),
        ]
    }
}
