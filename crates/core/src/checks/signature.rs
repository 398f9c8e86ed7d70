//! A known fault as a change of the dynamics: weights on the smooth functions of the `dynamics` test.

use plumbline_runs::{Matrix, Result};

use crate::gp::Projection;
use crate::numeric::linalg::{cholesky, invert_lower, product, solve_lower, solve_lower_transposed};
use crate::numeric::{Algebra, dot, squared_norm};

/// A run's projections, one for each regression.
pub type Projections = Vec<Projection>;

#[derive(Clone, Debug)]
pub struct Signature {
    /// directions × regressions
    pub weights: Matrix,
}

/// What other smooth changes explain once the best multiple of a signature is taken out.
#[derive(Clone, Copy)]
pub struct Misfit {
    pub explained: f64,
    pub by_chance: f64,
}

impl Signature {
    /// `precisions` has one entry for each regression.
    pub fn fit(runs: &[&Projections], precisions: &[f64]) -> Result<Self> {
        let mut weights = Matrix::zeros(runs[0][0].moments.rows(), 0);
        for (regression, &precision) in precisions.iter().enumerate() {
            weights.push_col(ridge_fit(runs, regression, precision)?);
        }
        Ok(Self { weights })
    }

    /// For each regression, the prior precision with which the bad runs predict one another best.
    pub fn precisions(runs: &[Projections], candidates: &[f64]) -> Result<Vec<f64>> {
        let best = |regression: usize| {
            let mut best = (f64::NEG_INFINITY, 1.0);
            for precision in candidates.iter().copied().filter(|_| runs.len() > 1) {
                let mut gain = 0.0;
                for (left_out, run) in runs.iter().enumerate() {
                    let weights = ridge_fit(&others(runs, left_out), regression, precision)?;
                    let (agreement, information) = along(&weights, &run[regression]);
                    gain += agreement - 0.5 * information;
                }
                if gain > best.0 {
                    best = (gain, precision);
                }
            }
            Ok(best.1)
        };
        (0..runs[0].len()).map(best).collect()
    }

    /// δᵀΣ⁻¹ε / √(δᵀΣ⁻¹δ): standard normal for a good run, if the model and δ owed nothing to each other.
    pub fn statistic(&self, run: &[Projection]) -> f64 {
        let (agreement, information) = self.along(run);
        agreement / information.sqrt()
    }

    pub fn misfit(&self, run: &[Projection]) -> Result<Misfit> {
        let (agreement, information) = self.along(run);
        let mut misfit = Misfit { explained: 0.0, by_chance: 0.0 };
        for (regression, projection) in run.iter().enumerate() {
            let mut rest = expected_moments(self.weights.col(regression), projection);
            rest.scale(-agreement / information);
            rest.add(&projection.moments);
            let mut precision = projection.gram.clone();
            precision.add_to_diagonal(1.0);
            let inverse = invert_lower(&cholesky(precision)?);
            misfit.explained += squared_norm(product(inverse.view(), rest.view()).data());
            misfit.by_chance += inverse.rows() as f64 - squared_norm(inverse.data());
        }
        Ok(misfit)
    }

    /// What it leaves beyond chance, as a share of what it explains.
    pub fn unexplained(&self, run: &[Projection], dispersion: f64) -> Result<f64> {
        let Misfit { explained, by_chance } = self.misfit(run)?;
        let beyond_chance = explained - dispersion * (by_chance + 2.0 * by_chance.sqrt());
        Ok(beyond_chance.max(0.0) / self.statistic(run).powi(2).max(1e-9))
    }

    fn along(&self, run: &[Projection]) -> (f64, f64) {
        let parts = run
            .iter()
            .enumerate()
            .map(|(regression, projection)| along(self.weights.col(regression), projection));
        let (agreement, information) = parts.fold((0.0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1));
        (agreement, f64::max(information, 1e-100))
    }
}

/// All runs but one. A single run has to stand for itself.
pub fn others(runs: &[Projections], left_out: usize) -> Vec<&Projections> {
    (0..runs.len()).filter(|&run| run != left_out || runs.len() == 1).map(|run| &runs[run]).collect()
}

fn ridge_fit(runs: &[&Projections], regression: usize, precision: f64) -> Result<Vec<f64>> {
    let mut sum = runs[0][regression].clone();
    runs[1..].iter().for_each(|run| sum.add(&run[regression]));
    sum.gram.add_to_diagonal(precision);
    let factor = cholesky(sum.gram)?;
    solve_lower(&factor, sum.moments.view_mut());
    solve_lower_transposed(&factor, sum.moments.view_mut());
    Ok(sum.moments.data().to_vec())
}

/// The moments that a change would cause. Only the Gram matrix's lower triangle is filled.
fn expected_moments(weights: &[f64], projection: &Projection) -> Matrix {
    let mut moments =
        product(projection.gram.view(), Matrix::from_columns(weights.len(), 1, weights.to_vec()).view());
    for (row, value) in moments.data_mut().iter_mut().enumerate() {
        *value += dot(&projection.gram.col(row)[row + 1..], &weights[row + 1..]);
    }
    moments
}

/// One regression's part of δᵀΣ⁻¹ε and of δᵀΣ⁻¹δ.
fn along(weights: &[f64], projection: &Projection) -> (f64, f64) {
    (dot(weights, projection.moments.data()), dot(weights, expected_moments(weights, projection).data()))
}
