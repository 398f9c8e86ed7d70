//! A run's whitened residuals, and their projection on smooth changes of the dynamics.

use std::ops::Range;

use super::features::Design;
use super::learn::Dynamics;
use super::regression::{Functions, Posterior};
use crate::detector::error::Result;
use crate::detector::noise::Noise;
use crate::detector::numeric::linalg::{add_outer_lower, add_product};
use crate::detector::numeric::{Matrix, blocks, squared_norm};
use crate::detector::run::Run;
use crate::detector::steps::Steps;
use crate::detector::whiten::{Block, Whitener, channel_groups};

/// The z of a channel that never changed in training, at its largest change.
const Z_OF_IMPOSSIBLE: f64 = 10.0;

/// The size, beside the noise, of the smooth changes that the `dynamics` test is tuned to.
const SMOOTH_SIZE: f64 = 0.5;

/// With B the whitened smooth functions over some steps: BBᵀ (its lower triangle) and B z.
#[derive(Clone)]
pub struct Projection {
    pub gram: Matrix,
    pub moments: Matrix,
}

impl Projection {
    pub fn none(size: usize) -> Self {
        Self { gram: Matrix::zeros(size, size), moments: Matrix::zeros(size, 1) }
    }

    pub fn add(&mut self, other: &Self) {
        self.gram.add(&other.gram);
        self.moments.add(&other.moments);
    }
}

/// One run, ready to be whitened.
pub struct Pass<'a> {
    pub dynamics: &'a Dynamics,
    /// One for each of the dynamics' regressions.
    pub posteriors: &'a [Posterior],
    /// The stated noise, or `None` for the noise that was learnt.
    pub noise: Option<&'a Noise>,
    /// Multiplies the variance of the noise that was learnt.
    pub noise_scale: f64,
    pub run: &'a Run,
    pub starts: &'a [usize],
    pub design: &'a Design,
}

