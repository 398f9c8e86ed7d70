//! A run's residuals under the paper's model, whitened by their full covariance.

use std::ops::Range;

use plumbline_runs::{GriddedRun, Matrix, Result, Signals, Warning, WarningCode};

use super::eigendecomposition::SHAPE;
use super::model::Chi2Model;
use crate::gp::{Block, StepNoise, Whitener, channel_groups};
use crate::numeric::basis::{Accuracy, Basis, Points};
use crate::numeric::linalg::{add_product, cholesky, product, solve_lower_vector};
use crate::numeric::{Algebra, blocks, join};
use crate::types::{Noise, Steps};

/// Up to this many rows, factoring Σ outright is quicker than finding a basis for the run.
const DENSE_ROWS: usize = 192;
/// The variance that a run's basis may leave out, as a share of the noise. The error in z is about as large.
const RUN_ACCURACY: f64 = 1e-7;
/// Bounds on a run's basis: for one channel, and for all that are whitened together.
const MAX_BASIS: usize = 512;
const MAX_JOINT_BASIS: usize = 2048;

/// Blocks that one thread prepares while another filters those before.
const BLOCKS_AHEAD: usize = 8;

/// A run being whitened.
struct Whitening<'a> {
    model: &'a Chi2Model,
    noise: &'a Noise,
    /// (channels + inputs) × steps, in length scales
    points: Matrix,
    steps: Steps,
}

/// What the model says at some steps.
struct Prediction {
    coordinates: Matrix,
    /// channels × steps
    means: Matrix,
    /// The readout, with ψ(x) below the means.
    read: Matrix,
    slopes: Matrix,
}

/// A block of steps, ready for the filter.
struct Prepared {
    range: Range<usize>,
    prediction: Prediction,
    loadings: Vec<Matrix>,
    /// members × steps
    gp_variance: Matrix,
    extra_variance: Matrix,
}

impl Chi2Model {
    /// The residuals ε of Eq. 10 of the paper, and z, their whitened form of Eq. 24.
    pub(super) fn residuals(
        &self,
        run: &GriddedRun,
        signals: &Signals,
        noise: &Noise,
    ) -> Result<(Steps, Vec<Warning>)> {
        self.residuals_with(run, signals, noise, DENSE_ROWS)
    }

    pub(super) fn residuals_with(
        &self,
        run: &GriddedRun,
        signals: &Signals,
        noise: &Noise,
        dense_rows: usize,
    ) -> Result<(Steps, Vec<Warning>)> {
        let starts: Vec<usize> = run.step_starts().collect();
        let mut points = Matrix::with_capacity(self.origin.len(), starts.len());
        for &start in &starts {
            points
                .push_col(run.signals_at(start).zip(&self.origin).map(|(x, o)| (x - o) / self.length_scale));
        }
        let observed = Matrix::from_fn(noise.channels(), starts.len(), |channel, step| {
            run.states[(channel, starts[step] + 1)] - run.states[(channel, starts[step])]
        });
        let steps = Steps::new(starts.iter().map(|&start| run.ticks[start]).collect(), 1, observed);

        let mut whitening = Whitening { model: self, noise, points, steps };
        let mut capped = false;
        for group in channel_groups(noise) {
            if group.len() * starts.len() > dense_rows || whitening.whiten_densely(group.clone()).is_err() {
                capped |= whitening.whiten_by_filter(group)?;
            }
        }

        let mut warnings: Vec<Warning> = whitening.region_warning(signals).into_iter().collect();
        if capped {
            let message = "the run covers too much ground for the full residual covariance, so part of \
                           the model's error is taken as independent from step to step";
            warnings.push(Warning::new(WarningCode::BasisCapped, message));
        }
        Ok((whitening.steps, warnings))
    }

    /// The predicted change over each run's last step: channels × runs.
    pub fn last_changes(&self, runs: &[GriddedRun]) -> Matrix {
        let point = |signal: usize, run: usize| {
            (runs[run].signal(signal, runs[run].samples() - 2) - self.origin[signal]) / self.length_scale
        };
        self.read(&Matrix::from_fn(self.origin.len(), runs.len(), point), self.noise.channels())
    }

    /// The first `rows` of the readout at some points.
    fn read(&self, coordinates: &Matrix, rows: usize) -> Matrix {
        product(self.readout.view().subrows(0, rows), SHAPE.between(&self.centres, coordinates).view())
    }

