//! A smooth change of the dynamics explains the residuals.

use super::prelude::*;
use crate::gp::Projection;
use crate::numeric::linalg::{cholesky, eigen, invert_lower, lower_gram, product};
use crate::numeric::{Algebra, squared_norm, tail};

pub const KIND: CheckKind = CheckKind {
    name: "dynamics",
    test: Test::Dynamics,
    restore,
    learn,
    weight: |tuning| Weight::Share(tuning.weights.sharp),
    theory_weight: Some(Weight::Share(0.45)),
    live_weight: None,
    extent: Extent::Lasting,
    tail: TailRule::logarithmic(0.5, LeastSpread::Proportional),
};

#[derive(Debug)]
struct SmoothChange {
    channel: usize,
    regression: usize,
}

fn learn(training: &Training) -> Result<Vec<NewCheck>> {
    let channels = training.dynamics.channels().enumerate();
    let checks = channels.filter(|&(_, channel)| training.steps_show_dynamics(channel)).map(
        |(regression, channel)| {
            let usage = Usage { scope: Scope::Projections, ..Usage::of_signal(channel) };
            NewCheck::new(SmoothChange { channel, regression }, usage)
        },
    );
    Ok(checks.collect())
}

fn restore(parameters: &Parameters) -> Result<BoxedCheck, MissingParameter> {
    Ok(Box::new(SmoothChange { channel: parameters.signal()?, regression: parameters.index("regression")? }))
}

impl Check for SmoothChange {
    fn parameters(&self) -> Parameters {
        Parameters::of_signal(self.channel).with_index("regression", self.regression)
    }

    fn measure(&self, stretch: &Stretch) -> Result<Outcome> {
        explained(&stretch.projections[self.regression]).map(Outcome::Measured)
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities { theory: Some(self), ..Abilities::default() }
    }
}

impl TheoryCheck for SmoothChange {
    fn ln_p(&self, whole: &Stretch) -> Result<f64> {
        explained_ln_p(&whole.projections[self.regression])
    }
}

/// The part of z that smooth changes explain, Σ λ/(1+λ) (uᵀz)², as a multiple of its mean.
fn explained(projection: &Projection) -> Result<Statistic> {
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
    Ok(Statistic { size: explained / total, spread: (2.0 * squares).sqrt() / total, offset: 0.0 })
}

fn explained_ln_p(projection: &Projection) -> Result<f64> {
    let (eigenvalues, vectors) = eigen(&projection.gram)?;
    let along = product(vectors.t(), projection.moments.view());
    let explained = along.data().iter().zip(&eigenvalues).map(|(b, lambda)| b * b / (1.0 + lambda)).sum();
    let weights: Vec<f64> = eigenvalues.iter().map(|lambda| lambda / (1.0 + lambda)).collect();
    Ok(tail::weighted_chi_squared(explained, &weights))
}
