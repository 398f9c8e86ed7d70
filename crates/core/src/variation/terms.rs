//! A run's conditions → the terms that whole runs are regressed on.
//!
//! They are the basis functions of a Gaussian process over the conditions, so a rare part borrows from the others,
//! and a temperature's effect may be curved.

use plumbline_runs::Matrix;
use serde::{Deserialize, Serialize};

use crate::numeric::{dot, squared_norm};

/// Bounds the time of each regression.
const MOST_TERMS: usize = 128;
/// The highest power of a number.
const DEGREE: usize = 4;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Terms {
    /// For each coordinate, whether it is a category's.
    is_category: Vec<bool>,
    /// Each further power, and an effect of two conditions together, is expected to be this much smaller.
    decay: f64,
    /// The coordinates of the runs that the pivoted Cholesky factorisation picked, one column each.
    pivots: Matrix,
    /// Each one's terms, up to its own.
    factor: Vec<Vec<f64>>,
}

impl Terms {
    /// `runs` holds the coordinates of each training run.
    pub fn fit(is_category: Vec<bool>, runs: &[Vec<f64>], decay: f64) -> Self {
        let pivots = Matrix::zeros(is_category.len(), 0);
        let mut terms = Self { is_category, decay, pivots, factor: Vec::new() };
        let mut so_far = vec![Vec::new(); runs.len()];
        let variances: Vec<f64> = runs.iter().map(|run| terms.covariance(run, run)).collect();
        while terms.factor.len() < MOST_TERMS {
            let left = (0..runs.len()).map(|run| (run, variances[run] - squared_norm(&so_far[run])));
            let Some((pivot, left)) =
                left.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, left)| *left > 1e-8)
            else {
                break;
            };
            terms.pivots.push_col(runs[pivot].iter().copied());
            terms.factor.push([&so_far[pivot][..], &[left.sqrt()]].concat());
            for (run, values) in runs.iter().zip(&mut so_far) {
                values.push(terms.next_term(run, values));
            }
        }
        terms
    }

    pub fn of(&self, coordinates: &[f64]) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.factor.len());
        while values.len() < self.factor.len() {
            values.push(self.next_term(coordinates, &values));
        }
        values
    }

    fn next_term(&self, coordinates: &[f64], earlier: &[f64]) -> f64 {
        let (term, row) = (earlier.len(), &self.factor[earlier.len()]);
        (self.covariance(coordinates, self.pivots.col(term)) - dot(earlier, &row[..term])) / row[term]
    }

    /// The sum over the conditions, and over their pairs.
    fn covariance(&self, first: &[f64], second: &[f64]) -> f64 {
        let (mut singly, mut in_pairs) = (0.0, 0.0);
        for ((&a, &b), &is_category) in first.iter().zip(second).zip(&self.is_category) {
            let alone = if is_category { f64::from(a == b) } else { dot(&self.powers(a), &self.powers(b)) };
            in_pairs += singly * alone;
            singly += alone;
        }
        singly + self.decay.powi(2) * in_pairs
    }

    /// Chebyshev's polynomials. Beyond the training range only the straight line goes on, and not far.
    fn powers(&self, coordinate: f64) -> [f64; DEGREE] {
        let angle = coordinate.clamp(-1.0, 1.0).acos();
        std::array::from_fn(|power| match power {
            0 => coordinate.clamp(-2.0, 2.0),
            _ => self.decay.powi(power as i32) * ((power + 1) as f64 * angle).cos(),
        })
    }
}
