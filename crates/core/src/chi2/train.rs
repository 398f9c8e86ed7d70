//! Good runs → a `chi2` model.

use plumbline_runs::{
    Error, ErrorCode, GriddedRun, Matrix, Result, Signals, Warning, WarningCode, name_list, short,
};

use super::eigendecomposition::Eigendecomposition;
use super::fit::{self, NOISE_FLOOR, Variances};
use super::model::Chi2Model;
use super::transitions::Transitions;
use crate::numeric::{Algebra, numerical_failure};
use crate::results::{Fitted, Report};
use crate::types::{Hyperparameters, Noise, Settings, TrainingControl, nothing_moves};

const FEWEST_STEPS: usize = 2;
/// Leaving out a function changes the posterior covariance by its gain² at most.
const LEAST_GAIN: f64 = 1e-4;

pub fn require_steps(steps: usize) -> Result<()> {
    if steps >= FEWEST_STEPS {
        return Ok(());
    }
    Err(Error::new(
        ErrorCode::TooLittleData,
        format!(
            "the dataset has {steps} usable steps from one sample to the next, and training needs at least \
         {FEWEST_STEPS}; add runs or record longer ones"
        ),
    ))
}

impl Chi2Model {
    pub fn train(
        runs: &[GriddedRun],
        signals: &Signals,
        settings: &Settings,
        control: &TrainingControl,
    ) -> Result<(Self, Report)> {
        let channels = signals.channels.len();
        let mut data = Transitions::of(runs);
        require_steps(data.count())?;
        if data.changes.data().iter().all(|&change| change == 0.0) {
            return Err(nothing_moves());
        }
        let origin = data.centre();

        let stated = settings.stated_noise(signals)?;
        let stated_variances: Option<Vec<f64>> =
            stated.as_ref().map(|noise| (0..channels).map(|channel| noise.step_variance(channel)).collect());
        let (hyperparameters, fitted_on) = match settings.hyperparameters {
            Some(given) => (given, data.count()),
            None => fit::hyperparameters(&data, stated_variances.as_deref(), control)?,
        };
        let Hyperparameters { signal_std, length_scale } = hyperparameters;
        let decomposition = Eigendecomposition::new(&data, length_scale, control)?;
        let variances =
            fit::variances(&decomposition, Some(signal_std * signal_std), stated_variances.as_deref())
                .ok_or_else(numerical_failure)?;
        let model = Self::new(&decomposition, &variances, origin, stated)?;

        let report = Report {
            hyperparameters: Fitted::Shared(hyperparameters),
            log_likelihood: variances.log_likelihood,
            noise: model.noise.as_stated(),
            noise_estimated: settings.noise.is_none(),
            jitter: (0..channels).map(|channel| model.jitter(&model.noise, channel)).collect(),
            runs: runs.len(),
            transitions: data.count(),
            auto: None,
            challenge_result: None,
            runs_out_of_limits: 0,
            sensitivity: Vec::new(),
            sensitivity_note: String::new(),
            paired_sensitivity: None,
            warnings: model
                .floor_warning(signals)
                .into_iter()
                .chain(size_warnings(&decomposition, fitted_on))
                .collect(),
        };
        Ok((model, report))
    }

    fn new(
        decomposition: &Eigendecomposition,
        variances: &Variances,
        origin: Vec<f64>,
        stated: Option<Noise>,
    ) -> Result<Self> {
        let (signal, noise, channels) = (variances.signal, &variances.noise, variances.noise.len());
        let (centres, rank) = (decomposition.basis.centres().clone(), decomposition.basis.size());
        let weights = decomposition.mean_weights(signal, noise).transposed();
        if !weights.is_finite() {
            return Err(numerical_failure());
        }
        // Eigenvalues ascend.
        let gain = |j: usize, noise: f64| {
            (decomposition.eigenvalues[j] / (decomposition.eigenvalues[j] + noise / signal)).sqrt()
        };
        let least_noise = noise.iter().copied().fold(f64::INFINITY, f64::min);
        let idle = (0..rank).take_while(|&j| gain(j, least_noise) < LEAST_GAIN).count();
        let first_moment = channels + rank - idle;
        let readout = |row: usize, j: usize| match row.checked_sub(first_moment) {
            _ if row < channels => weights[(row, j)],
            None => decomposition.rotation[(idle + row - channels, j)],
            Some(moment) => weights[(moment / channels, j)] * centres[(j, moment % channels)],
        };
        let extent = |row| {
            decomposition.data.points.row(row).fold((0.0, 0.0), |(low, high), v| (v.min(low), v.max(high)))
        };
        Ok(Self {
            signal_variance: signal,
            length_scale: decomposition.length_scale,
            extents: (0..origin.len()).map(extent).collect(),
            origin,
            gains: Matrix::from_fn(rank - idle, channels, |row, channel| gain(idle + row, noise[channel])),
            readout: Matrix::from_fn(first_moment + channels * channels, rank, readout),
            centres,
            noise: stated.unwrap_or_else(|| Noise::of_process(noise)),
            training_noise: noise.clone(),
        })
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
            Warning::new(WarningCode::JitterAdded, message)
        })
    }
}

fn size_warnings(decomposition: &Eigendecomposition, fitted_on: usize) -> Vec<Warning> {
    let (mut warnings, count) = (Vec::new(), decomposition.data.count());
    if fitted_on < count {
        let message = format!("the hyperparameters were fitted to {fitted_on} of the {count} transitions");
        warnings.push(Warning::new(WarningCode::FittedOnSubset, message));
    }
    if decomposition.basis.capped {
        let message = format!(
            "the data needs more than {} basis functions, so the model is approximate; \
             the method `auto` suits large data sets better",
            decomposition.basis.size()
        );
        warnings.push(Warning::new(WarningCode::BasisCapped, message));
    }
    warnings
}
