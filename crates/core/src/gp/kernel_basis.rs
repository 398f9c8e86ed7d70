//! A stationary kernel as a set of basis functions.

use plumbline_runs::Matrix;
use serde::{Deserialize, Serialize};

use crate::numeric::Algebra;
use crate::numeric::basis::{Accuracy, Basis, Points};
use crate::numeric::kernel::{Shape, squared_distances};
use crate::numeric::linalg::{product, solve_lower_transposed};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KernelBasis {
    pub shape: Shape,
    pub variance: f64,
    pub inverse_lengths: Vec<f64>,
    pub basis: Basis,
}

impl KernelBasis {
    /// Picks centres among the columns of `sample`. The tolerance is a share of `variance`.
    pub fn new(
        shape: Shape,
        variance: f64,
        inverse_lengths: Vec<f64>,
        sample: &Matrix,
        accuracy: Accuracy,
    ) -> Self {
        let fetch = |steps: &[usize]| scaled(sample.select_cols(steps), &inverse_lengths);
        let basis = Basis::covering(shape, accuracy, sample.cols(), sample.cols(), fetch);
        Self { shape, variance, inverse_lengths, basis }
    }

    /// The same length scale for every feature, about as wide as the data.
    pub fn broad(variance: f64, sample: &Matrix, max_size: usize) -> Self {
        let inverse_lengths = vec![(2.0 / sample.rows() as f64).sqrt(); sample.rows()];
        Self::new(
            Shape::SquaredExponential,
            variance,
            inverse_lengths,
            sample,
            Accuracy { tolerance: 0.01, max_size },
        )
    }

    pub fn size(&self) -> usize {
        self.basis.size()
    }

    /// The functions at some steps, size × steps. Adds the variance that they leave out to `remainder`.
    pub fn values(&self, features: &Matrix, remainder: &mut [f64]) -> Matrix {
        let points = scaled(features.clone(), &self.inverse_lengths);
        let mut values = self.basis.values(&points);
        for (step, remainder) in remainder.iter_mut().enumerate() {
            *remainder += self.variance * points.remainder(&values, step);
        }
        values.scale(self.variance.sqrt());
        values
    }

    /// The gradient of the weighted functions by the features: features × steps.
    pub fn gradient(&self, weights: &[f64], features: &Matrix) -> Matrix {
        let mut weights = Matrix::from_columns(self.size(), 1, weights.to_vec());
        solve_lower_transposed(self.basis.factor(), weights.view_mut());
        let (centres, points) =
            (self.basis.centres(), scaled(features.clone(), &self.inverse_lengths).coordinates);
        let mut slopes = squared_distances(centres, &points);
        self.shape.apply_slope(&mut slopes);
        slopes.scale_rows(weights.data());
        let mut gradient = product(centres.t(), slopes.view());
        for step in 0..points.cols() {
            let total: f64 = slopes.col(step).iter().sum();
            gradient.col_mut(step).iter_mut().zip(points.col(step)).for_each(|(pull, x)| *pull -= total * x);
        }
        gradient.scale_rows(&self.inverse_lengths);
        gradient.scale(self.variance.sqrt());
        gradient
    }
}

fn scaled(mut features: Matrix, inverse_lengths: &[f64]) -> Points {
    features.scale_rows(inverse_lengths);
    Points::prior(features)
}
