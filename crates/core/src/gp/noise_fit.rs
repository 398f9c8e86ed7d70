//! Learns a channel's noise from residuals that the model has not seen.

use plumbline_runs::Matrix;
use statrs::function::gamma::ln_gamma;

use super::noise_model::{Covariates, NoiseModel, NoiseStep};
use crate::numeric::linalg::product;
use crate::numeric::optimise::{Effort, minimise};
use crate::numeric::{Algebra, mean, median, quantile, squared_norm};
use crate::types::NoiseTuning;

/// Of a normal variable's values, this share lies within two standard deviations. The band is made to hold as many.
const WITHIN_TWO: f64 = 0.9545;
/// In log likelihood on unseen runs.
const CLEAR_GAIN: f64 = 5.0;
/// The phases of a cycle that each have a noise of their own.
const PHASES: usize = 24;
/// Candidates for Student's t. Even noise that looks normal is allowed slightly heavy tails.
const TAIL_DOFS: [f64; 6] = [2.5, 3.5, 5.0, 8.0, 14.0, 30.0];

/// A residual of a model that had not seen its step.
#[derive(Clone, Copy)]
pub struct LeaveOneOut {
    pub residual: f64,
    pub model_variance: f64,
}

/// The steps that the noise is learnt on.
#[derive(Clone, Copy)]
pub struct NoiseSample<'a> {
    /// For each: its run, its smooth functions, and its place on the grid.
    pub runs: &'a [usize],
    pub smooth: &'a Matrix,
    pub ticks: &'a [usize],
    /// The usual length of the runs, if they follow a programme.
    pub cycle: Option<usize>,
}

pub struct NoiseFit<'a> {
    sample: NoiseSample<'a>,
    remainders: &'a [f64],
    tuning: &'a NoiseTuning,
    /// The smooth functions and the covariates × steps.
    values: Matrix,
    pub model: NoiseModel,
}

impl<'a> NoiseFit<'a> {
    /// `noise` is the variance that the kernel was fitted with, and `floor` the least that is believed.
    pub fn new(
        sample: NoiseSample<'a>,
        remainders: &'a [f64],
        noise: f64,
        floor: f64,
        tuning: &'a NoiseTuning,
    ) -> Self {
        // They reach a quarter beyond the usual length.
        let phase_ticks = sample.cycle.map_or(0.0, |cycle| (1.25 * cycle as f64 / PHASES as f64).max(1.0));
        let covariates = Covariates {
            usual_remainder: quantile(remainders.iter().copied(), 0.99),
            roughness: Some((noise, noise + median(remainders.iter().copied()))),
            phases: sample.cycle.map_or(0, |_| PHASES),
            phase_ticks,
        };
        let model = NoiseModel { floor, covariates, ..NoiseModel::even(noise) };
        let mut fit = Self { sample, remainders, tuning, values: Matrix::default(), model };
        let smooth = sample.smooth.rows();
        fit.values = Matrix::zeros(smooth + fit.model.covariates.count(), remainders.len());
        for place in 0..remainders.len() {
            let step = fit.step(place);
            let column = fit.values.col_mut(place);
            column[..smooth].copy_from_slice(step.smooth);
            fit.model.covariates.at(step).for_each(|(covariate, value)| column[smooth + covariate] = value);
        }
        fit
    }

