//! One channel's Gaussian process in basis-function form, which can take any number of steps.

use std::borrow::Cow;
use std::f64::consts::TAU;
use std::ops::Range;

use plumbline_runs::{Matrix, Result};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::features::Design;
use super::kernel_basis::KernelBasis;
use super::kernel_fit::{ChangeScale, KernelPrior};
use super::noise_fit::{LeaveOneOut, NoiseFit, NoiseSample};
use super::noise_model::{NoiseModel, NoiseStep};
use super::parameter_directions::ParameterDirections;
use super::smooth_basis::SmoothBasis;
use crate::numeric::basis::Accuracy;
use crate::numeric::linalg::{add_outer_lower, add_product, cholesky, solve_lower, solve_lower_transposed};
use crate::numeric::{Algebra, blocks, dot, squared_norm};
use crate::types::{KernelTuning, NoiseTuning, TrainingControl};

/// The basis grows until it leaves out no more than this share of the noise variance.
const ACCURACY: f64 = 0.01;
/// Hidden curvature is broad, so few functions span it.
const HEDGE_FUNCTIONS: usize = 32;

/// All that is fixed before the weights are learnt.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Regression {
    pub channel: usize,
    pub target: ChangeScale,
    /// The features that it takes, or `None` for all. Its prior and its bases know only these.
    #[serde(default)]
    pub features: Option<Vec<usize>>,
    pub prior: KernelPrior,
    pub noise: NoiseModel,
    #[serde(alias = "contour")]
    pub directions: ParameterDirections,
    pub curved: Vec<KernelBasis>,
}

/// The weights have a standard normal prior, and this posterior.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Posterior {
    /// The Cholesky factor of the precision.
    pub factor: Matrix,
    pub mean: Matrix,
}

/// The normal equations of some steps. A run is held out by subtracting its share.
#[derive(Clone)]
pub struct NormalEquations {
    gram: Matrix,
    moments: Matrix,
    /// Σ y² / variance + ln(2π variance)
    constant: f64,
}

/// The basis functions at some steps, standardised.
pub struct Functions {
    /// weights × steps
    pub values: Matrix,
    /// The prior variance that the basis leaves out.
    pub remainder: Vec<f64>,
}

impl Regression {
    /// `sample` holds the steps that centres may be picked from.
    pub fn new(
        channel: usize,
        target: ChangeScale,
        prior: KernelPrior,
        sample: &Matrix,
        max_size: usize,
    ) -> Self {
        let accuracy =
            Accuracy { tolerance: (ACCURACY * prior.noise / prior.signal).clamp(1e-11, 2.0), max_size };
        let curved = prior.shape.map(|shape| {
            KernelBasis::new(shape, prior.signal, prior.inverse_lengths.clone(), sample, accuracy)
        });
        let (noise, directions) = (NoiseModel::even(prior.noise), ParameterDirections::default());
        Self {
            channel,
            target,
            features: None,
            prior,
            noise,
            directions,
            curved: curved.into_iter().collect(),
        }
    }

    /// Allows for curvature that is too faint to show in this many steps.
    ///
    /// With stated noise nothing calibrates the tests, and a run that is quieter than the training
    /// runs would fail on what the fitted kernel has wrongly ruled out.
    pub fn hedge(&mut self, sample: &Matrix, steps: usize, tuning: &KernelTuning) {
        if self.prior.shape.is_some() {
            self.curved.push(KernelBasis::broad(
                tuning.hedge * self.prior.noise / steps as f64,
                sample,
                HEDGE_FUNCTIONS,
            ));
        }
    }

    /// One value for each of so many features, from one for each that it takes.
    pub fn for_all_features(&self, values: &[f64], count: usize, otherwise: f64) -> Vec<f64> {
        let Some(features) = &self.features else { return values.to_vec() };
        (0..count)
            .map(|feature| features.binary_search(&feature).map_or(otherwise, |place| values[place]))
            .collect()
    }

    pub fn basis_size(&self) -> usize {
        self.curved.iter().map(KernelBasis::size).sum()
    }

    pub fn weight_count(&self) -> usize {
        self.basis_size() + self.prior.inverse_lengths.len() + 1
    }

