//! z = L⁻¹ ε in time linear in the run's length.
//!
//! The residual covariance is Σ = N + HᵀH, with N block-tridiagonal noise and H the loadings on a
//! few basis weights. N's factor is applied step by step. What is left, I + H̃ᵀH̃, is the covariance
//! of a regression, whose Cholesky factor a Kalman filter over the weights applies block by block.
//! The product of the two lower factors is Σ's own, so z is the same as in the dense form.

use std::ops::Range;

use super::error::{Error, Result};
use super::noise::Noise;
use super::numeric::linalg::{add_product, cholesky, invert_lower, product};
use super::numeric::{Matrix, squared_norm};

/// The sets of channels that must be whitened together.
pub fn channel_groups(noise: &Noise) -> impl Iterator<Item = Range<usize>> {
    let channels = noise.channels();
    super::numeric::blocks(channels, if noise.couples_channels() { channels } else { 1 })
}

/// The noise of one step, for one group of channels.
pub struct StepNoise<'a> {
    noise: &'a Noise,
    group: Range<usize>,
    /// N[k,k] = A Σv Aᵀ + Σv + Σw
    pub own: Matrix,
    /// N[k,k−1] = −A Σv
    pub link: Matrix,
}

impl<'a> StepNoise<'a> {
    pub fn new(noise: &'a Noise, group: Range<usize>) -> Self {
        let zeros = Matrix::zeros(group.len(), group.len());
        Self { noise, group, own: zeros.clone(), link: zeros }
    }

    /// Moves to a step. `slopes` is ∂F/∂x row by row, or empty when there is no observation noise.
    pub fn set(&mut self, slopes: &[f64]) {
        let (size, first) = (self.group.len(), self.group.start);
        let Noise { process, observation } = self.noise;
        for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
            self.own[(i, j)] = process[(first + i, first + j)] + observation[(first + i, first + j)];
        }
        for (i, slope) in slopes.chunks_exact(size).enumerate() {
            for j in 0..size {
                let through: f64 = slope.iter().zip(observation.col(j)).map(|(a, v)| a * v).sum();
                self.link[(i, j)] = -observation[(i, j)] - through;
            }
        }
        for (j, slope) in slopes.chunks_exact(size).enumerate() {
            for i in 0..size {
                let through: f64 = slope.iter().zip(self.link.row(i)).map(|(a, l)| a * l).sum();
                self.own[(i, j)] -= self.link[(i, j)] + through;
            }
        }
    }
}

/// Consecutive steps of one group of channels. Its members are numbered from 0.
pub struct Block<'a> {
    /// For each member, basis size × steps: how its residual loads on unit-variance weights.
    pub loadings: &'a [Matrix],
    /// members × steps: variance that is independent of everything else and not in `Noise`.
    pub extra_variance: &'a Matrix,
    /// members² × steps, or no rows: see `StepNoise::set`.
    pub slopes: &'a Matrix,
    /// Whether each step starts at the sample where the one before ended.
    pub follows: &'a [bool],
    pub is_last: bool,
}

pub struct Whitener<'a> {
    step_noise: StepNoise<'a>,
    /// The previous step's diagonal block of N's factor.
    factor: Matrix,
    /// The previous step's loadings and values, whitened by N.
    previous: Matrix,
    /// The weights' covariance and, for each row of values, their mean. `None` before any step.
    posterior: Option<(Matrix, Matrix)>,
}

impl<'a> Whitener<'a> {
    pub fn new(noise: &'a Noise, group: Range<usize>) -> Self {
        Self {
            factor: Matrix::identity(group.len()),
            step_noise: StepNoise::new(noise, group),
            previous: Matrix::default(),
            posterior: None,
        }
    }

    /// How many steps a block should hold.
    pub fn block_steps(members: usize) -> usize {
        32usize.div_ceil(members)
    }

    /// Applies L⁻¹ to each row of `values`, whose columns go step by step, then member by member.
    ///
    /// Also returns the diagonal of the stated noise, members × steps.
    pub fn push(&mut self, block: &Block, values: &Matrix) -> Result<(Matrix, Matrix)> {
        let weights: usize = block.loadings.iter().map(Matrix::rows).sum();
        let (stacked, noise_variance) = self.whiten_noise(block, values, weights)?;
        let loadings = stacked.view().subrows(0, weights);
        let mut innovations = Matrix::from_fn(values.rows(), values.cols(), |i, j| stacked[(weights + i, j)]);

        let spread = self.posterior.as_ref().map(|(covariance, means)| {
            add_product(&mut innovations, -1.0, means.t(), loadings);
            product(covariance.view(), loadings)
        });
        let spread = spread.as_ref().map_or(loadings, Matrix::view);
        let inverse = inverse_factor(product(loadings.transpose(), spread), &stacked, weights)?;
        let whitened = product(innovations.view(), inverse.t());

        if !block.is_last {
            let gain = product(spread, inverse.t());
            let (covariance, means) = self
                .posterior
                .get_or_insert_with(|| (Matrix::identity(weights), Matrix::zeros(weights, values.rows())));
            add_product(covariance, -1.0, gain.view(), gain.t());
            add_product(means, 1.0, gain.view(), whitened.t());
        }
        Ok((whitened, noise_variance))
    }

