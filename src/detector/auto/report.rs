//! What `auto` chose and found, for the training report.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::calibration::held_out_p_values;
use super::constants::Constant;
use super::faults::FaultFit;
use super::features::Design;
use super::held_out::HeldOut;
use super::learn::Training;
use super::regression::Regression;
use super::{AutoModel, Task};
use crate::detector::assessment::Test;
use crate::detector::noise::Noise;
use crate::detector::numeric::{Matrix, mean, spread_indices};
use crate::detector::report::{Fitted, Report};
use crate::detector::run::Signals;
use crate::detector::settings::KernelSettings;
use crate::warning::{Warning, name_list, short};

/// Below this many runs, the report says that only gross faults will be found.
const FEW_RUNS: usize = 10;

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct AutoReport {
    /// How many past changes the model sees.
    pub lags: usize,
    /// How many samples a step spans.
    pub stride: usize,
    /// Whether the model sees the time since the run began.
    pub clock: bool,
    /// The samples a window, or 0 if the runs were kept whole.
    pub window: usize,
    pub kernel: KernelSettings,
    /// The runs or windows that were held out in turn.
    pub calibration_runs: usize,
    /// The smallest alpha that this many runs can prove. A smaller one rests on a fitted tail.
    pub smallest_alpha: f64,
    /// Training runs that look unlike the rest, the least usual first.
    pub suspect_runs: Vec<SuspectRun>,
    pub channel_fit: Vec<ChannelFit>,
    /// Of up to 100 held-out runs, each against the others, ascending. Ideally they are uniform.
    pub held_out_p_values: Vec<f64>,
    pub faults: Vec<FaultFit>,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct SuspectRun {
    pub id: String,
    /// Against the other training runs.
    pub p_value: f64,
    /// The test that it fails most clearly.
    pub test: Test,
    pub channel: String,
    /// Whether the model was trained without it.
    pub excluded: bool,
}

/// How well a channel's changes are predicted on held-out runs.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
pub struct ChannelFit {
    pub name: String,
    /// In the channel's unit.
    pub rms_error: f64,
    /// The share of the changes' variance that is predicted.
    pub r_squared: f64,
    /// Near 1 when the noise is described well.
    pub mean_z_squared: f64,
    pub basis_functions: usize,
    pub noise_varies: bool,
    /// Whether it repeats from run to run, so that the `profile` test applies.
    pub repeats: bool,
    /// Whether it never changed, so that it is only watched.
    pub constant: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct ChannelKernels {
    pub features: Vec<String>,
    pub channels: Vec<ChannelKernel>,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct ChannelKernel {
    pub name: String,
    /// In the channel's unit.
    pub signal_std: f64,
    pub linear_std: f64,
    /// One a feature, in that feature's standard deviations.
    pub length_scales: Vec<f64>,
}

/// The parts of training that the report draws on.
pub struct Sources<'a> {
    pub task: &'a Task<'a>,
    pub signals: &'a Signals,
    pub training: &'a Training,
    pub held_out: &'a HeldOut,
    pub window: Option<usize>,
    pub suspect_runs: Vec<SuspectRun>,
    pub faults: Vec<FaultFit>,
}

impl AutoModel {
    pub(super) fn report(&self, sources: Sources) -> Report {
        let Sources { task, signals, training, held_out, window, suspect_runs, faults } = sources;
        let (regressions, structure) = (&self.dynamics.regressions, self.dynamics.features.structure);
        let count = training.steps.len();
        let log_likelihoods = regressions.iter().zip(&training.evidence).zip(&self.posteriors).map(
            |((regression, evidence), posterior)| {
                evidence.log_likelihood(posterior) - count as f64 * regression.target.scale.ln()
            },
        );
        let kernel = |Regression { channel, target, prior, .. }: &Regression| ChannelKernel {
            name: signals.channels[*channel].clone(),
            signal_std: target.scale * prior.signal.sqrt(),
            linear_std: target.scale * prior.linear.sqrt(),
            length_scales: prior.inverse_lengths.iter().map(|inverse| inverse.recip()).collect(),
        };
        let auto = AutoReport {
            lags: structure.lags,
            stride: structure.stride,
            clock: structure.clock,
            window: window.unwrap_or(0),
            kernel: task.settings.kernel_settings(),
            calibration_runs: self.calibration.runs,
            smallest_alpha: self.smallest_alpha(),
            suspect_runs,
            held_out_p_values: held_out_p_values(&self.battery.checks, held_out),
            faults,
            channel_fit: self.channel_fits(signals, held_out),
        };
        let jitter = |channel: usize| {
            let own =
                regressions.iter().find(|regression| regression.channel == channel).zip(self.noise.as_ref());
            own.map_or(0.0, |(own, noise)| {
                (own.target.floor * own.target.scale.powi(2) - noise.step_variance(channel)).max(0.0)
            })
        };
        Report {
            hyperparameters: Fitted::PerChannel(ChannelKernels {
                features: self.dynamics.features.names(signals),
                channels: regressions.iter().map(kernel).collect(),
            }),
            log_likelihood: log_likelihoods.sum(),
            noise: self.noise.clone().unwrap_or_else(|| self.mean_noise(&training.design)).as_stated(),
            noise_estimated: self.noise.is_none(),
            jitter: (0..signals.channels.len()).map(jitter).collect(),
            runs: task.runs.len() - auto.suspect_runs.iter().filter(|run| run.excluded).count(),
            transitions: count,
            warnings: self.warnings(signals, &auto),
            auto: Some(auto),
        }
    }

    fn mean_noise(&self, design: &Design) -> Noise {
        let sample: Matrix = design.features.select_cols(&spread_indices(design.features.cols(), 1024));
        let smooth = self.dynamics.smooth.values(&sample);
        let mut variances = vec![0.0; design.changes.rows()];
        for Regression { channel, target, noise, .. } in &self.dynamics.regressions {
            variances[*channel] =
                target.scale.powi(2) * mean((0..smooth.cols()).map(|step| noise.variance(smooth.col(step))));
        }
        Noise::of_process(&variances)
    }

    fn channel_fits(&self, signals: &Signals, held_out: &HeldOut) -> Vec<ChannelFit> {
        let unmodelled =
            |name: &String| ChannelFit { name: name.clone(), constant: true, ..ChannelFit::default() };
        let mut fits: Vec<ChannelFit> = signals.channels.iter().map(unmodelled).collect();
        let steps = held_out.runs.iter().map(|run| run.steps).sum::<usize>() as f64;
        for (number, regression) in self.dynamics.regressions.iter().enumerate() {
            let squares = || held_out.runs.iter().map(|run| run.squares[number]);
            let error = squares().map(|squares| squares.0).sum::<f64>() / steps;
            fits[regression.channel] = ChannelFit {
                name: signals.channels[regression.channel].clone(),
                rms_error: error.sqrt(),
                r_squared: 1.0 - error / regression.target.scale.powi(2),
                mean_z_squared: squares().map(|squares| squares.1).sum::<f64>() / steps,
                basis_functions: regression.basis_size(),
                noise_varies: regression.noise.is_uneven(),
                repeats: self.battery.profiles.iter().any(|profile| profile.channel == regression.channel),
                constant: false,
            };
        }
        fits
    }

    fn warnings(&self, signals: &Signals, report: &AutoReport) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let suspects = |excluded: bool| {
            report.suspect_runs.iter().filter(move |run| run.excluded == excluded).map(|run| &run.id)
        };
        if suspects(true).next().is_some() {
            let message = format!(
                "training left out {}, far unlike the other runs; a new run like that fails",
                name_list(suspects(true))
            );
            warnings.push(Warning::new("runs_excluded", message));
        }
        if suspects(false).next().is_some() {
            let message = format!(
                "training kept {}, somewhat unlike the other runs; check those units",
                name_list(suspects(false))
            );
            warnings.push(Warning::new("suspect_runs", message));
        }
        for fault in report.faults.iter().filter(|fault| fault.separation < 2.0) {
            let message = format!(
                "the runs of `{}` share no clear change of the dynamics, so that fault will seldom be named; add runs of it",
                fault.name
            );
            warnings.push(Warning::new("fault_unclear", message));
        }
        if report.window > 0 {
            let message = format!(
                "the data was cut into windows of {} samples, which cannot show how one good unit or day differs from another",
                report.window
            );
            warnings.push(Warning::new("calibrated_on_windows", message));
        }
        if report.calibration_runs < FEW_RUNS && self.noise.is_none() {
            let message = format!(
                "with {} runs only gross faults can be told from chance; 20 or more are better",
                report.calibration_runs
            );
            warnings.push(Warning::new("few_runs", message));
        }
        let constants: Vec<String> =
            self.constants.iter().map(|Constant { signal, .. }| signals.name(*signal).to_owned()).collect();
        if !constants.is_empty() {
            let message = format!(
                "{} never changed in training, so a run in which it does will fail",
                name_list(&constants)
            );
            warnings.push(Warning::new("constant_signal", message));
        }
        let misdescribed = |fit: &&ChannelFit| {
            self.noise.is_some() && !fit.constant && !(0.5..1.5).contains(&fit.mean_z_squared)
        };
        for fit in report.channel_fit.iter().filter(misdescribed) {
            let message = format!(
                "on held-out runs `{}` has {} times the stated variance, so p-values will be wrong; correct `noise` or leave it out",
                fit.name,
                short(fit.mean_z_squared)
            );
            warnings.push(Warning::new("noise_mismatch", message));
        }
        warnings
    }
}
