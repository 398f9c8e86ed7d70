//! The marginal likelihood at one length scale, through the kernel matrix's eigenvalues.
//!
//! With K ≈ ΨᵀΨ and ΨΨᵀ = diag(λ), each channel's likelihood is a sum over λ. Trying another σf
//! or noise level then costs next to nothing, and all channels share the expensive part.

use std::f64::consts::TAU;

use plumbline_runs::{Matrix, Result};
use rayon::prelude::*;

use super::transitions::Transitions;
use crate::numeric::basis::{Accuracy, Basis, Points};
use crate::numeric::kernel::{Shape, squared_distances};
use crate::numeric::linalg::{add_outer_lower, add_product, eigen, product, solve_lower_transposed};
use crate::numeric::{Algebra, blocks, dot, squared_norm};
use crate::types::TrainingControl;

/// Eq. 9 of the paper, without its noise term, which belongs only on the training matrix's diagonal.
pub const SHAPE: Shape = Shape::SquaredExponential;
/// Just above rounding, so that the low-rank form is exact for all purposes.
const TOLERANCE: f64 = 1e-13;
/// Up to this many transitions are modelled exactly, whatever their rank.
pub const MAX_RANK: usize = 2048;

/// The kernel matrix's eigenvalues and eigenvectors at one length scale, in low-rank form.
pub struct Eigendecomposition<'a> {
    pub data: &'a Transitions,
    pub length_scale: f64,
    pub basis: Basis,
    /// ψ(x) = rotation · k(centres, x)
    pub rotation: Matrix,
    pub eigenvalues: Vec<f64>,
    /// Ψ y: rank × channels
    projections: Matrix,
    target_squares: Vec<f64>,
    /// The mean prior variance that the basis leaves out, as a share of σf².
    pub remainder: f64,
}

/// One channel's log likelihood, and its derivatives by ln σf² and by the log noise variance.
pub struct Likelihood {
    pub value: f64,
    pub by_signal: f64,
    pub by_noise: f64,
}

impl<'a> Eigendecomposition<'a> {
    pub fn new(data: &'a Transitions, length_scale: f64, control: &TrainingControl) -> Result<Self> {
        let scaled = |mut points: Matrix| {
            points.scale(1.0 / length_scale);
            Points::prior(points)
        };
        // Bounds the work, count × rank², for large data sets of high rank.
        let affordable = (1e11 / data.count() as f64).sqrt() as usize;
        let accuracy = Accuracy { tolerance: TOLERANCE, max_size: affordable.min(MAX_RANK) };
        let basis = Basis::covering(SHAPE, accuracy, data.count(), 4096, |indices| {
            scaled(data.points.select_cols(indices))
        });

        let (rank, channels) = (basis.size(), data.changes.rows());
        let (mut gram, mut moments) = (Matrix::zeros(rank, rank), Matrix::zeros(rank, channels));
        let parts = in_parts(data.count(), |part| {
            let (mut gram, mut moments) = (gram.clone(), moments.clone());
            for block in part {
                control.check()?;
                let values = basis.values(&scaled(data.points.col_range(block.clone())));
                add_outer_lower(&mut gram, 1.0, values.view());
                add_product(&mut moments, 1.0, values.view(), data.changes.col_range(block).t());
            }
            Ok((gram, moments))
        })?;
        for (part_gram, part_moments) in &parts {
            gram.add(part_gram);
            moments.add(part_moments);
        }

        let (eigenvalues, mut vectors) = eigen(&gram)?;
        control.check()?;
        let projections = product(vectors.t(), moments.view());
        solve_lower_transposed(basis.factor(), vectors.view_mut());
        let explained = eigenvalues.iter().sum::<f64>() / data.count() as f64;
        Ok(Self {
            data,
            length_scale,
            remainder: if basis.capped { (1.0 - explained).max(0.0) } else { 0.0 },
            basis,
            rotation: vectors.transposed(),
            eigenvalues,
            projections,
            target_squares: (0..channels).map(|c| data.changes.row(c).map(|y| y * y).sum()).collect(),
        })
    }