    /// Stacks the loadings on the values and applies the inverse of N's factor to both.
    fn whiten_noise(&mut self, block: &Block, values: &Matrix, weights: usize) -> Result<(Matrix, Matrix)> {
        let (members, steps) = (block.loadings.len(), block.follows.len());
        let height = weights + values.rows();
        let mut stacked = Matrix::zeros(height, members * steps);
        let mut noise_variance = Matrix::zeros(members, steps);
        if self.previous.cols() == 0 {
            self.previous = Matrix::zeros(height, members);
        }
        for (step, columns) in stacked.data_mut().chunks_exact_mut(height * members).enumerate() {
            self.step_noise.set(block.slopes.col(step));
            for member in 0..members {
                noise_variance[(member, step)] = self.step_noise.own[(member, member)];
                self.step_noise.own[(member, member)] += block.extra_variance[(member, step)];
            }
            let linked = block.follows[step] && block.slopes.rows() > 0;
            self.factor_step(linked)?;

            let mut offset = 0;
            for (member, loading) in block.loadings.iter().enumerate() {
                let (done, rest) = columns.split_at_mut(member * height);
                let column = &mut rest[..height];
                column[offset..offset + loading.rows()].copy_from_slice(loading.col(step));
                column[weights..].copy_from_slice(values.col(step * members + member));
                offset += loading.rows();
                for other in (0..members).filter(|_| linked) {
                    subtract(column, self.step_noise.link[(member, other)], self.previous.col(other));
                }
                for (other, earlier) in done.chunks_exact(height).enumerate() {
                    subtract(column, self.factor[(member, other)], earlier);
                }
                let scale = 1.0 / self.factor[(member, member)];
                column.iter_mut().for_each(|value| *value *= scale);
            }
            self.previous.data_mut().copy_from_slice(columns);
        }
        Ok((stacked, noise_variance))
    }

    /// One step of the block-bidiagonal Cholesky factorisation. `link` becomes the factor's block.
    ///
    /// Written out because the blocks are tiny, and a library call would cost more than the work.
    fn factor_step(&mut self, linked: bool) -> Result<()> {
        let StepNoise { own, link, .. } = &mut self.step_noise;
        let (factor, size) = (&mut self.factor, own.rows());
        let row_product =
            |a: &Matrix, i, b: &Matrix, j, count| (0..count).map(|k| a[(i, k)] * b[(j, k)]).sum::<f64>();
        for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))).filter(|_| linked) {
            link[(i, j)] = (link[(i, j)] - row_product(link, i, factor, j, j)) / factor[(j, j)];
        }
        for (i, j) in (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let carried = if linked { row_product(link, i, link, j, size) } else { 0.0 };
            let rest = own[(i, j)] - carried - row_product(factor, i, factor, j, j);
            // A singular stated covariance leaves only rounding here.
            factor[(i, j)] =
                if i == j { rest.max(1e-12 * own[(i, i)]).sqrt() } else { rest / factor[(j, j)] };
        }
        if (0..size).all(|i| factor[(i, i)].is_normal()) { Ok(()) } else { Err(Error::Numerical) }
    }
}

fn subtract(target: &mut [f64], factor: f64, other: &[f64]) {
    target.iter_mut().zip(other).for_each(|(value, other)| *value -= factor * other);
}

/// The inverse Cholesky factor of I + `explained`, which is well conditioned from below.
///
/// Far outside the training data the loadings dwarf the noise, and rounding in the filter can
/// outweigh the identity. It is then raised to the size of that rounding.
fn inverse_factor(explained: Matrix, stacked: &Matrix, weights: usize) -> Result<Matrix> {
    for rounding in [0.0, 1e-14, 1e-11, 1e-8] {
        let mut covariance = explained.clone();
        for i in 0..covariance.rows() {
            let size = if rounding > 0.0 { squared_norm(&stacked.col(i)[..weights]) } else { 0.0 };
            covariance[(i, i)] += 1.0 + rounding * size;
        }
        if let Ok(factor) = cholesky(covariance) {
            return Ok(invert_lower(&factor));
        }
    }
    Err(Error::Numerical)
}
