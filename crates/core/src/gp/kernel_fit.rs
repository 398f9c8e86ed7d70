//! One channel's kernel, fitted by exact marginal likelihood on a subset of the steps.
//!
//! k(x, x') = signal · shape(‖(x − x') / ℓ‖) + linear · xᵀx' + 1, on standardised changes.

use std::ops::Range;

use plumbline_runs::{Matrix, Result};
use serde::{Deserialize, Serialize};

use super::features::rounded;
use crate::numeric::kernel::{Shape, lower_squared_distances};
use crate::numeric::linalg::{cholesky, invert_lower, lower_gram, product, ridge_weights};
use crate::numeric::optimise::{Effort, minimise};
use crate::numeric::{Algebra, dot, mean, numerical_failure, squared_norm};
use crate::types::{KernelTuning, TrainingControl};

/// The least noise variance, as a share of the variance of the changes.
pub const NOISE_FLOOR: f64 = 1e-8;
/// Or once no slope is above this for each step, which is far below what chance leaves open.
const GRADIENT_TOLERANCE: f64 = 1e-3;

/// Turns a channel's changes into numbers of about unit size.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ChangeScale {
    pub centre: f64,
    pub scale: f64,
    /// The least noise variance that is believed, standardised.
    pub floor: f64,
}

impl ChangeScale {
    /// `None` for a channel that never changes.
    pub fn of(changes: impl Iterator<Item = f64> + Clone) -> Option<Self> {
        let centre = mean(changes.clone());
        let scale =
            mean(changes.clone().map(|change| (change - centre).powi(2))).sqrt().max(1e-3 * centre.abs());
        // A sensor that often repeats a reading is quantised, and rounding is noise of its own.
        let smallest =
            changes.clone().map(f64::abs).filter(|&change| change > 0.0).fold(f64::INFINITY, f64::min);
        let quantum =
            if changes.clone().any(|change| change == 0.0) { rounded(smallest / scale) } else { 0.0 };
        (scale > 1e-120).then_some(Self {
            centre,
            scale,
            floor: (quantum * quantum / 12.0).clamp(NOISE_FLOOR, 1.0),
        })
    }

    /// The least and greatest variance of noise that is learnt. It may make up all of the changes.
    pub fn noise_bounds(self) -> (f64, f64) {
        (self.floor, 2.0)
    }

    pub fn standardised(self, changes: impl Iterator<Item = f64>) -> Vec<f64> {
        changes.map(|change| rounded((change - self.centre) / self.scale)).collect()
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KernelPrior {
    /// `None` leaves only the linear part.
    pub shape: Option<Shape>,
    pub signal: f64,
    pub linear: f64,
    pub noise: f64,
    pub inverse_lengths: Vec<f64>,
}

pub struct KernelFit<'a> {
    /// features × steps
    pub features: &'a Matrix,
    pub targets: &'a [f64],
    pub shape: Option<Shape>,
    /// The least and the greatest noise variance. They are equal when the noise is stated.
    pub noise: (f64, f64),
    pub tuning: &'a KernelTuning,
}

impl KernelFit<'_> {
    pub fn fit(&self, iterations: u64, control: &TrainingControl) -> Result<KernelPrior> {
        let dimensions = self.features.rows();
        let linear_kernel = product(self.features.t(), self.features.view());
        let (unexplained, weight_variance) = self.linear_fit()?;
        let mut start = vec![unexplained.ln(), weight_variance.ln(), (0.3 * unexplained).ln()];
        let mut bounds = vec![
            (1e-10f64.ln(), 1e3f64.ln()),
            (1e-8f64.ln(), 1e3f64.ln()),
            (self.noise.0.ln(), self.noise.1.ln()),
        ];
        start.resize(3 + dimensions, typical_ln_length(dimensions));
        bounds.resize(3 + dimensions, (0.05f64.ln(), 1e3f64.ln()));

        let effort = Effort { iterations, gradient_tolerance: GRADIENT_TOLERANCE };
        let best = minimise(&start, &bounds, effort, |at| {
            control.check().ok().and_then(|()| self.cost(&linear_kernel, unexplained, at))
        });
        control.check()?;
        Ok(self.prior_at(&best.ok_or_else(numerical_failure)?.at))
    }

    /// The posterior mean at other points.
    pub fn predict(&self, prior: &KernelPrior, points: &Matrix) -> Result<Vec<f64>> {
        let mut covariance = prior.covariance(self.features, self.features);
        covariance.add_to_diagonal(prior.noise + jitter(&covariance));
        let inverse = invert_lower(&cholesky(covariance)?);
        let weights = product(inverse.t(), product(inverse.view(), self.target_column().view()).view());
        Ok(product(prior.covariance(self.features, points).t(), weights.view()).data().to_vec())
    }

    fn target_column(&self) -> Matrix {
        Matrix::from_columns(self.targets.len(), 1, self.targets.to_vec())
    }

    /// What least squares leaves unexplained, and the mean square of its weights.
    fn linear_fit(&self) -> Result<(f64, f64)> {
        let weights = ridge_weights(self.features, self.targets, 1e-6)?;
        let squares = self
            .targets
            .iter()
            .enumerate()
            .map(|(step, y)| (y - dot(&weights, self.features.col(step))).powi(2));
        let unexplained =
            squares.sum::<f64>() / self.targets.len().saturating_sub(weights.len()).max(1) as f64;
        Ok((unexplained.clamp(1e-7, 1.0), mean(weights.iter().map(|w| w * w)).clamp(1e-3, 10.0)))
    }

