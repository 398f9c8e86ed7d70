//! Good runs and settings → a model.

use super::change::{Change, ChangeSpace};
use super::reference::Reference;
use super::trained::{EndlessRule, Learnt, Model};
use crate::detector::auto::model::AutoModel;
use crate::detector::auto::warnings::NOT_INDEPENDENT;
use crate::detector::auto::windows;
use crate::detector::chi2::model::Chi2Model;
use crate::detector::chi2::train::require_steps;
use crate::detector::log::baseline::Baseline;
use crate::detector::numeric::{Matrix, spread_indices};
use crate::detector::results::report::Report;
use crate::detector::types::control::Control;
use crate::detector::types::error::{Error, Result};
use crate::detector::types::run::{KnownFault, Run, Signals};
use crate::detector::types::settings::{Method, Settings};
use crate::detector::types::steps::Steps;
use crate::detector::types::tuning::TUNING;

/// Bounds the time that fitting a change takes.
const MOST_CHANGE_STEPS: usize = 20_000;

impl Model {
    /// Refuses at once what training would refuse for the settings or the amount of data.
    pub fn check_trainable(signals: &Signals, run_samples: &[usize], settings: &Settings) -> Result<()> {
        settings.check(signals)?;
        match settings.method {
            Method::Chi2 => require_steps(run_samples.iter().map(|samples| samples.saturating_sub(1)).sum()),
            Method::Auto => windows::length(run_samples, settings).map(drop),
        }
    }

    /// Deterministic, and parallel on the current rayon pool. Every run must have `signals`.
    pub fn train(
        runs: &[Run],
        signals: &Signals,
        settings: &Settings,
        control: &Control,
    ) -> Result<(Self, Report)> {
        Self::train_with_faults(runs, &[], signals, settings, control)
    }

    /// Only the method `auto` takes known faults.
    pub fn train_with_faults(
        runs: &[Run],
        faults: &[KnownFault],
        signals: &Signals,
        settings: &Settings,
        control: &Control,
    ) -> Result<(Self, Report)> {
        Self::check_trainable(signals, &runs.iter().map(Run::samples).collect::<Vec<_>>(), settings)?;
        let (learnt, report) = match settings.method {
            Method::Chi2 => Chi2Model::train(runs, signals, settings, control)
                .map(|(model, report)| (Learnt::Chi2(model.into()), report)),
            Method::Auto => AutoModel::train(runs, faults, signals, settings, control)
                .map(|(model, report)| (Learnt::Auto(model.into()), report)),
        }?;
        if !report.log_likelihood.is_finite() {
            return Err(Error::Numerical);
        }
        let kept: Vec<&Run> = runs.iter().filter(|run| !report.has_excluded(&run.id)).collect();
        let reference = Reference::of(&kept, learnt.structure());
        let baseline = if is_log(&kept, &report) { Baseline::train(&kept) } else { None };
        let endless = baseline.map_or(EndlessRule::Episodes, |baseline| EndlessRule::Log(baseline.into()));
        let mut model = Self {
            signals: signals.clone(),
            learnt,
            reference,
            faults: Vec::new(),
            monitor: TUNING.monitor,
            endless,
            seen_runs: Vec::new(),
        };
        for fault in faults {
            model.faults.push((fault.name.clone(), model.change_in(&fault.runs)?));
        }
        Ok((model, report))
    }

    /// Fits the residuals of bad runs.
    pub fn change_in(&self, runs: &[Run]) -> Result<Change> {
        let stride = self.structure().stride;
        let mut points = Matrix::zeros(self.reference.cloud.rows(), 0);
        let mut all = Steps::none(self.signals.channels.len(), stride);
        for run in runs {
            let Some(steps) = self.residuals(run, None, 1.0)? else { continue };
            for step in spread_indices(steps.count(), MOST_CHANGE_STEPS.div_ceil(runs.len())) {
                points.push_col(run.signals_at(run.ticks.partition_point(|&tick| tick < steps.ticks[step])));
                all.push(&steps, step);
            }
        }
        if all.count() == 0 {
            return Err(Error::TooLittleData(
                "the bad runs are too short for this model; record longer ones".into(),
            ));
        }
        ChangeSpace::of(&self.reference, stride)?.fit(&points, &all)
    }
}

/// Whether runs are long recordings, or pieces of such. The method `chi2` keeps to its theory.
fn is_log(runs: &[&Run], report: &Report) -> bool {
    report.auto.as_ref().is_some_and(|auto| {
        auto.window > 0
            || runs.iter().any(|run| run.samples() >= TUNING.log.long_run)
            || report.warnings.iter().any(|warning| warning.code == NOT_INDEPENDENT)
    })
}
