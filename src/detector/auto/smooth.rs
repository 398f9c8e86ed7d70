//! A few smooth functions of the features, about as wide as the training data.
//!
//! They describe how the noise varies with the state, and the changes of the dynamics that the
//! `dynamics` test looks for.

use serde::{Deserialize, Serialize};

use super::curved::Curved;
use crate::detector::error::Result;
use crate::detector::numeric::linalg::{eigen, product};
use crate::detector::numeric::{Matrix, spread_indices};

const MOST_CURVED: usize = 32;
const MOST_STRAIGHT: usize = 24;
/// The straight functions' total variance. That of the curved ones is 1.
const STRAIGHT_VARIANCE: f64 = 0.5;
/// Principal directions with less variance than this are not blown up to full size.
const SOFTENING: f64 = 0.01;

#[derive(Debug, Serialize, Deserialize)]
pub struct Smooth {
    curved: Curved,
    /// The features' leading principal directions, scaled to about equal variance.
    straight: Matrix,
}

impl Smooth {
    pub fn fit(features: &Matrix) -> Result<Self> {
        let (dimensions, count) = (features.rows(), features.cols());
        // Pivoting prefers the outskirts, so the centres come from a small, typical sample.
        let curved =
            Curved::broad(1.0, &features.select_cols(&spread_indices(count, 4 * MOST_CURVED)), MOST_CURVED);

        let mut covariance = product(features.view(), features.t());
        covariance.scale(1.0 / count as f64);
        let (variances, directions) = eigen(&covariance)?;
        let leading: Vec<usize> = (0..dimensions).rev().take(MOST_STRAIGHT).collect();
        let total: f64 =
            leading.iter().map(|&i| variances[i] / (variances[i] + SOFTENING)).sum::<f64>().max(1.0);
        let straight = Matrix::from_fn(leading.len(), dimensions, |row, feature| {
            directions[(feature, leading[row])]
                * (STRAIGHT_VARIANCE / (total * (variances[leading[row]] + SOFTENING))).sqrt()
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
            // Cut off far outside the training data, where the `range` test takes over.
            values.push_col(
                curved.col(step).iter().copied().chain(straight.col(step).iter().map(|v| v.clamp(-5.0, 5.0))),
            );
        }
        values
    }
}
