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
        Ok(Self { scaling, centre, factor: gram_factor(&centred, ridge)?, centred, ridge })
    }

    pub fn to(&self, vector: &[f64]) -> f64 {
        self.length(&self.offsets(vector), &self.centred, &self.factor)
    }

    /// The least distance of any vector that agrees with this one where it is not NaN.
    pub fn to_nearest_completion(&self, vector: &[f64]) -> Result<f64> {
        let entries: Vec<usize> = (0..vector.len()).filter(|&entry| !vector[entry].is_nan()).collect();
        if entries.is_empty() {
            return Ok(0.0);
        }
        let centred =
            Matrix::from_fn(entries.len(), self.centred.cols(), |row, run| self.centred[(entries[row], run)]);
        let offsets = self.offsets(vector);
        let offsets: Vec<f64> = entries.iter().map(|&entry| offsets[entry]).collect();
        Ok(self.length(&offsets, &centred, &gram_factor(&centred, self.ridge)?))
    }

    fn offsets(&self, vector: &[f64]) -> Vec<f64> {
        let mut scaled = self.scaling.apply(vector);
        scaled.iter_mut().zip(&self.centre).for_each(|(value, centre)| *value -= centre);
        scaled
    }

    /// By Woodbury's identity, through the Gram matrix.
    fn length(&self, offsets: &[f64], centred: &Matrix, factor: &Matrix) -> f64 {
        let runs = centred.cols();
        let mut along: Vec<f64> = (0..runs).map(|run| dot(centred.col(run), offsets)).collect();
        solve_lower_vector(factor, &mut along);
        ((squared_norm(offsets) - squared_norm(&along)).max(0.0) * runs as f64 / self.ridge).sqrt()
    }
}

fn gram_factor(centred: &Matrix, ridge: f64) -> Result<Matrix> {
    let mut gram = Matrix::zeros(centred.cols(), centred.cols());
    add_outer_lower(&mut gram, 1.0, centred.t());
    gram.add_to_diagonal(ridge);
    Ok(cholesky(gram)?)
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

        let completions = (-300..300).map(|step| distance.to(&[1.0, 0.01 * f64::from(step)]));
        let nearest = distance.to_nearest_completion(&[1.0, f64::NAN]).unwrap();
        assert!((completions.fold(f64::MAX, f64::min) - nearest).abs() < 1e-3);
    }
}