    /// `at` holds the logarithms of signal, linear, noise and the length scales.
    fn prior_at(&self, at: &[f64]) -> KernelPrior {
        KernelPrior {
            shape: self.shape,
            signal: if self.shape.is_some() { at[0].exp() } else { 0.0 },
            linear: at[1].exp(),
            noise: at[2].exp(),
            inverse_lengths: at[3..].iter().map(|ln_length| (-ln_length).exp()).collect(),
        }
    }

    /// The negative log posterior a step, and its gradient.
    pub(super) fn cost(
        &self,
        linear_kernel: &Matrix,
        unexplained: f64,
        at: &[f64],
    ) -> Option<(f64, Vec<f64>)> {
        let (prior, count) = (self.prior_at(at), self.targets.len());
        let shape = prior.shape.unwrap_or(Shape::SquaredExponential);
        let scaled = prior.scaled(self.features);
        let mut kernel = lower_squared_distances(&scaled);
        let separate_slopes = shape.slopes_if_different(&kernel);
        shape.apply(&mut kernel);
        let slopes = separate_slopes.as_ref().unwrap_or(&kernel);

        let mut covariance = Matrix::zeros(count, count);
        for (col, packed) in lower_columns(count) {
            let terms = kernel.data()[packed].iter().zip(&linear_kernel.col(col)[col..]);
            for (entry, (curved, straight)) in covariance.col_mut(col)[col..].iter_mut().zip(terms) {
                *entry = prior.signal * curved + prior.linear * straight + 1.0;
            }
        }
        covariance.add_to_diagonal(prior.noise + jitter(&covariance));
        let factor = cholesky(covariance).ok()?;
        let inverse = invert_lower(&factor);
        let whitened = product(inverse.view(), self.target_column().view());
        let mut cost =
            0.5 * squared_norm(whitened.data()) + (0..count).map(|i| factor[(i, i)].ln()).sum::<f64>();

        // ∂cost/∂θ = Σ W ∘ ∂K/∂θ, with W the lower triangle of K⁻¹ − ααᵀ and its diagonal halved.
        let mut weights = lower_gram(&inverse);
        let alpha = product(inverse.t(), whitened.view()).into_data();
        let mut gradient = vec![0.0; 3];
        for (col, packed) in lower_columns(count) {
            let column = &mut weights.col_mut(col)[col..];
            column.iter_mut().zip(&alpha[col..]).for_each(|(weight, other)| *weight -= alpha[col] * other);
            column[0] *= 0.5;
            gradient[0] += prior.signal * dot(column, &kernel.data()[packed.clone()]);
            gradient[1] += prior.linear * dot(column, &linear_kernel.col(col)[col..]);
            gradient[2] += prior.noise * column[0];
            // The length scales' gradients all have this factor.
            column.iter_mut().zip(&slopes.data()[packed]).for_each(|(weight, slope)| *weight *= slope);
        }
        // Left alone, the fit would often rule out all curvature that the data cannot prove, and the
        // model would be too sure of itself.
        let shortfall = (at[0] - unexplained.ln()).min(0.0) / self.tuning.prior_spread;
        cost += 0.5 * shortfall * shortfall;
        gradient[0] += shortfall / self.tuning.prior_spread;

        for (ln_length, slope) in at[3..].iter().zip(length_slopes(&scaled, &weights)) {
            let deviation = (ln_length - typical_ln_length(scaled.rows())) / self.tuning.prior_spread;
            cost += 0.5 * deviation * deviation;
            gradient.push(prior.signal * slope + deviation / self.tuning.prior_spread);
        }
        Some((cost / count as f64, gradient.iter().map(|slope| slope / count as f64).collect()))
    }
}

impl KernelPrior {
    fn scaled(&self, features: &Matrix) -> Matrix {
        let mut scaled = features.clone();
        scaled.scale_rows(&self.inverse_lengths);
        scaled
    }

    fn covariance(&self, left: &Matrix, right: &Matrix) -> Matrix {
        let shape = self.shape.unwrap_or(Shape::SquaredExponential);
        let mut covariance = shape.between(&self.scaled(left).transposed(), &self.scaled(right));
        for (entry, linear) in covariance.data_mut().iter_mut().zip(product(left.t(), right.view()).data()) {
            *entry = self.signal * *entry + self.linear * linear + 1.0;
        }
        covariance
    }
}

/// Each column of a lower triangle, and where it lies in a list of them all.
fn lower_columns(size: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    let start = move |col: usize| col * (2 * size + 1 - col) / 2;
    (0..size).map(move |col| (col, start(col)..start(col + 1)))
}

/// For each feature, Σ weightᵢⱼ (xᵢ − xⱼ)², with the weights in a lower triangle.
fn length_slopes(scaled: &Matrix, weights: &Matrix) -> Vec<f64> {
    let (mut totals, ones) = (vec![0.0; weights.cols()], vec![1.0; weights.cols()]);
    for col in 0..weights.cols() {
        let column = &weights.col(col)[col..];
        totals[col..].iter_mut().zip(column).for_each(|(total, weight)| *total += weight);
        totals[col] += dot(column, &ones[col..]);
    }
    let crossed = product(scaled.view(), weights.view());
    let slope = |feature: usize| {
        let terms = scaled.row(feature).zip(crossed.row(feature)).zip(&totals);
        terms.map(|((x, crossed), total)| x * (x * total - 2.0 * crossed)).sum()
    };
    (0..scaled.rows()).map(slope).collect()
}

/// Distances grow with the root of the dimension, so length scales should too.
fn typical_ln_length(dimensions: usize) -> f64 {
    (2.0 * (dimensions as f64).sqrt()).ln()
}

/// A little more than the rounding error of the factorisation.
fn jitter(covariance: &Matrix) -> f64 {
    1e-14 * (0..covariance.rows()).map(|i| covariance[(i, i)]).sum::<f64>()
}
