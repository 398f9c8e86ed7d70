//! Mahalanobis distance under a ridge, which works with fewer runs than entries.

use plumbline_runs::{Matrix, Result};

use super::scaling::{Scaling, ScalingRule};
use crate::numeric::linalg::{add_outer_lower, cholesky, solve_lower_vector};
use crate::numeric::{Algebra, dot, mean, squared_norm};

#[derive(Debug)]
pub struct RidgeDistance {
    pub scaling: Scaling,
    centre: Vec<f64>,
    /// The known vectors, scaled and centred.
    centred: Matrix,
    /// Of their Gram matrix with the ridge added.
    factor: Matrix,
    ridge: f64,
}

impl RidgeDistance {
    /// The ridge is `ridge_share` of the mean eigenvalue.
    pub fn fit(known: &Matrix, rule: ScalingRule, ridge_share: f64) -> Result<Self> {
        let scaling = Scaling::fit(known, rule);
        let scaled = scaling.apply_to_all(known);
        let centre: Vec<f64> = (0..known.rows()).map(|entry| mean(scaled.row(entry))).collect();
        let centred =
            Matrix::from_fn(known.rows(), known.cols(), |entry, run| scaled[(entry, run)] - centre[entry]);
        // Runs that all agree, as a set point does, still differ by something like the least spread.
        let total = squared_norm(centred.data()).max(0.1 * known.data().len() as f64);
        let ridge = ridge_share * total / known.rows().min(known.cols()) as f64;

        let mut gram = Matrix::zeros(known.cols(), known.cols());
        add_outer_lower(&mut gram, 1.0, centred.t());
        gram.add_to_diagonal(ridge);
        Ok(Self { scaling, centre, centred, factor: cholesky(gram)?, ridge })
    }

    /// By Woodbury's identity, through the Gram matrix.
    pub fn to(&self, vector: &[f64]) -> f64 {
        let mut scaled = self.scaling.apply(vector);
        scaled.iter_mut().zip(&self.centre).for_each(|(value, centre)| *value -= centre);
        let runs = self.centred.cols();
        let mut along: Vec<f64> = (0..runs).map(|run| dot(self.centred.col(run), &scaled)).collect();
        solve_lower_vector(&self.factor, &mut along);
        ((squared_norm(&scaled) - squared_norm(&along)).max(0.0) * runs as f64 / self.ridge).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulate::{normal, seeded};

    #[test]
    fn breaking_a_relation_counts_for_more_than_following_it() {
        let mut random = seeded(0);
        let mut known = Matrix::zeros(2, 0);
        for _ in 0..50 {
            let common = normal(&mut random);
            known.push_col([common, common + 0.1 * normal(&mut random)]);
        }
        let distance = RidgeDistance::fit(&known, ScalingRule::of(&Default::default()), 0.05).unwrap();
        assert!(distance.to(&[1.0, -1.0]) > 4.0 * distance.to(&[1.0, 1.0]));
    }
}