    /// Both arguments are variances.
    pub fn likelihood(&self, channel: usize, signal: f64, noise: f64) -> Likelihood {
        let (count, ratio) = (self.data.count() as f64, noise / signal);
        let (mut ln_determinant, mut explained, mut weight_squares, mut freedom) = (0.0, 0.0, 0.0, 0.0);
        for (eigenvalue, projection) in self.eigenvalues.iter().zip(self.projections.col(channel)) {
            let weight = projection / (eigenvalue + ratio);
            ln_determinant += (eigenvalue / ratio).ln_1p();
            explained += weight * projection;
            weight_squares += weight * weight;
            freedom += eigenvalue / (eigenvalue + ratio);
        }
        let misfit = (self.target_squares[channel] - explained).max(0.0) / noise;
        let by_signal = 0.5 * (weight_squares / signal - freedom);
        Likelihood {
            value: -0.5 * (misfit + ln_determinant + count * (TAU * noise).ln()),
            by_signal,
            by_noise: 0.5 * (misfit - count) - by_signal,
        }
    }

    /// The posterior mean, Eq. 7 of the paper, is `k(x, centres) · weights`: rank × channels.
    pub fn mean_weights(&self, signal: f64, noise: &[f64]) -> Matrix {
        let weights = Matrix::from_fn(self.eigenvalues.len(), noise.len(), |j, channel| {
            self.projections[(j, channel)] / (self.eigenvalues[j] + noise[channel] / signal)
        });
        product(self.rotation.t(), weights.view())
    }

    /// The derivative of the channels' summed log likelihood by ln ℓ.
    ///
    /// Differentiates K ≈ Kxz Kzz⁻¹ Kzx, which keeps the cost linear in the data.
    pub fn by_length_scale(&self, signal: f64, noise: &[f64]) -> Result<f64> {
        let (centres, rotation) = (self.basis.centres(), &self.rotation);
        let kernel_and_derivative = |points: &Matrix| {
            let mut derivative = squared_distances(centres, points);
            let mut kernel = derivative.clone();
            SHAPE.apply(&mut kernel);
            derivative.data_mut().iter_mut().zip(kernel.data()).for_each(|(d, k)| *d *= k);
            (kernel, derivative)
        };
        let weights = self.mean_weights(signal, noise);
        let precisions: Vec<f64> = (self.eigenvalues.iter())
            .map(|eigenvalue| noise.iter().map(|noise| 1.0 / (eigenvalue + noise / signal)).sum())
            .collect();

        let parts = in_parts(self.data.count(), |part| {
            let mut sum = 0.0;
            for block in part {
                let mut points = self.data.points.col_range(block.clone());
                points.scale(1.0 / self.length_scale);
                let (kernel, derivative) = kernel_and_derivative(&points);
                let mut residuals = self.data.changes.col_range(block);
                add_product(&mut residuals, -1.0, weights.t(), kernel.view());
                residuals.scale_rows(&noise.iter().map(|noise| noise.recip()).collect::<Vec<_>>());
                sum += dot(residuals.data(), product(weights.t(), derivative.view()).data());
                let mut values = product(rotation.view(), kernel.view());
                values.scale_rows(&precisions);
                sum -= dot(values.data(), product(rotation.view(), derivative.view()).data());
            }
            Ok(sum)
        })?;

        let (_, at_centres) = kernel_and_derivative(&centres.transposed());
        let fit = dot(weights.data(), product(at_centres.view(), weights.view()).data()) / signal;
        let mut rotated = product(rotation.view(), at_centres.view());
        let shrinkage: Vec<f64> = precisions.iter().zip(&self.eigenvalues).map(|(p, l)| p * l).collect();
        rotated.scale_rows(&shrinkage);
        Ok(parts.iter().sum::<f64>() + 0.5 * (dot(rotated.data(), rotation.data()) - fit))
    }

    /// The mean square of all channels' changes.
    pub fn target_variance(&self) -> f64 {
        squared_norm(self.data.changes.data()) / self.data.changes.data().len() as f64
    }

    pub fn channel_variances(&self) -> impl Iterator<Item = f64> {
        self.target_squares.iter().map(|squares| squares / self.data.count() as f64)
    }
}

/// Shares blocks of the data among threads in a fixed way, so that sums do not depend on timing.
fn in_parts<T: Send>(
    count: usize,
    work: impl Fn(Vec<std::ops::Range<usize>>) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let all: Vec<_> = blocks(count, 256).collect();
    all.par_chunks(all.len().div_ceil(8).max(4)).map(|part| work(part.to_vec())).collect()
}