impl Pass<'_> {
    /// Whitens the run. `stretches` tile its steps, and `visit` gets each one's number and, for each
    /// regression in turn, its number and projection.
    pub fn whiten(
        &self,
        stretches: &[Range<usize>],
        mut visit: impl FnMut(usize, usize, Projection) -> Result<()>,
    ) -> Result<Steps> {
        let ticks = self.starts.iter().map(|&start| self.run.ticks[start]).collect();
        let mut steps =
            Steps::new(ticks, self.dynamics.features.structure.stride, self.design.changes.clone());
        let none = Noise::none(self.dynamics.regressions.len());
        let channels: Vec<usize> =
            self.dynamics.regressions.iter().map(|regression| regression.channel).collect();
        let noise = self.noise.map_or(none, |noise| noise.of_channels(&channels));

        let mut groups: Vec<_> =
            channel_groups(&noise).map(|group| (Whitener::new(&noise, group.clone()), group)).collect();
        let members = groups[0].1.len();
        let block_steps = if steps.count() * members <= 128 { 128 } else { 64usize.div_ceil(members) };
        for (number, stretch) in stretches.iter().enumerate() {
            let mut projections = vec![Projection::none(self.dynamics.directions()); channels.len()];
            for block in blocks(stretch.len(), block_steps) {
                let block = stretch.start + block.start..stretch.start + block.end;
                let features = self.design.features.col_range(block.clone());
                let smooth = self.dynamics.smooth.values(&features);
                for (whitener, group) in &mut groups {
                    let part = Part {
                        group: group.clone(),
                        block: block.clone(),
                        features: &features,
                        smooth: &smooth,
                        noise: &noise,
                    };
                    self.whiten_part(&part, whitener, &mut steps, &mut projections)?;
                }
            }
            projections
                .into_iter()
                .enumerate()
                .try_for_each(|(regression, projection)| visit(number, regression, projection))?;
        }
        (0..steps.z.rows())
            .filter(|channel| !channels.contains(channel))
            .for_each(|channel| self.fill_unmodelled(&mut steps, channel));
        Ok(steps)
    }

    fn whiten_part(
        &self,
        part: &Part,
        whitener: &mut Whitener,
        steps: &mut Steps,
        projections: &mut [Projection],
    ) -> Result<()> {
        let Part { group, block, features, smooth, noise } = part;
        let (members, probes) = (group.len(), self.dynamics.directions());
        // The residuals in row 0, then each member's smooth functions.
        let mut values = Matrix::zeros(1 + members * probes, members * block.len());
        let mut extra_variance = Matrix::zeros(members, block.len());
        let mut loadings = Vec::with_capacity(members);
        for (member, number) in group.clone().enumerate() {
            let (regression, posterior) = (&self.dynamics.regressions[number], &self.posteriors[number]);
            let (channel, target) = (regression.channel, regression.target);
            let Functions { values: functions, remainder } = regression.functions(features);
            let means = posterior.predict(&functions);
            let mut loading = posterior.loadings(functions);
            loading.scale(target.scale);

            let (stated, unit) = (noise.step_variance(number), target.scale.powi(2));
            for (i, step) in block.clone().enumerate() {
                let own = match self.noise {
                    Some(_) => (unit * target.floor - stated).max(0.0),
                    None => self.noise_scale * unit * regression.noise.variance(smooth.col(i)),
                };
                steps.predicted[(channel, step)] = target.centre + target.scale * means[i];
                steps.gp_variance[(channel, step)] = squared_norm(loading.col(i)) + unit * remainder[i];
                steps.noise_variance[(channel, step)] = own;
                extra_variance[(member, i)] = own + unit * remainder[i];

                let (column, size) = (values.col_mut(i * members + member), (own + stated).sqrt());
                column[0] = steps.residual(channel, step);

                let contour = regression.contour.directions(features.col(i), means[i]);
                let directions =
                    contour.into_iter().chain(smooth.col(i).iter().map(|value| SMOOTH_SIZE * value));
                column[1 + member * probes..]
                    .iter_mut()
                    .zip(directions)
                    .for_each(|(probe, value)| *probe = size * value);
            }
            loadings.push(loading);
        }

        let follows: Vec<bool> = block.clone().map(|step| steps.follows(step)).collect();
        let slopes =
            if noise.has_observation_noise() { self.slopes(part) } else { Matrix::zeros(0, block.len()) };
        let is_last = block.end == steps.count();
        let to_whiten = Block {
            loadings: &loadings,
            extra_variance: &extra_variance,
            slopes: &slopes,
            follows: &follows,
            is_last,
        };
        let (whitened, stated_variance) = whitener.push(&to_whiten, &values)?;

        let mut normalised = Matrix::zeros(whitened.cols(), 1);
        for (column, z) in whitened.row(0).enumerate() {
            let (member, i) = (column % members, column / members);
            let regression = &self.dynamics.regressions[group.start + member];
            steps.z[(regression.channel, block.start + i)] = z;
            steps.noise_variance[(regression.channel, block.start + i)] += stated_variance[(member, i)];
            normalised[(column, 0)] = regression.noise.normalised(steps, regression.channel, block.start + i);
        }
        for (member, projection) in projections[group.clone()].iter_mut().enumerate() {
            let functions = whitened.view().subrows(1 + member * probes, probes);
            add_outer_lower(&mut projection.gram, 1.0, functions);
            add_product(&mut projection.moments, 1.0, functions, normalised.view());
        }
        Ok(())
    }

    /// ∂F/∂x among the modelled channels, row by row: members² × steps.
    fn slopes(&self, part: &Part) -> Matrix {
        let (regressions, features) = (&self.dynamics.regressions, &self.dynamics.features);
        let mut slopes = Matrix::zeros(regressions.len().pow(2), part.block.len());
        for (row, (regression, posterior)) in regressions.iter().zip(self.posteriors).enumerate() {
            let gradient = regression.gradient(posterior, part.features);
            for feature in 0..features.count() {
                let signal = features.level_signal(feature);
                let Some(col) = regressions.iter().position(|other| Some(other.channel) == signal) else {
                    continue;
                };
                for (i, &start) in self.starts[part.block.clone()].iter().enumerate() {
                    slopes[(row * regressions.len() + col, i)] +=
                        gradient[(feature, i)] * features.slope(feature, self.run, start);
                }
            }
        }
        slopes
    }

    /// A channel that never changed has no noise to measure a change by, so any change is made to stand out.
    fn fill_unmodelled(&self, steps: &mut Steps, channel: usize) {
        let largest = steps.observed.row(channel).fold(0.0, |largest: f64, change| largest.max(change.abs()));
        let std = (largest / Z_OF_IMPOSSIBLE).max(1e-100);
        for step in 0..steps.count() {
            steps.noise_variance[(channel, step)] = std * std;
            steps.z[(channel, step)] = steps.observed[(channel, step)] / std;
        }
    }
}

/// A block of steps for a group of regressions.
struct Part<'a> {
    group: Range<usize>,
    block: Range<usize>,
    features: &'a Matrix,
    smooth: &'a Matrix,
    /// Numbered by regression, not by channel.
    noise: &'a Noise,
}