    /// The curved functions, then the features themselves, then a constant.
    pub fn functions(&self, features: &Matrix) -> Functions {
        let features = &*chosen(features, self.features.as_deref());
        let mut remainder = vec![0.0; features.cols()];
        let curved: Vec<Matrix> =
            self.curved.iter().map(|curved| curved.values(features, &mut remainder)).collect();
        let (linear, mut values) =
            (self.prior.linear.sqrt(), Vec::with_capacity(self.weight_count() * features.cols()));
        for step in 0..features.cols() {
            curved.iter().for_each(|curved| values.extend_from_slice(curved.col(step)));
            values.extend(features.col(step).iter().map(|x| linear * x).chain([1.0]));
        }
        Functions { values: Matrix::from_columns(self.weight_count(), features.cols(), values), remainder }
    }

    /// Learns the parameter directions from a sample of the steps and, unless it is stated, the noise from their
    /// leave-one-out residuals.
    pub fn refine(
        &mut self,
        sample: &Design,
        noise: Option<NoiseSample>,
        tuning: &NoiseTuning,
    ) -> Result<()> {
        let Functions { values, remainder } = self.functions(&sample.features);
        let targets = self.target.standardised(sample.changes.row(self.channel));
        let posterior_under = |variances: &[f64]| {
            let mut equations = NormalEquations::none(values.rows());
            equations.add_steps(values.clone(), &targets, variances, 1.0);
            equations.posterior()
        };
        let variances: Vec<f64> = remainder.iter().map(|remainder| remainder + self.prior.noise).collect();
        let posterior = posterior_under(&variances)?;
        let directions = ParameterDirections::fit(
            &chosen(&sample.features, self.features.as_deref()),
            &posterior.predict(&values),
        )?;
        self.directions = ParameterDirections {
            slopes: self.for_all_features(&directions.slopes, sample.features.rows(), 0.0),
            ..directions
        };
        let Some(noise) = noise else { return Ok(()) };

        let mut fit = NoiseFit::new(noise, &remainder, self.prior.noise, self.target.floor, tuning);
        let unusual: Vec<f64> = remainder.iter().map(|&remainder| fit.model.unusual(remainder)).collect();
        let leave_each_out = |posterior: &Posterior, variances: &[f64]| {
            let (means, loadings) = (posterior.predict(&values), posterior.loadings(values.clone()));
            let leave_out = |step: usize| {
                let kept = (1.0 - squared_norm(loadings.col(step)) / variances[step]).max(1e-9);
                let model_variance = unusual[step] + variances[step] * (1.0 / kept - 1.0);
                LeaveOneOut { residual: (targets[step] - means[step]) / kept, model_variance }
            };
            (0..targets.len()).map(leave_out).collect::<Vec<_>>()
        };
        let residuals = leave_each_out(&posterior, &variances);
        fit.fit_shape(&residuals);
        fit.fit_level(&residuals);
        if fit.model.is_uneven() {
            // The quiet steps now count for more, so they are predicted better than before.
            let variances: Vec<f64> = unusual
                .iter()
                .enumerate()
                .map(|(step, unusual)| unusual + fit.model.variance(fit.step(step)))
                .collect();
            let residuals = leave_each_out(&posterior_under(&variances)?, &variances);
            fit.refit_shape(&residuals);
            fit.fit_level(&residuals);
        }
        self.noise = fit.model;
        Ok(())
    }

    /// The equations of all steps. The work is split in a fixed way, so that sums do not depend on timing.
    pub fn equations(
        &self,
        design: &Design,
        smooth: &SmoothBasis,
        control: &TrainingControl,
    ) -> Result<NormalEquations> {
        let parts: Vec<_> =
            blocks(design.features.cols(), design.features.cols().div_ceil(16).max(4096)).collect();
        let parts = parts.into_par_iter().map(|part| {
            let mut equations = NormalEquations::none(self.weight_count());
            self.add_to(&mut equations, design, smooth, part, 1.0, control).map(|()| equations)
        });
        let mut total = NormalEquations::none(self.weight_count());
        for part in parts.collect::<Result<Vec<_>>>()? {
            total.gram.add(&part.gram);
            total.moments.add(&part.moments);
            total.constant += part.constant;
        }
        Ok(total)
    }