    /// The mean F̂ of Eq. 7 of the paper and, with observation noise, its Jacobian of Eq. 18.
    fn predict(&self, coordinates: Matrix, noise: &Noise) -> Prediction {
        let channels = noise.channels();
        let first_moment = channels + self.gains.rows();
        let moments = if noise.has_observation_noise() { channels * channels } else { 0 };
        let read = self.read(&coordinates, first_moment + moments);
        let (means, mut slopes) =
            (read.row_range(0..channels), read.row_range(first_moment..first_moment + moments));
        for step in 0..slopes.cols() {
            // ∂/∂x Σ w k(z, x) = Σ w k(z, x) (z − x) / ℓ²
            for (slopes, mean) in slopes.col_mut(step).chunks_mut(channels).zip(means.col(step)) {
                for (slope, x) in slopes.iter_mut().zip(coordinates.col(step)) {
                    *slope = (*slope - mean * x) / self.length_scale;
                }
            }
        }
        Prediction { read, coordinates, means, slopes }
    }

    /// From a readout, what the training data explains of a channel: see `Points`.
    fn explained(&self, channel: usize, read: &Matrix) -> Matrix {
        read.scaled_rows(self.noise.channels(), self.gains.col(channel))
    }

    /// Channels with the same training noise have the same posterior covariance.
    fn repeats_previous(&self, channel: usize, group: &Range<usize>) -> bool {
        channel > group.start && self.training_noise[channel] == self.training_noise[channel - 1]
    }
}

impl Whitening<'_> {
    /// Builds Σ from Eqs. 16, 22 and 23 of the paper, and whitens by its Cholesky factor (Eq. 24).
    fn whiten_densely(&mut self, group: Range<usize>) -> Result<()> {
        let (model, count, size) = (self.model, self.steps.count(), group.len());
        let Prediction { coordinates, read, means, slopes } = model.predict(self.points.clone(), self.noise);
        self.steps.predicted = means;
        let prior = SHAPE.between(&coordinates.transposed(), &coordinates);
        let mut covariance = Matrix::zeros(count * size, count * size);

        let mut posterior = Matrix::default();
        for (member, channel) in group.clone().enumerate() {
            if !model.repeats_previous(channel, &group) {
                let explained = model.explained(channel, &read);
                posterior.clone_from(&prior);
                add_product(&mut posterior, -1.0, explained.t(), explained.view());
            }
            for step in 0..count {
                self.steps.gp_variance[(channel, step)] =
                    model.signal_variance * posterior[(step, step)].max(0.0);
                let column = covariance.col_mut(step * size + member);
                for (later, value) in (step..count).zip(&posterior.col(step)[step..]) {
                    column[later * size + member] = model.signal_variance * value;
                }
            }
        }

        let mut step_noise = StepNoise::new(self.noise, group.clone());
        for step in 0..count {
            let follows = self.steps.follows(step);
            step_noise.set(slopes.col(step));
            for (i, channel) in group.clone().enumerate() {
                step_noise.diagonal[(i, i)] += model.jitter(self.noise, channel);
                self.steps.noise_variance[(channel, step)] = step_noise.diagonal[(i, i)];
                for j in 0..size {
                    covariance[(step * size + i, step * size + j)] += step_noise.diagonal[(i, j)];
                    if follows {
                        covariance[(step * size + i, (step - 1) * size + j)] += step_noise.link[(i, j)];
                    }
                }
            }
        }

        let mut z = self.steps.residuals(group.clone(), 0..count);
        solve_lower_vector(&cholesky(covariance)?, z.data_mut());
        self.steps.set_z(group, 0, z.data());
        Ok(())
    }

    /// Eq. 24 of the paper without forming Σ. Returns whether a basis was too small for the run.
    fn whiten_by_filter(&mut self, group: Range<usize>) -> Result<bool> {
        let model = self.model;
        let mut bases: Vec<Basis> = Vec::new();
        for channel in group.clone().filter(|&channel| !model.repeats_previous(channel, &group)) {
            bases.push(self.run_basis(channel, &group).with_inverse());
        }

        let (points, noise) = (&self.points, self.noise);
        let prepare = |ranges: &[Range<usize>]| -> Vec<Prepared> {
            ranges
                .iter()
                .map(|range| Prepared::new(model, noise, points, &group, &bases, range.clone()))
                .collect()
        };
        let ranges: Vec<_> = blocks(self.steps.count(), Whitener::block_steps(group.len())).collect();
        let mut turns = ranges.chunks(BLOCKS_AHEAD);
        let mut whitener = Whitener::new(noise, group.clone());
        let mut ready = prepare(turns.next().unwrap_or_default());
        while !ready.is_empty() {
            let next = turns.next().unwrap_or_default();
            let steps = &mut self.steps;
            let filter = || {
                ready.iter().try_for_each(|block| block.filter(model, noise, &group, &mut whitener, steps))
            };
            let (filtered, prepared) = join(filter, || prepare(next));
            filtered?;
            ready = prepared;
        }
        Ok(bases.iter().any(|basis| basis.capped))
    }

    /// A basis for a channel's posterior at the run's own points, wherever they lie.
    fn run_basis(&self, channel: usize, group: &Range<usize>) -> Basis {
        let model = self.model;
        let quietest = group.clone().map(|c| self.noise.step_variance(c)).fold(f64::INFINITY, f64::min);
        let accuracy = Accuracy {
            tolerance: (RUN_ACCURACY * quietest / model.signal_variance).clamp(1e-13, 1e-8),
            max_size: MAX_BASIS.min(MAX_JOINT_BASIS / group.len()),
        };
        Basis::covering(SHAPE, accuracy, self.steps.count(), 256, |steps| {
            let coordinates = self.points.select_cols(steps);
            let read = model.read(&coordinates, self.noise.channels() + model.gains.rows());
            Points { explained: model.explained(channel, &read), coordinates }
        })
    }

    /// Far from the training data the model's variance grows until anything passes.
    fn region_warning(&self, signals: &Signals) -> Option<Warning> {
        let model = self.model;
        let beyond_extent = |step: usize| {
            self.points.col(step).iter().zip(&model.extents).position(|(scaled, (low, high))| {
                let margin = 0.1 * (high - low) + 1e-6 * model.length_scale;
                !(low - margin..=high + margin).contains(&(scaled * model.length_scale))
            })
        };
        let uncertain = |step: usize| {
            let mut variances = self.steps.gp_variance.col(step).iter().zip(&model.training_noise);
            variances.any(|(gp, noise)| *gp > 4.0 * noise)
        };
        let mut outside =
            (0..self.steps.count()).filter(|&step| beyond_extent(step).is_some() || uncertain(step));
        let first = outside.next()?;
        let name =
            beyond_extent(first).and_then(|row| signals.channels.iter().chain(&signals.inputs).nth(row));
        let message = format!(
            "{} of {} steps lie outside the region that the training data covers, first at sample {}{}; \
             a fault there can pass, so add good runs that cover it",
            outside.count() + 1,
            self.steps.count(),
            self.steps.ticks[first],
            name.map_or(String::new(), |name| format!(" in `{name}`")),
        );
        Some(Warning::new(WarningCode::OutsideTrainingRegion, message))
    }
}

