//! A few smooth functions of the features, about as wide as the training data.
//!
//! They describe how the noise varies with the state, and the changes of the dynamics that the
//! `dynamics` test looks for.

use plumbline_runs::{Matrix, Result};
use serde::{Deserialize, Serialize};

use super::kernel_basis::KernelBasis;
use crate::numeric::linalg::{eigen, product};
use crate::numeric::{Algebra, spread_indices};
use crate::types::SmoothTuning;

/// Functions are cut off here, far outside the training data, where the `range` test takes over.
pub const LARGEST_VALUE: f64 = 5.0;
/// More would spread the `dynamics` test's power too thinly.
const MOST_CURVED: usize = 32;
/// The same for the features' principal directions.
const MOST_STRAIGHT: usize = 24;
/// Principal directions with less variance than this are not blown up to full size.
const SOFTENING: f64 = 0.01;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SmoothBasis {
    pub curved: KernelBasis,
    /// The features' leading principal directions, scaled to about equal variance.
    pub straight: Matrix,
}

impl SmoothBasis {
    pub fn fit(features: &Matrix, tuning: &SmoothTuning) -> Result<Self> {
        let (dimensions, count) = (features.rows(), features.cols());
        // Pivoting prefers the outskirts, so the centres come from a small, typical sample.
        let curved = KernelBasis::broad(
            1.0,
            &features.select_cols(&spread_indices(count, 4 * MOST_CURVED)),
            MOST_CURVED,
        );

        let mut covariance = product(features.view(), features.t());
        covariance.scale(1.0 / count as f64);
        let (variances, directions) = eigen(&covariance)?;
        let leading: Vec<usize> = (0..dimensions).rev().take(MOST_STRAIGHT).collect();
        let total: f64 =
            leading.iter().map(|&i| variances[i] / (variances[i] + SOFTENING)).sum::<f64>().max(1.0);
        let straight = Matrix::from_fn(leading.len(), dimensions, |row, feature| {
            directions[(feature, leading[row])]
                * (tuning.straight_variance / (total * (variances[leading[row]] + SOFTENING))).sqrt()
        });
        Ok(Self { curved, straight })
    }

    pub fn count(&self) -> usize {
        self.curved.size() + self.straight.rows()
    }

    /// count × steps
    pub fn values(&self, features: &Matrix) -> Matrix {
        let (curved, straight) =
            (self.curved.values(features, &mut []), product(self.straight.view(), features.view()));
        let mut values = Matrix::with_capacity(self.count(), features.cols());
        for step in 0..features.cols() {
            values.push_col(
                curved
                    .col(step)
                    .iter()
                    .copied()
                    .chain(straight.col(step).iter().map(|v| v.clamp(-LARGEST_VALUE, LARGEST_VALUE))),
            );
        }
        values
    }
}
