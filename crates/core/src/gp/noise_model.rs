//! A channel's noise as its residuals show it: how it varies with the state, and how heavy its tails are.

use plumbline_runs::Matrix;
use serde::{Deserialize, Serialize};
use statrs::function::gamma::ln_gamma;

use crate::numeric::linalg::product;
use crate::numeric::optimise::{Effort, minimise};
use crate::numeric::{Algebra, dot, mean, squared_norm};
use crate::types::NoiseTuning;

/// A residual of a model that had not seen its step.
#[derive(Clone, Copy)]
pub struct LeaveOneOut {
    pub residual: f64,
    pub model_variance: f64,
    pub run: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NoiseModel {
    /// The variance is `floor + level · exp(weights · smooth functions)`, standardised.
    pub floor: f64,
    pub level: f64,
    /// Empty for even noise.
    pub weights: Vec<f64>,
    /// The exponent stays within what training saw.
    pub exponents: (f64, f64),
    /// The degrees of freedom and scale of the t distribution that z follows. `None` is normal.
    pub tails: Option<(f64, f64)>,
}

impl NoiseModel {
    pub fn even(variance: f64) -> Self {
        Self { floor: 0.0, level: variance, weights: Vec::new(), exponents: (0.0, 0.0), tails: None }
    }

    /// `smooth` holds the smooth functions' values at each residual.
    pub fn fit(residuals: &[LeaveOneOut], smooth: &Matrix, floor: f64, tuning: &NoiseTuning) -> Self {
        let mut model = Self { floor, ..Self::even(1.0) };
        if is_uneven(residuals, smooth, floor, tuning) {
            model.weights = fit_exponent(residuals, smooth, floor, tuning).split_off(1);
            let mut exponents: Vec<f64> =
                (0..residuals.len()).map(|step| dot(&model.weights, smooth.col(step))).collect();
            exponents.sort_by(f64::total_cmp);
            model.exponents =
                (exponents[residuals.len() / 20], exponents[residuals.len() - 1 - residuals.len() / 200]);
        }

        // The level at which z² averages 1, by bisection.
        let factors: Vec<f64> =
            (0..residuals.len()).map(|step| model.variance(smooth.col(step)) - floor).collect();
        let squares = |level: f64| {
            let pairs = residuals.iter().zip(&factors);
            pairs.map(move |(one, factor)| {
                one.residual.powi(2) / (floor + level * factor + one.model_variance)
            })
        };
        let (mut low, mut high) = (1e-12f64, 1e4f64);
        for _ in 0..40 {
            model.level = (low * high).sqrt();
            let capped = squares(model.level).map(|square| square.min(tuning.largest_z.powi(2)));
            if mean(capped) > 1.0 {
                low = model.level;
            } else {
                high = model.level;
            }
        }
        model.tails = Some(fit_tails(&squares(model.level).collect::<Vec<_>>(), tuning));
        model
    }

    pub fn variance(&self, smooth: &[f64]) -> f64 {
        if self.weights.is_empty() {
            return self.floor + self.level;
        }
        self.floor + self.level * dot(&self.weights, smooth).clamp(self.exponents.0, self.exponents.1).exp()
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

/// Whether a variance that follows the state, fitted to half the runs, fits the other half better.
fn is_uneven(residuals: &[LeaveOneOut], smooth: &Matrix, floor: f64, tuning: &NoiseTuning) -> bool {
    let halves = [0, 1].map(|half| {
        let steps: Vec<usize> =
            (0..residuals.len()).filter(|&step| residuals[step].run % 2 == half).collect();
        (steps.iter().map(|&step| residuals[step]).collect::<Vec<_>>(), smooth.select_cols(&steps))
    });
    let gain = |(seen, seen_smooth): &(Vec<LeaveOneOut>, Matrix),
                (unseen, unseen_smooth): &(Vec<LeaveOneOut>, Matrix)| {
        let even = fit_exponent(seen, &Matrix::zeros(0, seen.len()), floor, tuning);
        let even = misfit(unseen, &Matrix::zeros(0, unseen.len()), floor, &even, tuning).0;
        even - misfit(unseen, unseen_smooth, floor, &fit_exponent(seen, seen_smooth, floor, tuning), tuning).0
    };
    let (in_all, a_step) = tuning.gain_of_uneven;
    gain(&halves[0], &halves[1]) + gain(&halves[1], &halves[0]) > in_all + a_step * residuals.len() as f64
}

/// The log level, then the weights.
fn fit_exponent(residuals: &[LeaveOneOut], smooth: &Matrix, floor: f64, tuning: &NoiseTuning) -> Vec<f64> {
    let mut start = vec![0.0; 1 + smooth.rows()];
    start[0] = mean(residuals.iter().map(|one| (one.residual.powi(2) + floor).ln())) + 1.0;
    let scale = 1.0 / residuals.len().max(1) as f64;
    let effort = Effort { iterations: 100, gradient_tolerance: 1e-5 };
    let best = minimise(&start, &vec![(-40.0, 20.0); start.len()], effort, |at| {
        let (cost, mut gradient) = misfit(residuals, smooth, floor, at, tuning);
        gradient
            .iter_mut()
            .zip(at)
            .skip(1)
            .for_each(|(slope, weight)| *slope += weight / tuning.weight_spread.powi(2));
        let cost = cost + 0.5 * squared_norm(&at[1..]) / tuning.weight_spread.powi(2);
        Some((scale * cost, gradient.iter().map(|slope| scale * slope).collect()))
    });
    best.map_or(start, |best| best.at)
}

/// The negative log likelihood, but for constants, and its gradient.
pub(super) fn misfit(
    residuals: &[LeaveOneOut],
    smooth: &Matrix,
    floor: f64,
    at: &[f64],
    tuning: &NoiseTuning,
) -> (f64, Vec<f64>) {
    let mut slopes = product(smooth.t(), Matrix::from_columns(smooth.rows(), 1, at[1..].to_vec()).view());
    let mut cost = 0.0;
    for (slope, one) in slopes.data_mut().iter_mut().zip(residuals) {
        let noise = (at[0] + *slope).min(100.0).exp();
        let variance = floor + noise + one.model_variance;
        let ratio = one.residual.powi(2) / (variance * (tuning.fitting_dof - 2.0));
        cost += 0.5 * (variance.ln() + (tuning.fitting_dof + 1.0) * ratio.ln_1p());
        *slope = 0.5 * noise / variance * (1.0 - (tuning.fitting_dof + 1.0) * ratio / (1.0 + ratio));
    }
    let mut gradient = vec![slopes.data().iter().sum()];
    gradient.extend(product(smooth.view(), slopes.view()).data());
    (cost, gradient)
}

/// The likeliest t distribution for z, given z².
fn fit_tails(squares: &[f64], tuning: &NoiseTuning) -> (f64, f64) {
    let fit = |dof: f64| {
        let mut variance: f64 = 1.0;
        for _ in 0..20 {
            // Bounded below, as a noise-free or quantised channel has many residuals of zero.
            variance =
                mean(squares.iter().map(|square| (dof + 1.0) * square / (dof + square / variance))).max(0.1);
        }
        let constant = ln_gamma((dof + 1.0) / 2.0) - ln_gamma(dof / 2.0) - 0.5 * (dof * variance).ln();
        let spread = mean(squares.iter().map(|square| (square / (dof * variance)).ln_1p()));
        (constant - 0.5 * (dof + 1.0) * spread, (dof, variance.sqrt()))
    };
    tuning
        .tail_dofs
        .map(fit)
        .into_iter()
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or((30.0, 1.0), |(_, tails)| tails)
}
