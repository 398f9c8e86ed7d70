//! A smooth change of the dynamics explains the residuals.

use super::check::{Check, Description, Scope, Stretch, Training, Weight};
use super::parameters::{Parameters, Unreadable};
use super::tail_rule::{LeastSpread, TailRule, Value};
use crate::detector::gp::residuals::Projection;
use crate::detector::numeric::linalg::{cholesky, eigen, invert_lower, lower_gram, product};
use crate::detector::numeric::squared_norm;
use crate::detector::numeric::tail;
use crate::detector::types::error::Result;

#[derive(Debug)]
pub struct SmoothChange {
    channel: usize,
    regression: usize,
}

impl Check for SmoothChange {
    fn description() -> Description {
        let tail = TailRule::logarithmic(0.5, LeastSpread::Proportional);
        Description {
            scope: Scope::Projections,
            theory_weight: Some(Weight::Share(0.45)),
            ..Description::new("dynamics", "dynamics", Weight::Share(0.6), tail)
        }
    }

    fn learn(training: &Training) -> Result<Vec<Self>> {
        Ok(training
            .dynamics
            .channels()
            .enumerate()
            .map(|(regression, channel)| Self { channel, regression })
            .collect())
    }

    fn parameters(&self) -> Parameters {
        Parameters::of_signal(self.channel).with_index("regression", self.regression)
    }

    fn restore(parameters: &Parameters) -> Result<Self, Unreadable> {
        Ok(Self { channel: parameters.signal()?, regression: parameters.index("regression")? })
    }

    fn signal(&self) -> Option<usize> {
        Some(self.channel)
    }

    fn measure(&self, stretch: &Stretch) -> Result<Option<Value>> {
        explained(&stretch.projections[self.regression]).map(Some)
    }

    fn theoretical_ln_p(&self, whole: &Stretch) -> Result<f64> {
        explained_ln_p(&whole.projections[self.regression])
    }
}

/// The part of z that smooth changes explain, Σ λ/(1+λ) (uᵀz)², as a multiple of its mean.
fn explained(projection: &Projection) -> Result<Value> {
    let mut precision = projection.gram.clone();
    precision.add_to_diagonal(1.0);
    let inverse = invert_lower(&cholesky(precision)?);
    let explained = squared_norm(product(inverse.view(), projection.moments.view()).data());
    // The weights λ/(1+λ) are the eigenvalues of I − (I + BBᵀ)⁻¹.
    let mut weights = lower_gram(&inverse);
    weights.add_to_diagonal(-1.0);
    let diagonal = (0..weights.rows()).map(|i| -weights[(i, i)]);
    let total = diagonal.clone().sum::<f64>().max(1e-12);
    let squares = 2.0 * squared_norm(weights.data()) - diagonal.map(|weight| weight * weight).sum::<f64>();
    Ok(Value { size: explained / total, spread: (2.0 * squares).sqrt() / total })
}

fn explained_ln_p(projection: &Projection) -> Result<f64> {
    let (eigenvalues, vectors) = eigen(&projection.gram)?;
    let along = product(vectors.t(), projection.moments.view());
    let explained = along.data().iter().zip(&eigenvalues).map(|(b, lambda)| b * b / (1.0 + lambda)).sum();
    let weights: Vec<f64> = eigenvalues.iter().map(|lambda| lambda / (1.0 + lambda)).collect();
    Ok(tail::weighted_chi_squared(explained, &weights))
}
