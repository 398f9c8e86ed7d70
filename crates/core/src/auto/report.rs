//! What `auto` chose and found, for the training report.

use plumbline_runs::Signals;

use super::fit::Fit;
use super::held_out::{HeldOutRun, rows};
use super::unchecked::PooledFailure;
use crate::calibration::{Weighted, simes};
use crate::gp::{Regression, TrainingSet};
use crate::results::{AutoReport, ChannelFit, ChannelKernel, ChannelKernels, Fitted, Report, SuspectRun};
use crate::types::Noise;

/// Stands in the report for a feature that a channel does not take, since JSON has no infinity.
const LEAST_INVERSE_LENGTH: f64 = 1e-9;

/// The parts of training that the report draws on.
pub struct ReportSources<'a> {
    pub fit: &'a Fit,
    /// The runs that were kept.
    pub set: &'a TrainingSet<'a>,
    pub failures: &'a [PooledFailure],
    pub signals: &'a Signals,
    pub window: Option<usize>,
}

impl ReportSources<'_> {
    /// Known faults, tests and warnings are added later.
    pub fn report(&self, suspect_runs: Vec<SuspectRun>, unlike_runs: Vec<String>) -> Report {
        let (model, structure) = (&self.fit.model, self.fit.model.structure());
        let held_out = self.held_out_ln_ps();
        let mut held_out_p_values: Vec<f64> = held_out.iter().map(|(_, ln_p)| ln_p.exp()).collect();
        held_out_p_values.sort_by(f64::total_cmp);
        let auto = AutoReport {
            lags: structure.lags,
            stride: structure.stride,
            clock: structure.clock,
            window: self.window.unwrap_or(0),
            kernel: self.set.settings.kernel_settings(),
            calibration_runs: model.calibration.runs + self.failures.len(),
            smallest_alpha: model.smallest_alpha(),
            suspect_runs,
            unlike_runs,
            held_out_p_values,
            held_out_ln_ps: held_out.iter().map(|&(run, ln_p)| (self.id_of(run).to_owned(), ln_p)).collect(),
            calibration_groups: self.fit.folds.units.min(model.calibration.runs) + self.failures.len(),
            false_alarm_bound: None,
            tests: Vec::new(),
            faults: Vec::new(),
            channel_fit: self.channel_fits(),
        };
        Report {
            hyperparameters: Fitted::PerChannel(self.kernels()),
            log_likelihood: self.log_likelihood(),
            noise: model.noise.clone().unwrap_or_else(|| self.mean_noise()).as_stated(),
            noise_estimated: model.noise.is_none(),
            jitter: self.jitter(),
            runs: self.set.runs.len() + self.failures.len(),
            transitions: self.fit.steps.steps.len(),
            challenge_result: None,
            runs_out_of_limits: 0,
            sensitivity: Vec::new(),
            sensitivity_note: String::new(),
            paired_sensitivity: None,
            warnings: Vec::new(),
            auto: Some(auto),
        }
    }

    /// The failures are numbered after the runs that were kept.
    fn failure(&self, run: usize) -> Option<&PooledFailure> {
        self.failures.get(run.checked_sub(self.set.runs.len())?)
    }

    fn id_of(&self, run: usize) -> &str {
        self.failure(run).map_or_else(|| &self.set.runs[run].id, |failure| &failure.id)
    }

    /// Each run's number, and its ln p against the others.
    fn held_out_ln_ps(&self) -> Vec<(usize, f64)> {
        let Some(pool) = &self.fit.model.pool else {
            return (0..self.fit.folds.members.len()).flat_map(|fold| self.unpooled_ln_ps(fold)).collect();
        };
        let ln_p = |place: usize, run: usize| {
            let others = [&pool.whole[..place], &pool.whole[place + 1..]].concat();
            let evidence = self.failure(run).map_or(pool.whole[place], |failure| failure.evidence);
            pool.ln_p_among(&others, evidence)
        };
        self.fit.pooled_runs.iter().enumerate().map(|(place, &run)| (run, ln_p(place, run))).collect()
    }

    fn unpooled_ln_ps(&self, fold: usize) -> Vec<(usize, f64)> {
        let Fit { model, held_out, .. } = self.fit;
        let (in_fold, others): (Vec<&HeldOutRun>, Vec<_>) = held_out.iter().partition(|run| run.fold == fold);
        if others.is_empty() {
            return Vec::new();
        }
        let rows = rows(&model.calibration, &model.checks, &others);
        let ln_p = |run: &HeldOutRun| {
            let results = model.checks.iter().zip(&rows).zip(&run.values).map(|((check, row), values)| {
                let known = row.whole.zip(values.whole);
                let ln_p = known.map_or(0.0, |(others, value)| others.ln_p(value, &model.calibration.tuning));
                Weighted { ln_p, weight: check.weight }
            });
            (run.run, simes(results))
        };
        in_fold.into_iter().map(ln_p).collect()
    }

    fn regressions(&self) -> &[Regression] {
        &self.fit.model.dynamics.regressions
    }

    fn kernels(&self) -> ChannelKernels {
        let features = self.fit.model.dynamics.features.count();
        let kernel = |regression @ Regression { channel, target, prior, .. }: &Regression| ChannelKernel {
            name: self.signals.channels[*channel].clone(),
            signal_std: target.scale * prior.signal.sqrt(),
            linear_std: target.scale * prior.linear.sqrt(),
            length_scales: regression
                .for_all_features(&prior.inverse_lengths, features, LEAST_INVERSE_LENGTH)
                .into_iter()
                .map(f64::recip)
                .collect(),
        };
        ChannelKernels {
            features: self.fit.model.dynamics.features.names(self.signals),
            channels: self.regressions().iter().map(kernel).collect(),
        }
    }

    fn log_likelihood(&self) -> f64 {
        let Fit { model, steps, .. } = self.fit;
        let of_regression = |(number, regression): (usize, &Regression)| {
            let standardised = steps.equations[number].log_likelihood(&model.posteriors[number]);
            standardised - steps.steps.len() as f64 * regression.target.scale.ln()
        };
        self.regressions().iter().enumerate().map(of_regression).sum()
    }

    /// What stated noise lacks of each channel's floor.
    fn jitter(&self) -> Vec<f64> {
        let mut jitter = vec![0.0; self.set.channels()];
        if let Some(noise) = &self.set.noise {
            for Regression { channel, target, .. } in self.regressions() {
                jitter[*channel] =
                    (target.floor * target.scale.powi(2) - noise.step_variance(*channel)).max(0.0);
            }
        }
        jitter
    }

    fn mean_noise(&self) -> Noise {
        let steps = self.fit.held_out.iter().map(|run| run.steps).sum::<usize>() as f64;
        let mut variances = vec![0.0; self.set.channels()];
        for (number, regression) in self.regressions().iter().enumerate() {
            let sums = self.fit.held_out.iter().map(|run| run.squares[number].noise);
            variances[regression.channel] = sums.sum::<f64>() / steps;
        }
        Noise::of_process(&variances)
    }

    fn channel_fits(&self) -> Vec<ChannelFit> {
        let unmodelled =
            |name: &String| ChannelFit { name: name.clone(), constant: true, ..ChannelFit::default() };
        let mut fits: Vec<ChannelFit> = self.signals.channels.iter().map(unmodelled).collect();
        let steps = self.fit.held_out.iter().map(|run| run.steps).sum::<usize>() as f64;
        for (number, regression) in self.regressions().iter().enumerate() {
            let squares = || self.fit.held_out.iter().map(|run| run.squares[number]);
            let error = squares().map(|squares| squares.residuals).sum::<f64>() / steps;
            fits[regression.channel] = ChannelFit {
                name: self.signals.channels[regression.channel].clone(),
                rms_error: error.sqrt(),
                r_squared: 1.0 - error / regression.target.scale.powi(2),
                mean_z_squared: squares().map(|squares| squares.z).sum::<f64>() / steps,
                basis_functions: regression.basis_size(),
                noise_varies: regression.noise.is_uneven(),
                repeats: self.fit.survey.curves.iter().any(|curve| curve.channel == regression.channel),
                constant: false,
            };
        }
        fits
    }
}
