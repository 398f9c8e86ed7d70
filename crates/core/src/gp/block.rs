//! Predicts and whitens one block of steps, for channels that are whitened together.

use std::ops::Range;

use plumbline_runs::{Matrix, Result};

use super::dynamics::Dynamics;
use super::features::SteppedRun;
use super::noise_model::NoiseStep;
use super::regression::{Functions, Posterior};
use super::whiten::{Block, Whitener};
use crate::numeric::{Algebra, squared_norm};
use crate::types::Noise;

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

/// What all channels share at some consecutive steps.
pub struct BlockInputs {
    pub steps: Range<usize>,
    features: Matrix,
    smooth: Matrix,
}

#[derive(Clone, Copy, Default)]
pub struct WhitenedStep {
    pub predicted: f64,
    pub gp_variance: f64,
    pub noise_variance: f64,
    pub z: f64,
    pub normal_score: f64,
}

/// The steps of a block go one by one, and within each the group's members do.
pub struct WhitenedBlock {
    pub steps: Vec<WhitenedStep>,
    /// One column for each of those: z, then each member's directions.
    pub values: Matrix,
}

/// What the filter takes, beside a `WhitenedBlock` that is not whitened yet.
struct Uncertainty {
    /// members × steps
    extra_variance: Matrix,
    loadings: Vec<Matrix>,
}

/// A z made smaller where the model is unsure.
pub fn cautious_z(z: f64, gp_variance: f64, noise_variance: f64, inflation: f64) -> f64 {
    z / (1.0 + inflation * gp_variance / (gp_variance + noise_variance)).sqrt()
}

impl Whitening<'_> {
    pub(super) fn inputs(&self, steps: Range<usize>) -> BlockInputs {
        let features = self.run.design.features.col_range(steps.clone());
        BlockInputs { smooth: self.dynamics.smooth.values(&features), features, steps }
    }

    /// With `is_last`, the whitener takes no further block.
    pub(super) fn whiten(
        &self,
        inputs: &BlockInputs,
        whitener: &mut Whitener,
        is_last: bool,
    ) -> Result<WhitenedBlock> {
        let (group, noise) = (whitener.group(), whitener.noise());
        let (members, count) = (group.len(), inputs.steps.len());
        let mut block = WhitenedBlock {
            steps: vec![WhitenedStep::default(); members * count],
            values: Matrix::zeros(1 + members * self.dynamics.directions(), members * count),
        };
        let mut uncertainty =
            Uncertainty { extra_variance: Matrix::zeros(members, count), loadings: Vec::new() };
        for (member, number) in group.clone().enumerate() {
            self.predict(inputs, (member, number), noise.step_variance(number), &mut block, &mut uncertainty);
        }
        let slopes =
            if noise.has_observation_noise() { self.slopes(inputs) } else { Matrix::zeros(0, count) };
        let follows: Vec<bool> = inputs.steps.clone().map(|step| self.run.follows(step)).collect();
        let Uncertainty { extra_variance, loadings } = &uncertainty;
        let (values, stated_variance) = whitener.push(
            &Block { loadings, extra_variance, slopes: &slopes, follows: &follows, is_last },
            &block.values,
        )?;

        let inflation = self.dynamics.tuning.gp_variance_inflation;
        for (column, step) in block.steps.iter_mut().enumerate() {
            step.z = values[(0, column)];
            step.noise_variance += stated_variance.data()[column];
            let cautious = cautious_z(step.z, step.gp_variance, step.noise_variance, inflation);
            let noise = &self.dynamics.regressions[group.start + column % members].noise;
            step.normal_score = noise.normal_score(cautious).unwrap_or(step.z);
        }
        Ok(WhitenedBlock { values, ..block })
    }

    /// Fills in one member of the group, which is the regression `number` and has the `stated` variance.
    fn predict(
        &self,
        inputs: &BlockInputs,
        (member, number): (usize, usize),
        stated: f64,
        block: &mut WhitenedBlock,
        uncertainty: &mut Uncertainty,
    ) {
        let (regression, posterior) = (&self.dynamics.regressions[number], &self.posteriors[number]);
        let (target, tuning) = (regression.target, &self.dynamics.tuning);
        let Functions { values: functions, remainder } = regression.functions(&inputs.features);
        let means = posterior.predict(&functions);
        let mut loadings = posterior.loadings(functions);
        loadings.scale(target.scale);

        let (unit, members) = (target.scale.powi(2), uncertainty.extra_variance.rows());
        let first_direction = 1 + member * self.dynamics.directions();
        for (i, step) in inputs.steps.clone().enumerate() {
            let at = NoiseStep {
                smooth: inputs.smooth.col(i),
                tick: self.run.design.ticks[step],
                remainder: remainder[i],
            };
            let unusual = unit * regression.noise.unusual(remainder[i]);
            let noise_variance = match self.noise {
                Some(_) => (unit * target.floor - stated).max(0.0),
                None => self.noise_scale * unit * regression.noise.variance(at),
            };
            let predicted = target.centre + target.scale * means[i];
            let gp_variance = squared_norm(loadings.col(i)) + unusual;
            block.steps[i * members + member] =
                WhitenedStep { predicted, gp_variance, noise_variance, ..WhitenedStep::default() };
            uncertainty.extra_variance[(member, i)] = noise_variance + unusual;

            let column = block.values.col_mut(i * members + member);
            column[0] = self.run.design.changes[(regression.channel, step)] - predicted;
            let of_parameters = regression.directions.values(inputs.features.col(i), means[i], tuning);
            let (first, rest) = column[first_direction..].split_at_mut(of_parameters.len());
            let noise_std = (noise_variance + stated).sqrt();
            first.copy_from_slice(&of_parameters.map(|value| noise_std * value));
            for (entry, value) in rest.iter_mut().zip(inputs.smooth.col(i)) {
                *entry = noise_std * (tuning.smooth_size * value);
            }
        }
        uncertainty.loadings.push(loadings);
    }

    /// ∂F/∂x among the modelled channels (Eq. 18 of the paper), row by row: members² × steps.
    fn slopes(&self, inputs: &BlockInputs) -> Matrix {
        let (regressions, features) = (&self.dynamics.regressions, &self.dynamics.features);
        let mut slopes = Matrix::zeros(regressions.len().pow(2), inputs.steps.len());
        for (row, (regression, posterior)) in regressions.iter().zip(self.posteriors).enumerate() {
            let gradient = regression.gradient(posterior, &inputs.features);
            for feature in 0..features.count() {
                let signal = features.level_signal(feature);
                let Some(col) = regressions.iter().position(|other| Some(other.channel) == signal) else {
                    continue;
                };
                for (i, &start) in self.run.starts[inputs.steps.clone()].iter().enumerate() {
                    slopes[(row * regressions.len() + col, i)] +=
                        gradient[(feature, i)] * features.slope(feature, self.run.run, start);
                }
            }
        }
        slopes
    }
}
