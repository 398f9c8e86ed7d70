//! A channel's noise: how it varies with the state and the phase of the cycle, and how heavy its tails are.

use serde::{Deserialize, Serialize};

use crate::numeric::dot;

/// All variances are standardised.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NoiseModel {
    /// The variance is `floor + level · exp(weights · covariates)`.
    pub floor: f64,
    pub level: f64,
    /// For the smooth functions, and then for those of `Covariates`. Empty for even noise.
    pub weights: Vec<f64>,
    /// The exponent stays within what training saw.
    pub exponents: (f64, f64),
    /// The degrees of freedom and scale of the t distribution that z follows. `None` is normal.
    pub tails: Option<(f64, f64)>,
    #[serde(default)]
    pub covariates: Covariates,
}

/// What the log variance depends on beside the smooth functions. The default is nothing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Covariates {
    /// What the basis leaves out of the kernel is too fine to learn. Up to this much, as is usual in training, it is
    /// part of the noise. Any more is the model's uncertainty.
    pub usual_remainder: f64,
    /// The first covariate is the logarithm of that part plus the first of these, over the second.
    pub roughness: Option<(f64, f64)>,
    /// Then come so many hat functions of the time since the start, so many places apart.
    pub phases: usize,
    pub phase_ticks: f64,
}

/// One step, as the noise model sees it.
#[derive(Clone, Copy)]
pub struct NoiseStep<'a> {
    pub smooth: &'a [f64],
    pub tick: usize,
    pub remainder: f64,
}

impl Covariates {
    pub fn count(&self) -> usize {
        self.roughness.iter().len() + self.phases
    }

    /// Those that are not 0 at a step, each with its place.
    pub fn at(&self, step: NoiseStep) -> impl Iterator<Item = (usize, f64)> {
        let remainder = step.remainder.min(self.usual_remainder);
        let roughness = self.roughness.map(|(noise, usual)| (0, ((remainder + noise) / usual).ln()));
        let (first, position) = (self.roughness.iter().len(), step.tick as f64 / self.phase_ticks.max(1.0));
        let hats = [(position as usize, 1.0 - position.fract()), (position as usize + 1, position.fract())];
        let hats = hats.into_iter().filter(|&(phase, _)| phase < self.phases);
        roughness.into_iter().chain(hats.map(move |(phase, value)| (first + phase, value)))
    }
}

impl NoiseModel {
    pub fn even(variance: f64) -> Self {
        Self { level: variance, ..Self::default() }
    }

    pub fn variance(&self, step: NoiseStep) -> f64 {
        if self.weights.is_empty() {
            return self.floor + self.level;
        }
        self.floor + self.level * self.exponent(step).clamp(self.exponents.0, self.exponents.1).exp()
    }

    pub fn exponent(&self, step: NoiseStep) -> f64 {
        let (of_smooth, of_others) = self.weights.split_at(step.smooth.len());
        dot(of_smooth, step.smooth)
            + self.covariates.at(step).map(|(place, value)| of_others[place] * value).sum::<f64>()
    }

    /// The part of a step's remainder that is the model's uncertainty.
    pub fn unusual(&self, remainder: f64) -> f64 {
        (remainder - self.covariates.usual_remainder).max(0.0)
    }

    pub fn is_uneven(&self) -> bool {
        !self.weights.is_empty()
    }

    /// About the normal quantile of `cautious_z`, so that one heavy-tailed step cannot carry a test.
    /// `None` for stated noise, which is taken as normal.
    pub fn normal_score(&self, cautious_z: f64) -> Option<f64> {
        self.tails.map(|(dof, scale)| normal_score(cautious_z / scale, dof))
    }
}

/// Wallace's approximation of the normal quantile that matches `t` in Student's distribution.
pub fn normal_score(t: f64, dof: f64) -> f64 {
    ((8.0 * dof + 1.0) / (8.0 * dof + 3.0) * (dof * (t * t / dof).ln_1p()).sqrt()).copysign(t)
}
