//! Good runs and settings → a model.

use std::borrow::Cow;

use plumbline_runs::{Error, ErrorCode, GriddedRun, Matrix, Result, Signals};

use super::change::{Change, ChangeSpace};
use super::example::example;
use super::reference::Reference;
use super::trained::{Detector, EndlessRule, Model};
use crate::auto::{AutoModel, windows};
use crate::chi2::{Chi2Model, require_steps};
use crate::log::Baseline;
use crate::numeric::{numerical_failure, spread_indices};
use crate::results::Report;
use crate::sensitivity::SensitivityQuery;
use crate::types::{Method, Settings, Steps, TrainingControl, TrainingRuns, Tuning};

/// Bounds the time that fitting a change takes.
const MOST_CHANGE_STEPS: usize = 20_000;

impl Model {
    /// Refuses at once what training would refuse for the settings, or for runs with so many samples each.
    pub fn check_trainable(signals: &Signals, run_samples: &[usize], settings: &Settings) -> Result<()> {
        settings.check(signals)?;
        match settings.method {
            Method::Chi2 => require_steps(run_samples.iter().map(|samples| samples.saturating_sub(1)).sum()),
            Method::Auto => windows::length(run_samples, settings).map(drop),
        }
    }

    /// Learns a model, and reports on it. It is deterministic, and parallel on the current rayon pool.
    pub fn train(
        runs: TrainingRuns,
        settings: &Settings,
        tuning: &Tuning,
        control: &TrainingControl,
    ) -> Result<(Self, Report)> {
        Self::train_and_measure(runs, settings, tuning, control, None)
    }

    /// The same. With a `query` and the method `auto`, the report also gives the smallest faults that it finds.
    pub fn train_and_measure(
        runs: TrainingRuns,
        settings: &Settings,
        tuning: &Tuning,
        control: &TrainingControl,
        query: Option<&SensitivityQuery>,
    ) -> Result<(Self, Report)> {
        let TrainingRuns { signals, good, faults } = runs;
        let unchecked: Vec<GriddedRun> =
            good.iter().filter(|run| run.is_unchecked_failure).cloned().collect();
        let good: &[GriddedRun] = &match unchecked.is_empty() {
            true => Cow::Borrowed(good),
            false => good.iter().filter(|run| !run.is_unchecked_failure).cloned().collect(),
        };
        let lengths: Vec<usize> = good.iter().map(GriddedRun::samples).collect();
        Self::check_trainable(signals, &lengths, settings)?;
        let (detector, report, are_pieces) = match settings.method {
            Method::Chi2 => Chi2Model::train(good, signals, settings, control)
                .map(|(model, report)| (Detector::Chi2(model.into()), report, false)),
            Method::Auto => {
                AutoModel::train(TrainingRuns { good, ..runs }, &unchecked, settings, tuning, control, query)
                    .map(|(model, report, are_pieces)| (Detector::Auto(model.into()), report, are_pieces))
            }
        }?;
        if !report.log_likelihood.is_finite() {
            return Err(numerical_failure());
        }
        let kept: Vec<&GriddedRun> = good.iter().filter(|run| !report.has_excluded(&run.id)).collect();
        let reference = Reference::of(&kept, detector.structure());
        let are_long = kept.iter().any(|run| run.samples() >= tuning.log.long_run);
        // The method `chi2` keeps to its theory.
        let is_log = settings.method == Method::Auto && (are_pieces || are_long);
        let baseline = if is_log { Baseline::train(&kept, &tuning.log) } else { None };
        let endless = baseline.map_or(EndlessRule::Episodes, |baseline| EndlessRule::Log(baseline.into()));
        let mut model = Self {
            signals: signals.clone(),
            learnt: detector,
            reference,
            faults: Vec::new(),
            monitor: tuning.monitor,
            gaps: tuning.gaps,
            endless,
            seen_runs: Vec::new(),
            example: example(&kept, &report),
            tolerated_steps: Vec::new(),
        };
        for fault in faults {
            model.faults.push((fault.name.clone(), model.change_in(&fault.runs)?));
        }
        Ok((model, report))
    }

    /// The change of the dynamics that explains the residuals of some bad runs.
    pub fn change_in(&self, runs: &[GriddedRun]) -> Result<Change> {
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
            return Err(Error::new(
                ErrorCode::TooLittleData,
                "the bad runs are too short for this model; record longer ones",
            ));
        }
        ChangeSpace::of(&self.reference, stride)?.fit(&points, &all)
    }
}
