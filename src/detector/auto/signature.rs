//! A known fault as a change of the dynamics: weights on the smooth functions of the `dynamics` test.

use serde::{Deserialize, Serialize};

use super::residuals::Projection;
use crate::detector::error::Result;
use crate::detector::numeric::linalg::{
    cholesky, invert_lower, product, solve_lower, solve_lower_transposed,
};
use crate::detector::numeric::{Matrix, dot, squared_norm};

/// Prior precisions of the weights to choose from. The last all but rules a channel out.
const STIFFNESSES: [f64; 7] = [0.004, 0.02, 0.1, 0.5, 2.5, 12.0, 1e4];

/// A run's projections, one for each regression.
pub type Projections = Vec<Projection>;

/// One column of weights for each regression.
#[derive(Debug, Serialize, Deserialize)]
pub struct Signature(Vec<Matrix>);

/// δᵀΣ⁻¹ε and δᵀΣ⁻¹δ.
#[derive(Clone, Copy, Default)]
pub struct Along {
    pub agreement: f64,
    pub information: f64,
}

impl Along {
    /// Standard normal for a good run, if the model and δ owed nothing to each other.
    pub fn statistic(self) -> f64 {
        self.agreement / self.information.max(1e-100).sqrt()
    }
}

impl Signature {
    /// `stiffness` has one entry for each regression.
    pub fn fit<'a>(runs: impl Iterator<Item = &'a Projections> + Clone, stiffness: &[f64]) -> Result<Self> {
        let weights = |(regression, stiffness): (usize, &f64)| {
            weights(runs.clone().map(|run| &run[regression]), *stiffness)
        };
        stiffness.iter().enumerate().map(weights).collect::<Result<_>>().map(Self)
    }

    /// For each regression, the one with which the bad runs predict one another best.
    pub fn stiffness(runs: &[Projections]) -> Result<Vec<f64>> {
        let best = |regression: usize| {
            let mut best = (f64::NEG_INFINITY, 1.0);
            for stiffness in STIFFNESSES.into_iter().filter(|_| runs.len() > 1) {
                let mut gain = 0.0;
                for (left_out, run) in runs.iter().enumerate() {
                    let others = runs.iter().enumerate().filter(|(other, _)| *other != left_out);
                    let own = along(
                        &weights(others.map(|(_, run)| &run[regression]), stiffness)?,
                        &run[regression],
                    );
                    gain += own.agreement - 0.5 * own.information;
                }
                if gain > best.0 {
                    best = (gain, stiffness);
                }
            }
            Ok(best.1)
        };
        (0..runs[0].len()).map(best).collect()
    }

    /// Adds one regression's part.
    pub fn add_along(&self, sum: &mut Along, regression: usize, projection: &Projection) {
        let own = along(&self.0[regression], projection);
        *sum = Along {
            agreement: sum.agreement + own.agreement,
            information: sum.information + own.information,
        };
    }

    pub fn along(&self, run: &Projections) -> Along {
        let mut sum = Along::default();
        run.iter()
            .enumerate()
            .for_each(|(regression, projection)| self.add_along(&mut sum, regression, projection));
        sum
    }

    /// What other smooth changes still explain once the best multiple of this one is taken out, and
    /// how much they would by chance.
    pub fn misfit(&self, run: &Projections) -> Result<(f64, f64)> {
        let Along { agreement, information } = self.along(run);
        let (mut explained, mut by_chance) = (0.0, 0.0);
        for (weights, projection) in self.0.iter().zip(run) {
            let mut rest = pull(weights, projection);
            rest.scale(-agreement / information.max(1e-100));
            rest.add(&projection.moments);
            let mut precision = projection.gram.clone();
            precision.add_to_diagonal(1.0);
            let inverse = invert_lower(&cholesky(precision)?);
            explained += squared_norm(product(inverse.view(), rest.view()).data());
            by_chance += inverse.rows() as f64 - squared_norm(inverse.data());
        }
        Ok((explained, by_chance))
    }
}

fn weights<'a>(mut projections: impl Iterator<Item = &'a Projection>, stiffness: f64) -> Result<Matrix> {
    let mut sum = projections.next().cloned().unwrap_or_else(|| Projection::none(0));
    projections.for_each(|projection| sum.add(projection));
    sum.gram.add_to_diagonal(stiffness);
    let factor = cholesky(sum.gram)?;
    solve_lower(&factor, sum.moments.view_mut());
    solve_lower_transposed(&factor, sum.moments.view_mut());
    Ok(sum.moments)
}

/// The moments that this change would cause. Only the Gram matrix's lower triangle is filled.
fn pull(weights: &Matrix, projection: &Projection) -> Matrix {
    let mut pull = product(projection.gram.view(), weights.view());
    for (row, value) in pull.data_mut().iter_mut().enumerate() {
        *value += dot(&projection.gram.col(row)[row + 1..], &weights.data()[row + 1..]);
    }
    pull
}

fn along(weights: &Matrix, projection: &Projection) -> Along {
    Along {
        agreement: dot(weights.data(), projection.moments.data()),
        information: dot(weights.data(), pull(weights, projection).data()),
    }
}
