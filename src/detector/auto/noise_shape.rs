//! A channel's noise as its residuals show it: how it varies with the state, and how heavy its tails are.

use serde::{Deserialize, Serialize};
use statrs::function::gamma::ln_gamma;

use crate::detector::numeric::linalg::product;
use crate::detector::numeric::optimise::{Effort, minimise};
use crate::detector::numeric::{Matrix, dot, mean, squared_norm};
use crate::detector::steps::Steps;

/// Candidates for Student's t. Even noise that looks normal is allowed slightly heavy tails.
const TAIL_DOFS: [f64; 6] = [2.5, 3.5, 5.0, 8.0, 14.0, 30.0];
/// The t distribution that fits the variance, heavy enough to ignore outliers.
const FITTING_DOF: f64 = 5.0;
/// The prior standard deviation of the log variance's weights.
const WEIGHT_SPREAD: f64 = 1.5;
/// The log likelihood a step that uneven noise must gain on unseen runs.
const GAIN_OF_UNEVEN: f64 = 0.02;

/// The tests count the model's own variance this many more times. A Gaussian process is too sure
/// of itself where it extrapolates, and good runs that go there would fail.
const DOUBT: f64 = 3.0;

/// A residual of a model that had not seen its step.
#[derive(Clone, Copy)]
pub struct Miss {
    pub residual: f64,
    pub model_variance: f64,
    pub run: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NoiseShape {
    /// The variance is `floor + level · exp(weights · smooth functions)`, standardised.
    floor: f64,
    level: f64,
    /// Empty for even noise.
    weights: Vec<f64>,
    /// The exponent stays within what training saw.
    exponents: (f64, f64),
    /// The degrees of freedom and scale of the t distribution that z follows. `None` is normal.
    tails: Option<(f64, f64)>,
}

impl NoiseShape {
    pub fn even(variance: f64) -> Self {
        Self { floor: 0.0, level: variance, weights: Vec::new(), exponents: (0.0, 0.0), tails: None }
    }

