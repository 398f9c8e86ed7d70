//! A run's whitened residuals, and their projection on smooth changes of the dynamics.

use std::ops::Range;

use super::dynamics::Dynamics;
use super::features::SteppedRun;
use super::regression::{Functions, Posterior};
use crate::detector::gp::whiten::{Block, Whitener, channel_groups};
use crate::detector::numeric::linalg::{add_outer_lower, add_product};
use crate::detector::numeric::{Matrix, blocks, squared_norm};
use crate::detector::types::error::Result;
use crate::detector::types::noise::Noise;
use crate::detector::types::steps::Steps;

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
        let model = self.steps.gp_variance[(channel, step)];
        let noise = self.steps.noise_variance[(channel, step)];
        self.steps.z[(channel, step)] / (1.0 + self.gp_variance_inflation * model / (model + noise)).sqrt()
    }
}

/// One run under one model.
pub struct Whitening<'a> {
    pub dynamics: &'a Dynamics,
    /// One for each of the dynamics' regressions.
    pub posteriors: &'a [Posterior],
    /// The stated noise, or `None` for the noise that was learnt.
    pub noise: Option<&'a Noise>,
    /// Multiplies the variance of the noise that was learnt.
    pub noise_scale: f64,
    pub run: &'a SteppedRun<'a>,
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

/// What the filter takes for one part.
struct Predictions {
    /// The residuals in row 0, then each member's directions.
    values: Matrix,
    /// members × steps
    extra_variance: Matrix,
    loadings: Vec<Matrix>,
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
        let mut groups: Vec<_> =
            channel_groups(&noise).map(|group| (Whitener::new(&noise, group.clone()), group)).collect();
        let members = groups[0].1.len();
        let block_steps =
            if self.run.step_count() * members <= 128 { 128 } else { 64usize.div_ceil(members) };

        for (number, stretch) in stretches.iter().enumerate() {
            let mut projections = self.empty_projections();
            for block in blocks(stretch.len(), block_steps) {
                let block = stretch.start + block.start..stretch.start + block.end;
                let features = &self.run.design.features.col_range(block.clone());
                let smooth = &self.dynamics.smooth.values(features);
                for (whitener, group) in &mut groups {
                    let part =
                        Part { group: group.clone(), block: block.clone(), features, smooth, noise: &noise };
                    self.whiten_part(&part, whitener, &mut residuals, &mut projections)?;
                }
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
        let SteppedRun { run, stride, starts, design } = self.run;
        let ticks = starts.iter().map(|&start| run.ticks[start]).collect();
        Residuals {
            steps: Steps::new(ticks, *stride, design.changes.clone()),
            normal_scores: vec![vec![0.0; starts.len()]; run.states.rows()],
            gp_variance_inflation: self.dynamics.tuning.gp_variance_inflation,
        }
    }

    fn whiten_part(
        &self,
        part: &Part,
        whitener: &mut Whitener,
        residuals: &mut Residuals,
        projections: &mut [Projection],
    ) -> Result<()> {
        let (members, directions, count) = (part.group.len(), self.dynamics.directions(), part.block.len());
        let mut predictions = Predictions {
            values: Matrix::zeros(1 + members * directions, members * count),
            extra_variance: Matrix::zeros(members, count),
            loadings: Vec::with_capacity(members),
        };
        for member in 0..members {
            self.predict(part, member, &mut residuals.steps, &mut predictions);
        }
        let block = Block {
            loadings: &predictions.loadings,
            extra_variance: &predictions.extra_variance,
            slopes: &if part.noise.has_observation_noise() {
                self.slopes(part)
            } else {
                Matrix::zeros(0, count)
            },
            follows: &part.block.clone().map(|step| residuals.steps.follows(step)).collect::<Vec<_>>(),
            is_last: part.block.end == self.run.step_count(),
        };
        let (whitened, stated_variance) = whitener.push(&block, &predictions.values)?;

        let scores = self.record(part, &whitened, &stated_variance, residuals);
        for (member, projection) in projections[part.group.clone()].iter_mut().enumerate() {
            let functions = whitened.view().subrows(1 + member * directions, directions);
            add_outer_lower(&mut projection.gram, 1.0, functions);
            add_product(&mut projection.moments, 1.0, functions, scores.view());
        }
        Ok(())
    }

    /// Fills in one member's predictions and variances.
    fn predict(&self, part: &Part, member: usize, steps: &mut Steps, predictions: &mut Predictions) {
        let (number, tuning) = (part.group.start + member, &self.dynamics.tuning);
        let (regression, posterior) = (&self.dynamics.regressions[number], &self.posteriors[number]);
        let (channel, target) = (regression.channel, regression.target);
        let Functions { values: functions, remainder } = regression.functions(part.features);
        let means = posterior.predict(&functions);
        let mut loadings = posterior.loadings(functions);
        loadings.scale(target.scale);

        let (stated, unit) = (part.noise.step_variance(number), target.scale.powi(2));
        let first_direction = 1 + member * self.dynamics.directions();
        for (i, step) in part.block.clone().enumerate() {
            let own = match self.noise {
                Some(_) => (unit * target.floor - stated).max(0.0),
                None => self.noise_scale * unit * regression.noise.variance(part.smooth.col(i)),
            };
            steps.predicted[(channel, step)] = target.centre + target.scale * means[i];
            steps.gp_variance[(channel, step)] = squared_norm(loadings.col(i)) + unit * remainder[i];
            steps.noise_variance[(channel, step)] = own;
            predictions.extra_variance[(member, i)] = own + unit * remainder[i];

            let column = predictions.values.col_mut(i * part.group.len() + member);
            column[0] = steps.residual(channel, step);
            let of_parameters = regression.directions.values(part.features.col(i), means[i], tuning);
            let smooth = part.smooth.col(i).iter().map(|value| tuning.smooth_size * value);
            let noise_std = (own + stated).sqrt();
            for (entry, value) in
                column[first_direction..].iter_mut().zip(of_parameters.into_iter().chain(smooth))
            {
                *entry = noise_std * value;
            }
        }
        predictions.loadings.push(loadings);
    }

    /// Keeps the filter's z, and returns the normal scores in the filter's order.
    fn record(
        &self,
        part: &Part,
        whitened: &Matrix,
        stated_variance: &Matrix,
        residuals: &mut Residuals,
    ) -> Matrix {
        let mut scores = Matrix::zeros(whitened.cols(), 1);
        for (column, z) in whitened.row(0).enumerate() {
            let (member, i) = (column % part.group.len(), column / part.group.len());
            let regression = &self.dynamics.regressions[part.group.start + member];
            let (channel, step) = (regression.channel, part.block.start + i);
            residuals.steps.z[(channel, step)] = z;
            residuals.steps.noise_variance[(channel, step)] += stated_variance[(member, i)];
            let score = regression.noise.normal_score(residuals.cautious_z(channel, step)).unwrap_or(z);
            residuals.normal_scores[channel][step] = score;
            scores[(column, 0)] = score;
        }
        scores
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
                for (i, &start) in self.run.starts[part.block.clone()].iter().enumerate() {
                    slopes[(row * regressions.len() + col, i)] +=
                        gradient[(feature, i)] * features.slope(feature, self.run.run, start);
                }
            }
        }
        slopes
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
