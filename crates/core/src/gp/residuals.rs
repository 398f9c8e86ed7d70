//! A run's whitened residuals, and their projection on smooth changes of the dynamics.

use std::ops::Range;

use plumbline_runs::{Matrix, Result};

use super::block::{BlockInputs, WhitenedBlock, Whitening, cautious_z};
use super::features::SteppedRun;
use super::whiten::{Whitener, channel_groups};
use crate::numeric::linalg::{add_outer_lower, add_product};
use crate::numeric::{Algebra, blocks, map_in_parallel};
use crate::types::{Noise, Steps};

/// Longer blocks cost more than they add. It defines z in models of every format, so it never changes.
const BLOCK_STEPS: usize = 64;
/// The blocks of all channels that are whitened at once, and held in memory.
const BLOCKS_A_PASS: usize = 64;

/// The z of a channel that never changed in training, at its largest change.
const Z_OF_IMPOSSIBLE: f64 = 10.0;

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

    /// Adds each regression's projection to its sum.
    pub fn add_each(sums: &mut [Self], projections: &[Self]) {
        sums.iter_mut().zip(projections).for_each(|(sum, projection)| sum.add(projection));
    }
}

/// A run's steps, with z as the checks see it.
pub struct Residuals {
    pub steps: Steps,
    /// By channel and then by step: z with the noise's heavy tails taken out. With stated noise it is z itself.
    pub normal_scores: Vec<Vec<f64>>,
    gp_variance_inflation: f64,
}

impl Residuals {
    /// A step's z, made smaller where the model is unsure.
    pub fn cautious_z(&self, channel: usize, step: usize) -> f64 {
        let (Steps { z, gp_variance, noise_variance, .. }, at) = (&self.steps, (channel, step));
        cautious_z(z[at], gp_variance[at], noise_variance[at], self.gp_variance_inflation)
    }
}

/// Some consecutive blocks.
#[derive(Default)]
struct Pass {
    inputs: Vec<BlockInputs>,
    /// For each group of regressions, each block.
    whitened: Vec<Vec<WhitenedBlock>>,
    members: usize,
}

impl Pass {
    fn end(&self) -> usize {
        self.inputs.last().map_or(0, |block| block.steps.end)
    }

    /// Adds those of `steps` that it holds to the projection of the regression `number`.
    fn project(&self, number: usize, steps: &Range<usize>, projection: &mut Projection) {
        let (members, directions) = (self.members, projection.moments.rows());
        for (inputs, block) in self.inputs.iter().zip(&self.whitened[number / members]) {
            let column = |step: usize| {
                (step.clamp(inputs.steps.start, inputs.steps.end) - inputs.steps.start) * members
            };
            let (first, count) = (column(steps.start), column(steps.end) - column(steps.start));
            if count > 0 {
                let functions = block.values.view().submatrix(
                    1 + number % members * directions,
                    first,
                    directions,
                    count,
                );
                let scores = Matrix::from_fn(count, 1, |place, _| block.steps[first + place].normal_score);
                add_outer_lower(&mut projection.gram, 1.0, functions);
                add_product(&mut projection.moments, 1.0, functions, scores.view());
            }
        }
    }
}