    /// Adds some steps, or with a `sign` of −1 takes them out.
    pub fn add_to(
        &self,
        equations: &mut NormalEquations,
        design: &Design,
        smooth: &SmoothBasis,
        steps: Range<usize>,
        sign: f64,
        control: &TrainingControl,
    ) -> Result<()> {
        for block in blocks(steps.len(), 256).map(|block| steps.start + block.start..steps.start + block.end)
        {
            control.check()?;
            let features = design.features.col_range(block.clone());
            let Functions { values, remainder: mut variances } = self.functions(&features);
            let smooth =
                if self.noise.is_uneven() { smooth.values(&features) } else { Matrix::zeros(0, block.len()) };
            for (step, variance) in variances.iter_mut().enumerate() {
                let (tick, remainder) = (design.ticks[block.start + step], *variance);
                *variance = self.noise.unusual(remainder)
                    + self.noise.variance(NoiseStep { smooth: smooth.col(step), tick, remainder });
            }
            let targets = self.target.standardised(block.map(|step| design.changes[(self.channel, step)]));
            equations.add_steps(values, &targets, &variances, sign);
        }
        Ok(())
    }

    /// The gradient of the predicted change by the features, in the user's units: features × steps.
    pub fn gradient(&self, posterior: &Posterior, features: &Matrix) -> Matrix {
        let (mut weights, straight) = posterior.mean.data().split_at(self.basis_size());
        let mut gradient = Matrix::from_fn(features.rows(), features.cols(), |feature, _| {
            self.prior.linear.sqrt() * straight[feature]
        });
        for curved in &self.curved {
            let basis_weights;
            (basis_weights, weights) = weights.split_at(curved.size());
            gradient.add(&curved.gradient(basis_weights, features));
        }
        gradient.scale(self.target.scale);
        gradient
    }
}

/// Some rows of features × steps, or with `None` all.
pub fn chosen<'a>(all: &'a Matrix, features: Option<&[usize]>) -> Cow<'a, Matrix> {
    let rows = |rows: &[usize]| Matrix::from_fn(rows.len(), all.cols(), |row, step| all[(rows[row], step)]);
    features.map_or(Cow::Borrowed(all), |features| Cow::Owned(rows(features)))
}

impl NormalEquations {
    fn none(weights: usize) -> Self {
        Self { gram: Matrix::zeros(weights, weights), moments: Matrix::zeros(weights, 1), constant: 0.0 }
    }

    fn add_steps(&mut self, mut values: Matrix, targets: &[f64], variances: &[f64], sign: f64) {
        let mut weighted = Matrix::zeros(targets.len(), 1);
        for (step, (target, variance)) in targets.iter().zip(variances).enumerate() {
            let weight = variance.sqrt().recip();
            values.col_mut(step).iter_mut().for_each(|value| *value *= weight);
            weighted[(step, 0)] = target * weight;
            self.constant += sign * (target * target / variance + (TAU * variance).ln());
        }
        add_outer_lower(&mut self.gram, sign, values.view());
        add_product(&mut self.moments, sign, values.view(), weighted.view());
    }

    pub fn posterior(&self) -> Result<Posterior> {
        let mut precision = self.gram.clone();
        // The second term outweighs the rounding left by subtracting a run.
        (0..precision.rows()).for_each(|i| precision[(i, i)] += 1.0 + 1e-12 * self.gram[(i, i)].abs());
        let factor = cholesky(precision)?;
        let mut mean = self.moments.clone();
        solve_lower(&factor, mean.view_mut());
        solve_lower_transposed(&factor, mean.view_mut());
        Ok(Posterior { factor, mean })
    }

    /// Of the standardised changes.
    pub fn log_likelihood(&self, posterior: &Posterior) -> f64 {
        let ln_determinant: f64 = (0..self.gram.rows()).map(|i| 2.0 * posterior.factor[(i, i)].ln()).sum();
        -0.5 * (self.constant - dot(self.moments.data(), posterior.mean.data()) + ln_determinant)
    }
}

impl Posterior {
    /// The posterior mean of the standardised changes: Eq. 7 of the paper, in terms of the basis functions.
    pub fn predict(&self, values: &Matrix) -> Vec<f64> {
        (0..values.cols()).map(|step| dot(values.col(step), self.mean.data())).collect()
    }

    /// How the model's error at each step loads on independent standard normal weights.
    /// Products of these loadings give the covariance in Eq. 16 of the paper, as far as the basis spans it.
    pub fn loadings(&self, mut values: Matrix) -> Matrix {
        solve_lower(&self.factor, values.view_mut());
        values
    }
}
