//! z = L⁻¹ ε in time linear in the run's length: the whitening of Eq. 24 of the paper.
//!
//! The residual covariance is Σ = N + HᵀH, with N block-tridiagonal noise and H the loadings on a
//! few basis weights. N's factor is applied step by step. What is left, I + H̃ᵀH̃, is the covariance
//! of a regression, whose Cholesky factor a Kalman filter over the weights applies block by block.
//! The product of the two lower factors is Σ's own, so z is the same as in the dense form.

use std::ops::Range;

use plumbline_runs::{Matrix, Result};

use crate::numeric::linalg::{
    add_outer_lower, add_product, cholesky, eliminate, invert_lower, lower_product, product,
};
use crate::numeric::{Algebra, numerical_failure, squared_norm};
use crate::types::Noise;

/// The sets of channels that must be whitened together.
pub fn channel_groups(noise: &Noise) -> impl Iterator<Item = Range<usize>> {
    let channels = noise.channels();
    crate::numeric::blocks(channels, if noise.couples_channels() { channels } else { 1 })
}

/// The noise of one step, for one group of channels: Eq. 22 of the paper without the model's error.
pub struct StepNoise<'a> {
    noise: &'a Noise,
    group: Range<usize>,
    /// Σv + Σw
    at_rest: Matrix,
    /// N[k,k] = A Σv Aᵀ + Σv + Σw
    pub diagonal: Matrix,
    /// N[k,k−1] = −A Σv
    pub link: Matrix,
}

impl<'a> StepNoise<'a> {
    pub fn new(noise: &'a Noise, group: Range<usize>) -> Self {
        let zeros = Matrix::zeros(group.len(), group.len());
        let entry = |i, j| noise.process[(i, j)] + noise.observation[(i, j)];
        let at_rest =
            Matrix::from_fn(group.len(), group.len(), |i, j| entry(group.start + i, group.start + j));
        Self { noise, group, at_rest, diagonal: zeros.clone(), link: zeros }
    }

    /// Moves to a step. `slopes` is ∂F/∂x row by row, or empty when there is no observation noise.
    pub fn set(&mut self, slopes: &[f64]) {
        // With the size known at compile time, the loops unroll.
        match self.group.len() {
            1 => self.set_sized(slopes, 1),
            2 => self.set_sized(slopes, 2),
            size => self.set_sized(slopes, size),
        }
    }

