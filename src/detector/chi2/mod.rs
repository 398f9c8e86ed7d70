//! The paper's detector: one shared kernel in the user's units, and a χ² test on the residuals.

mod fit;
mod residuals;
mod spectrum;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::fit::{NOISE_FLOOR, Variances};
use self::spectrum::Spectrum;
use super::assessment::{Assessment, Finding, Test};
use super::control::Control;
use super::error::{Error, Result};
use super::noise::{Noise, StatedNoise};
use super::numeric::{Matrix, mean, spread_indices, tail};
use super::report::{Fitted, Report};
use super::run::{Run, Signals};
use super::settings::{Hyperparameters, Settings};
use super::steps::{Steps, require_enough};
use crate::warning::{Warning, name_list, short};

const FEWEST_STEPS: usize = 2;
const LEAST_GAIN: f64 = 1e-4;

pub fn require_steps(steps: usize) -> Result<()> {
    if steps >= FEWEST_STEPS {
        return Ok(());
    }
    Err(Error::TooLittleData(format!(
        "the dataset has {steps} usable steps from one sample to the next, and training needs at least \
         {FEWEST_STEPS}; add runs or record longer ones"
    )))
}

/// The training pairs: a sample, centred, and the change that followed it.
struct Transitions {
    /// (channels + inputs) × count
    points: Matrix,
    /// channels × count
    changes: Matrix,
}

impl Transitions {
    fn of(runs: &[Run]) -> Self {
        let (channels, inputs) = (runs[0].states.rows(), runs[0].inputs.rows());
        let capacity = runs.iter().map(Run::samples).sum();
        let mut points = Matrix::with_capacity(channels + inputs, capacity);
        let mut changes = Matrix::with_capacity(channels, capacity);
        for run in runs {
            for start in run.step_starts() {
                points.push_col(run.signals_at(start));
                changes.push_col((0..channels).map(|c| run.states[(c, start + 1)] - run.states[(c, start)]));
            }
        }
        Self { points, changes }
    }

    fn count(&self) -> usize {
        self.points.cols()
    }