impl Whitening<'_> {
    pub fn residuals(&self) -> Result<Residuals> {
        self.in_stretches(std::slice::from_ref(&(0..self.run.step_count())), |_, _, _| Ok(()))
    }

    /// `stretches` tile the steps. After each, `visit` gets its number, the residuals so far, and its
    /// projection for each regression, which would be too large to keep for all.
    pub fn in_stretches(
        &self,
        stretches: &[Range<usize>],
        mut visit: impl FnMut(usize, &Residuals, &[Projection]) -> Result<()>,
    ) -> Result<Residuals> {
        let mut residuals = self.empty_residuals();
        let channels: Vec<usize> = self.dynamics.channels().collect();
        let noise = self.noise.map_or(Noise::none(channels.len()), |noise| noise.of_channels(&channels));
        let mut whiteners: Vec<Whitener> =
            channel_groups(&noise).map(|group| Whitener::new(&noise, group)).collect();

        let mut pass = Pass::default();
        for (number, stretch) in stretches.iter().enumerate() {
            let mut projections = self.empty_projections();
            loop {
                if pass.end() > stretch.start {
                    map_in_parallel(projections.iter_mut().enumerate(), &|(regression, projection)| {
                        pass.project(regression, stretch, projection)
                    });
                }
                if pass.end() >= stretch.end {
                    break;
                }
                pass = self.pass_from(pass.end(), &mut whiteners)?;
                self.record(&pass, &mut residuals);
            }
            visit(number, &residuals, &projections)?;
        }
        for channel in (0..residuals.steps.z.rows()).filter(|channel| !channels.contains(channel)) {
            fill_unmodelled(&mut residuals.steps, channel);
        }
        Ok(residuals)
    }

    pub fn empty_projections(&self) -> Vec<Projection> {
        vec![Projection::none(self.dynamics.directions()); self.posteriors.len()]
    }

    fn empty_residuals(&self) -> Residuals {
        let SteppedRun { run, stride, starts, design, .. } = self.run;
        Residuals {
            steps: Steps::new(design.ticks.clone(), *stride, design.changes.clone()),
            normal_scores: vec![vec![0.0; starts.len()]; run.states.rows()],
            gp_variance_inflation: self.dynamics.tuning.gp_variance_inflation,
        }
    }

    fn pass_from(&self, first: usize, whiteners: &mut [Whitener]) -> Result<Pass> {
        let (members, all_steps) = (whiteners[0].group().len(), self.run.step_count());
        let most_blocks = BLOCKS_A_PASS.div_ceil(self.posteriors.len());
        let steps = blocks(all_steps - first, BLOCK_STEPS.div_ceil(members)).take(most_blocks);
        let inputs = map_in_parallel(steps, &|steps| self.inputs(first + steps.start..first + steps.end));

        // Stated noise has no calibration that could make up for an approximation.
        let are_apart = self.dynamics.whitens_blocks_apart && self.noise.is_none();
        let of_group = |whitener: &mut Whitener| -> Result<Vec<WhitenedBlock>> {
            if are_apart {
                let alone =
                    |block| self.whiten(block, &mut Whitener::new(whitener.noise(), whitener.group()), true);
                return map_in_parallel(&inputs, &alone).into_iter().collect();
            }
            inputs.iter().map(|block| self.whiten(block, whitener, block.steps.end == all_steps)).collect()
        };
        let whitened = map_in_parallel(whiteners, &of_group).into_iter().collect::<Result<_>>()?;
        Ok(Pass { inputs, whitened, members })
    }

    fn record(&self, pass: &Pass, Residuals { steps, normal_scores, .. }: &mut Residuals) {
        for (number, channel) in self.dynamics.channels().enumerate() {
            for (inputs, block) in pass.inputs.iter().zip(&pass.whitened[number / pass.members]) {
                let of_channel = block.steps.iter().skip(number % pass.members).step_by(pass.members);
                for (step, whitened) in inputs.steps.clone().zip(of_channel) {
                    steps.predicted[(channel, step)] = whitened.predicted;
                    steps.gp_variance[(channel, step)] = whitened.gp_variance;
                    steps.noise_variance[(channel, step)] = whitened.noise_variance;
                    steps.z[(channel, step)] = whitened.z;
                    normal_scores[channel][step] = whitened.normal_score;
                }
            }
        }
    }
}

/// A channel that never changed has no noise to measure a change by, so any change is made to stand out.
fn fill_unmodelled(steps: &mut Steps, channel: usize) {
    let largest = steps.observed.row(channel).fold(0.0, |largest: f64, change| largest.max(change.abs()));
    let std = (largest / Z_OF_IMPOSSIBLE).max(1e-100);
    for step in 0..steps.count() {
        steps.noise_variance[(channel, step)] = std * std;
        steps.z[(channel, step)] = steps.observed[(channel, step)] / std;
    }
}