impl Prepared {
    fn new(
        model: &Chi2Model,
        noise: &Noise,
        points: &Matrix,
        group: &Range<usize>,
        bases: &[Basis],
        range: Range<usize>,
    ) -> Self {
        let prediction = model.predict(points.col_range(range.clone()), noise);
        let mut gp_variance = Matrix::zeros(group.len(), range.len());
        let mut extra_variance = gp_variance.clone();
        let (mut loadings, mut unused_bases) = (Vec::new(), bases.iter());
        let (mut values, mut variances) = (Matrix::default(), Vec::new());
        for (member, channel) in group.clone().enumerate() {
            if !model.repeats_previous(channel, group)
                && let Some(basis) = unused_bases.next()
            {
                let points = Points {
                    coordinates: prediction.coordinates.clone(),
                    explained: model.explained(channel, &prediction.read),
                };
                values = basis.values(&points);
                variances =
                    (0..range.len()).map(|i| (points.variance(i), points.remainder(&values, i))).collect();
                values.scale(model.signal_variance.sqrt());
            }
            for (i, (variance, remainder)) in variances.iter().enumerate() {
                gp_variance[(member, i)] = model.signal_variance * variance;
                extra_variance[(member, i)] =
                    model.signal_variance * remainder + model.jitter(noise, channel);
            }
            loadings.push(values.clone());
        }
        Self { range, prediction, loadings, gp_variance, extra_variance }
    }

    fn filter(
        &self,
        model: &Chi2Model,
        noise: &Noise,
        group: &Range<usize>,
        whitener: &mut Whitener,
        steps: &mut Steps,
    ) -> Result<()> {
        let range = self.range.clone();
        for (i, step) in range.clone().enumerate() {
            steps.predicted.col_mut(step).copy_from_slice(self.prediction.means.col(i));
        }
        let follows: Vec<bool> = range.clone().map(|step| steps.follows(step)).collect();
        let block = Block {
            loadings: &self.loadings,
            extra_variance: &self.extra_variance,
            slopes: &self.prediction.slopes,
            follows: &follows,
            is_last: range.end == steps.count(),
        };
        let (z, noise_variance) = whitener.push(&block, &steps.residuals(group.clone(), range.clone()))?;
        steps.set_z(group.clone(), range.start, z.data());
        for (member, channel) in group.clone().enumerate() {
            for (i, step) in range.clone().enumerate() {
                steps.gp_variance[(channel, step)] = self.gp_variance[(member, i)];
                steps.noise_variance[(channel, step)] =
                    noise_variance[(member, i)] + model.jitter(noise, channel);
            }
        }
        Ok(())
    }
}