    pub fn step(&self, place: usize) -> NoiseStep<'a> {
        NoiseStep {
            smooth: self.sample.smooth.col(place),
            tick: self.sample.ticks[place],
            remainder: self.remainders[place],
        }
    }

    /// Lets the variance vary if, fitted to half the runs, that fits the other half clearly better.
    pub fn fit_shape(&mut self, residuals: &[LeaveOneOut]) {
        let (floor, tuning) = (self.model.floor, self.tuning);
        let halves = [0, 1].map(|half| {
            let steps: Vec<usize> =
                (0..residuals.len()).filter(|&step| self.sample.runs[step] % 2 == half).collect();
            (steps.iter().map(|&step| residuals[step]).collect::<Vec<_>>(), self.values.select_cols(&steps))
        });
        let (mut gain, mut start) = (0.0, Vec::new());
        for [(seen, seen_values), (unseen, unseen_values)] in
            [[&halves[0], &halves[1]], [&halves[1], &halves[0]]]
        {
            let even = fit_exponent(seen, &Matrix::zeros(0, seen.len()), floor, &[], tuning);
            start = fit_exponent(seen, seen_values, floor, &even, tuning);
            gain += misfit(unseen, &Matrix::zeros(0, unseen.len()), floor, &even, tuning).0
                - misfit(unseen, unseen_values, floor, &start, tuning).0;
        }
        if gain > CLEAR_GAIN {
            self.fit_weights(residuals, &start);
        }
    }

    /// For uneven noise, with better residuals.
    pub fn refit_shape(&mut self, residuals: &[LeaveOneOut]) {
        self.fit_weights(residuals, &[&[self.model.level.ln()], &self.model.weights[..]].concat());
    }

    fn fit_weights(&mut self, residuals: &[LeaveOneOut], start: &[f64]) {
        self.model.weights =
            fit_exponent(residuals, &self.values, self.model.floor, start, self.tuning).split_off(1);
        let exponents = (0..residuals.len()).map(|place| self.model.exponent(self.step(place)));
        self.model.exponents = (quantile(exponents.clone(), 0.05), quantile(exponents, 0.995));
    }

    /// Scales the variance so that the band holds as many steps as it claims, and fits the tails beyond.
    pub fn fit_level(&mut self, residuals: &[LeaveOneOut]) {
        let (floor, level) = (self.model.floor, self.model.level);
        let factors: Vec<f64> = (0..residuals.len())
            .map(|place| (self.model.variance(self.step(place)) - floor) / level)
            .collect();
        let steps = || residuals.iter().zip(&factors);
        let needed = steps().map(|(one, factor)| {
            (one.residual.powi(2) / 4.0 - floor - one.model_variance) / factor.max(1e-300)
        });
        self.model.level = quantile(needed, WITHIN_TWO).clamp(1e-12, 1e4);
        let square = |(one, factor): (&LeaveOneOut, &f64)| {
            one.residual.powi(2) / (floor + self.model.level * factor + one.model_variance)
        };
        self.model.tails = Some(fit_tails(&steps().map(square).collect::<Vec<_>>()));
    }
}

/// The log level, then the weights. The search begins at as many of them as `start` has.
fn fit_exponent(
    residuals: &[LeaveOneOut],
    values: &Matrix,
    floor: f64,
    start: &[f64],
    tuning: &NoiseTuning,
) -> Vec<f64> {
    let mut start = start.to_vec();
    if start.is_empty() {
        start.push(mean(residuals.iter().map(|one| (one.residual.powi(2) + floor).ln())) + 1.0);
    }
    start.resize(1 + values.rows(), 0.0);
    let (scale, precision) = (1.0 / residuals.len().max(1) as f64, tuning.weight_spread.powi(-2));
    let effort = Effort { iterations: 40, gradient_tolerance: 1e-3 };
    let best = minimise(&start, &vec![(-40.0, 20.0); start.len()], effort, |at| {
        let (cost, mut gradient) = misfit(residuals, values, floor, at, tuning);
        gradient.iter_mut().zip(at).skip(1).for_each(|(slope, weight)| *slope += precision * weight);
        let cost = cost + 0.5 * precision * squared_norm(&at[1..]);
        Some((scale * cost, gradient.iter().map(|slope| scale * slope).collect()))
    });
    best.map_or(start, |best| best.at)
}

/// The negative log likelihood, but for constants, and its gradient.
pub(super) fn misfit(
    residuals: &[LeaveOneOut],
    values: &Matrix,
    floor: f64,
    at: &[f64],
    tuning: &NoiseTuning,
) -> (f64, Vec<f64>) {
    let mut slopes = product(values.t(), Matrix::from_columns(values.rows(), 1, at[1..].to_vec()).view());
    let mut cost = 0.0;
    for (slope, one) in slopes.data_mut().iter_mut().zip(residuals) {
        let noise = (at[0] + *slope).min(100.0).exp();
        let variance = floor + noise + one.model_variance;
        let ratio = one.residual.powi(2) / (variance * (tuning.fitting_dof - 2.0));
        cost += 0.5 * (variance.ln() + (tuning.fitting_dof + 1.0) * ratio.ln_1p());
        *slope = 0.5 * noise / variance * (1.0 - (tuning.fitting_dof + 1.0) * ratio / (1.0 + ratio));
    }
    let mut gradient = vec![slopes.data().iter().sum()];
    gradient.extend(product(values.view(), slopes.view()).data());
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