    fn subset(&self, count: usize) -> Self {
        let kept = spread_indices(self.count(), count);
        Self { points: self.points.select_cols(&kept), changes: self.changes.select_cols(&kept) }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Chi2Model {
    signal_variance: f64,
    length_scale: f64,
    /// Subtracted from every point, so that a large offset costs no digits.
    origin: Vec<f64>,
    /// The least and greatest value of each signal in training, less `origin`.
    extents: Vec<(f64, f64)>,
    /// rank × (channels + inputs), in length scales
    centres: Matrix,
    /// Times k(centres, x), it gives F̂(x), then the functions ψ(x), then for each channel and state
    /// coordinate the mean's terms weighted by the centres' coordinate, from which ∂F̂/∂x follows.
    readout: Matrix,
    /// functions × channels: the posterior covariance is σf² (k(x, x') − Σ gain² ψ(x) ψ(x')).
    gains: Matrix,
    training_noise: Vec<f64>,
    noise: Noise,
}

impl Chi2Model {
    pub fn train(
        runs: &[Run],
        signals: &Signals,
        settings: &Settings,
        control: &Control,
    ) -> Result<(Self, Report)> {
        let channels = signals.channels.len();
        let mut data = Transitions::of(runs);
        require_steps(data.count())?;
        if data.changes.data().iter().all(|&change| change == 0.0) {
            return Err(Error::NothingMoves);
        }
        let origin: Vec<f64> = (0..data.points.rows()).map(|row| mean(data.points.row(row))).collect();
        for col in 0..data.count() {
            data.points.col_mut(col).iter_mut().zip(&origin).for_each(|(value, origin)| *value -= origin);
        }

        let stated =
            settings.noise.as_ref().map(|noise| Noise::none(channels).overridden(noise)).transpose()?;
        let stated_variances: Option<Vec<f64>> =
            stated.as_ref().map(|noise| (0..channels).map(|c| noise.step_variance(c)).collect());
        let (hyperparameters, fitted_on) = match settings.hyperparameters {
            Some(given) => (given, data.count()),
            None => fit::hyperparameters(&data, stated_variances.as_deref(), control)?,
        };
        let Hyperparameters { signal_std, length_scale } = hyperparameters;
        let spectrum = Spectrum::new(&data, length_scale, control)?;
        let Variances { signal, noise: training_noise, log_likelihood } =
            fit::variances(&spectrum, Some(signal_std * signal_std), stated_variances.as_deref())
                .ok_or(Error::Numerical)?;

        let (centres, rank) = (spectrum.basis.centres().clone(), spectrum.basis.size());
        let weights = spectrum.mean_weights(signal, &training_noise).transposed();
        if !weights.is_finite() {
            return Err(Error::Numerical);
        }
        // Eigenvalues ascend. Leaving out a function changes the posterior covariance by its gain² at most.
        let gain = |j: usize, noise: f64| {
            (spectrum.eigenvalues[j] / (spectrum.eigenvalues[j] + noise / signal)).sqrt()
        };
        let least_noise = training_noise.iter().copied().fold(f64::INFINITY, f64::min);
        let idle = (0..rank).take_while(|&j| gain(j, least_noise) < LEAST_GAIN).count();
        let first_moment = channels + rank - idle;
        let extent = |row| data.points.row(row).fold((0.0, 0.0), |(low, high), v| (v.min(low), v.max(high)));
        let model = Self {
            signal_variance: signal,
            length_scale,
            extents: (0..origin.len()).map(extent).collect(),
            origin,
            gains: Matrix::from_fn(rank - idle, channels, |row, channel| {
                gain(idle + row, training_noise[channel])
            }),
            readout: Matrix::from_fn(first_moment + channels * channels, rank, |row, j| {
                match row.checked_sub(first_moment) {
                    _ if row < channels => weights[(row, j)],
                    None => spectrum.rotation[(idle + row - channels, j)],
                    Some(moment) => weights[(moment / channels, j)] * centres[(j, moment % channels)],
                }
            }),
            centres,
            noise: stated.unwrap_or_else(|| Noise::of_process(&training_noise)),
            training_noise,
        };

        let mut warnings = model.floor_warning(signals).into_iter().collect::<Vec<_>>();
        if fitted_on < data.count() {
            let message =
                format!("the hyperparameters were fitted to {fitted_on} of the {} transitions", data.count());
            warnings.push(Warning::new("fitted_on_subset", message));
        }
        if spectrum.basis.capped {
            let message = format!(
                "the data needs more than {rank} basis functions, so the model is approximate; \
                 the method `auto` suits large data sets better"
            );
            warnings.push(Warning::new("basis_capped", message));
        }
        let report = Report {
            hyperparameters: Fitted::Shared(hyperparameters),
            log_likelihood,
            noise: model.noise.as_stated(),
            noise_estimated: settings.noise.is_none(),
            jitter: (0..channels).map(|channel| model.jitter(&model.noise, channel)).collect(),
            runs: runs.len(),
            transitions: data.count(),
            auto: None,
            warnings,
        };
        Ok((model, report))
    }

    pub fn assess(
        &self,
        run: &Run,
        signals: &Signals,
        own_noise: Option<&StatedNoise>,
    ) -> Result<Assessment> {
        let own_noise = own_noise.map(|stated| self.noise.overridden(stated)).transpose()?;
        require_enough(run, run.step_starts().count(), 0, 1)?;
        let (steps, warnings) = self.residuals(run, signals, own_noise.as_ref().unwrap_or(&self.noise))?;
        let findings = (0..signals.channels.len()).map(|channel| Finding {
            test: Test::Energy,
            channel: Some(channel),
            fault: None,
            ln_p: tail::chi_squared(steps.energy(channel), steps.count() as f64),
        });
        let findings: Vec<Finding> = findings.collect();
        let ln_p = steps.chi_squared().ln_p;
        Ok(Assessment {
            ln_p,
            ln_p_within_range: ln_p,
            pattern: None,
            excursion: None,
            likely_fault: None,
            channel_ln_p: findings.iter().map(|finding| finding.ln_p).collect(),
            findings,
            steps,
            warnings,
        })
    }

    /// The steps alone, with the noise's variance multiplied by `noise_scale`. `None` if there is no step.
    pub fn steps(
        &self,
        run: &Run,
        signals: &Signals,
        own_noise: Option<&StatedNoise>,
        noise_scale: f64,
    ) -> Result<Option<Steps>> {
        let noise = self.noise.overridden(own_noise.unwrap_or(&StatedNoise::default()))?.scaled(noise_scale);
        run.step_starts().next().map(|_| Ok(self.residuals(run, signals, &noise)?.0)).transpose()
    }

    pub fn rank(&self) -> usize {
        self.centres.rows()
    }

    /// What must be added to a channel's noise variance to reach the floor.
    fn jitter(&self, noise: &Noise, channel: usize) -> f64 {
        let shortfall = NOISE_FLOOR * self.signal_variance - noise.step_variance(channel);
        // Noise that was fitted down to the floor may miss it by rounding.
        if shortfall > 1e-9 * noise.step_variance(channel) { shortfall } else { 0.0 }
    }

    fn floor_warning(&self, signals: &Signals) -> Option<Warning> {
        let floor = NOISE_FLOOR * self.signal_variance;
        let names = signals.channels.iter().zip(&self.training_noise);
        let floored: Vec<_> =
            names.filter(|(_, noise)| **noise < 1.001 * floor).map(|(name, _)| name).collect();
        (!floored.is_empty()).then(|| {
            let message = format!(
                "{} has next to no noise beside the signal, so jitter holds its variance at {}, the \
                 least that is numerically safe; state the sensor's `noise` if you know it",
                name_list(floored),
                short(floor)
            );
            Warning::new("jitter_added", message)
        })
    }
}