    #[inline(always)]
    fn set_sized(&mut self, slopes: &[f64], size: usize) {
        let (diagonal, link) =
            (&mut self.diagonal.data_mut()[..size * size], &mut self.link.data_mut()[..size * size]);
        diagonal.copy_from_slice(&self.at_rest.data()[..size * size]);
        if slopes.is_empty() {
            return;
        }
        let (slopes, observation) = (&slopes[..size * size], &self.noise.observation.data()[..size * size]);
        for i in 0..size {
            for j in 0..size {
                let through: f64 = (0..size).map(|k| slopes[i * size + k] * observation[j * size + k]).sum();
                link[j * size + i] = -observation[j * size + i] - through;
            }
            for j in 0..size {
                let through: f64 = (0..size).map(|k| link[k * size + i] * slopes[j * size + k]).sum();
                diagonal[j * size + i] -= link[j * size + i] + through;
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

    pub fn noise(&self) -> &'a Noise {
        self.step_noise.noise
    }

    pub fn group(&self) -> Range<usize> {
        self.step_noise.group.clone()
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
        let mut innovations = stacked.row_range(weights..weights + values.rows());
        let mut spread = loadings;
        if let Some((_, means)) = &self.posterior {
            add_product(&mut innovations, -1.0, means.t(), loadings);
            spread = stacked.view().subrows(weights + values.rows(), weights);
        }
        let inverse = inverse_factor(lower_product(loadings.transpose(), spread), &stacked, weights)?;
        let whitened = product(innovations.view(), inverse.t());

        if !block.is_last {
            let gain = product(spread, inverse.t());
            let prior = || (Matrix::identity(weights), Matrix::zeros(weights, values.rows()));
            let (covariance, means) = self.posterior.get_or_insert_with(prior);
            add_outer_lower(covariance, -1.0, gain.view());
            covariance.mirror_lower();
            add_product(means, 1.0, gain.view(), whitened.t());
        }
        Ok((whitened, noise_variance))
    }

    /// Stacks the loadings H, the values and, after the first block, P H with P the weights'
    /// covariance. Then applies the inverse of N's factor to all three.
    ///
    /// P is applied first because each column of H is then still zero outside its own member.
    fn whiten_noise(&mut self, block: &Block, values: &Matrix, weights: usize) -> Result<(Matrix, Matrix)> {
        let (members, steps, top) = (block.loadings.len(), block.follows.len(), weights + values.rows());
        let offset = |member: usize| block.loadings[..member].iter().map(Matrix::rows).sum::<usize>();
        let height = top + self.posterior.as_ref().map_or(0, |_| weights);
        let (mut previous, mut spreads) = (Matrix::zeros(height, members), Vec::new());
        if let Some((covariance, _)) = &self.posterior {
            for (member, loading) in block.loadings.iter().enumerate() {
                spreads
                    .push(product(covariance.view().subcols(offset(member), loading.rows()), loading.view()));
            }
            if block.slopes.rows() > 0 {
                let carried = product(covariance.view(), self.previous.view().subrows(0, weights));
                for member in 0..members {
                    previous.col_mut(member)[..top].copy_from_slice(&self.previous.col(member)[..top]);
                    previous.col_mut(member)[top..].copy_from_slice(carried.col(member));
                }
            }
        }

        let mut stacked = Matrix::zeros(height, members * steps);
        let mut noise_variance = Matrix::zeros(members, steps);
        for step in 0..steps {
            self.step_noise.set(block.slopes.col(step));
            for member in 0..members {
                noise_variance[(member, step)] = self.step_noise.diagonal[(member, member)];
                self.step_noise.diagonal[(member, member)] += block.extra_variance[(member, step)];
            }
            let linked = block.follows[step] && block.slopes.rows() > 0;
            self.factor_step(linked)?;

            for (member, loading) in block.loadings.iter().enumerate() {
                let (done, rest) = stacked.data_mut().split_at_mut((step * members + member) * height);
                let column = &mut rest[..height];
                column[offset(member)..][..loading.rows()].copy_from_slice(loading.col(step));
                column[weights..top].copy_from_slice(values.col(step * members + member));
                column[top..].copy_from_slice(spreads.get(member).map_or(&[], |spread| spread.col(step)));
                let (before, this_step) = done.split_at(step * members * height);
                let before =
                    if step == 0 { previous.data() } else { &before[(step - 1) * members * height..] };
                let earlier = (0..if linked { members } else { 0 })
                    .map(|other| (self.step_noise.link[(member, other)], before, other));
                let beside = (0..member).map(|other| (self.factor[(member, other)], this_step, other));
                let terms = earlier
                    .chain(beside)
                    .map(|(factor, columns, other)| (factor, &columns[other * height..][..height]));
                eliminate(column, terms, self.factor[(member, member)]);
            }
        }
        self.previous = stacked.col_range((steps - 1) * members..steps * members);
        Ok((stacked, noise_variance))
    }

    /// One step of the block-bidiagonal Cholesky factorisation. `link` becomes the factor's block.
    ///
    /// Written out because the blocks are tiny, and a library call would cost more than the work.
    fn factor_step(&mut self, linked: bool) -> Result<()> {
        let StepNoise { diagonal, link, .. } = &mut self.step_noise;
        let (factor, size) = (&mut self.factor, diagonal.rows());
        let row_product =
            |a: &Matrix, i, b: &Matrix, j, count| (0..count).map(|k| a[(i, k)] * b[(j, k)]).sum::<f64>();
        for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))).filter(|_| linked) {
            link[(i, j)] = (link[(i, j)] - row_product(link, i, factor, j, j)) / factor[(j, j)];
        }
        for (i, j) in (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let carried = if linked { row_product(link, i, link, j, size) } else { 0.0 };
            let rest = diagonal[(i, j)] - carried - row_product(factor, i, factor, j, j);
            // A singular stated covariance leaves only rounding here.
            factor[(i, j)] =
                if i == j { rest.max(1e-12 * diagonal[(i, i)]).sqrt() } else { rest / factor[(j, j)] };
        }
        if (0..size).all(|i| factor[(i, i)].is_normal()) { Ok(()) } else { Err(numerical_failure()) }
    }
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
    Err(numerical_failure())
}