    /// `smooth` holds the smooth functions' values at each miss.
    pub fn fit(misses: &[Miss], smooth: &Matrix, floor: f64) -> Self {
        let mut shape = Self { floor, ..Self::even(1.0) };
        if is_uneven(misses, smooth, floor) {
            shape.weights = fit_exponent(misses, smooth, floor).split_off(1);
            let mut exponents: Vec<f64> =
                (0..misses.len()).map(|step| dot(&shape.weights, smooth.col(step))).collect();
            exponents.sort_by(f64::total_cmp);
            shape.exponents =
                (exponents[misses.len() / 20], exponents[misses.len() - 1 - misses.len() / 200]);
        }

        // The level at which z² averages 1, with the wildest steps counted as five sigma.
        let factors: Vec<f64> =
            (0..misses.len()).map(|step| shape.variance(smooth.col(step)) - floor).collect();
        let squares = |level: f64| {
            let pairs = misses.iter().zip(&factors);
            pairs.map(move |(miss, factor)| {
                miss.residual.powi(2) / (floor + level * factor + miss.model_variance)
            })
        };
        let (mut low, mut high) = (1e-12f64, 1e4f64);
        for _ in 0..40 {
            shape.level = (low * high).sqrt();
            *if mean(squares(shape.level).map(|square| square.min(25.0))) > 1.0 {
                &mut low
            } else {
                &mut high
            } = shape.level;
        }
        shape.tails = Some(fit_tails(&squares(shape.level).collect::<Vec<_>>()));
        shape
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

    /// A step's z as the tests see it: about its normal quantile, so that one heavy-tailed step
    /// cannot carry a test. With stated noise it is z itself.
    pub fn normalised(&self, steps: &Steps, channel: usize, step: usize) -> f64 {
        let calibrated = |(dof, scale)| normal_score(doubted_z(steps, channel, step) / scale, dof);
        self.tails.map_or(steps.z[(channel, step)], calibrated)
    }
}

/// A step's z, made smaller where the model is unsure.
pub fn doubted_z(steps: &Steps, channel: usize, step: usize) -> f64 {
    let (model, noise) = (steps.gp_variance[(channel, step)], steps.noise_variance[(channel, step)]);
    steps.z[(channel, step)] / (1.0 + DOUBT * model / (model + noise)).sqrt()
}

/// Wallace's approximation of the normal quantile that matches `t` in Student's distribution.
pub fn normal_score(t: f64, dof: f64) -> f64 {
    ((8.0 * dof + 1.0) / (8.0 * dof + 3.0) * (dof * (t * t / dof).ln_1p()).sqrt()).copysign(t)
}

/// Whether a variance that follows the state, fitted to half the runs, fits the other half better.
fn is_uneven(misses: &[Miss], smooth: &Matrix, floor: f64) -> bool {
    let halves = [0, 1].map(|half| {
        let steps: Vec<usize> = (0..misses.len()).filter(|&step| misses[step].run % 2 == half).collect();
        (steps.iter().map(|&step| misses[step]).collect::<Vec<_>>(), smooth.select_cols(&steps))
    });
    let gain = |(seen, seen_smooth): &(Vec<Miss>, Matrix), (unseen, unseen_smooth): &(Vec<Miss>, Matrix)| {
        let even = fit_exponent(seen, &Matrix::zeros(0, seen.len()), floor);
        let even = misfit(unseen, &Matrix::zeros(0, unseen.len()), floor, &even).0;
        even - misfit(unseen, unseen_smooth, floor, &fit_exponent(seen, seen_smooth, floor)).0
    };
    gain(&halves[0], &halves[1]) + gain(&halves[1], &halves[0]) > 5.0 + GAIN_OF_UNEVEN * misses.len() as f64
}

/// The log level, then the weights.
fn fit_exponent(misses: &[Miss], smooth: &Matrix, floor: f64) -> Vec<f64> {
    let mut start = vec![0.0; 1 + smooth.rows()];
    start[0] = mean(misses.iter().map(|miss| (miss.residual.powi(2) + floor).ln())) + 1.0;
    let scale = 1.0 / misses.len().max(1) as f64;
    let effort = Effort { iterations: 100, gradient_tolerance: 1e-5 };
    let best = minimise(&start, &vec![(-40.0, 20.0); start.len()], effort, |at| {
        let (cost, mut gradient) = misfit(misses, smooth, floor, at);
        gradient
            .iter_mut()
            .zip(at)
            .skip(1)
            .for_each(|(slope, weight)| *slope += weight / WEIGHT_SPREAD.powi(2));
        let cost = cost + 0.5 * squared_norm(&at[1..]) / WEIGHT_SPREAD.powi(2);
        Some((scale * cost, gradient.iter().map(|slope| scale * slope).collect()))
    });
    best.map_or(start, |best| best.at)
}

/// The negative log likelihood, but for constants, and its gradient.
pub(super) fn misfit(misses: &[Miss], smooth: &Matrix, floor: f64, at: &[f64]) -> (f64, Vec<f64>) {
    let mut slopes = product(smooth.t(), Matrix::from_columns(smooth.rows(), 1, at[1..].to_vec()).view());
    let mut cost = 0.0;
    for (slope, miss) in slopes.data_mut().iter_mut().zip(misses) {
        let noise = (at[0] + *slope).min(100.0).exp();
        let variance = floor + noise + miss.model_variance;
        let ratio = miss.residual.powi(2) / (variance * (FITTING_DOF - 2.0));
        cost += 0.5 * (variance.ln() + (FITTING_DOF + 1.0) * ratio.ln_1p());
        *slope = 0.5 * noise / variance * (1.0 - (FITTING_DOF + 1.0) * ratio / (1.0 + ratio));
    }
    let mut gradient = vec![slopes.data().iter().sum()];
    gradient.extend(product(smooth.view(), slopes.view()).data());
    (cost, gradient)
}

/// The likeliest t distribution for z, given z².
fn fit_tails(squares: &[f64]) -> (f64, f64) {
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
    TAIL_DOFS.map(fit).into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map_or((30.0, 1.0), |(_, tails)| tails)
}
