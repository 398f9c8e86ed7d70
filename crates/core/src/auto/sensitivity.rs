//! Plants faults in the training runs, and judges each by the model without its fold.

use plumbline_runs::{GriddedRun, Result, Signals};

use super::fit::Fit;
use super::fold_model::FoldModel;
use super::held_out::HeldOutRun;
use super::results::ScoringPlan;
use super::windows;
use crate::gp::TrainingSet;
use crate::numeric::spread_indices;
use crate::results::{PairedSensitivity, Report};
use crate::sensitivity::{ChannelScale, Effort, Judge, Meter, Predecessor, SensitivityQuery, note};

/// The runs that the predecessor is asked to pass, unless more are needed.
const MOST_CANDIDATES: usize = 40;

struct Examiner<'a> {
    fit: &'a Fit,
    set: &'a TrainingSet<'a>,
    alpha: f64,
    scales: &'a [ChannelScale],
    effort: Effort,
}

/// Adds the figures to the report. `fits` counts the fits that training has made, of which `fit` is one.
pub fn measure(
    report: &mut Report,
    (fit, fits): (&Fit, usize),
    set: &TrainingSet,
    signals: &Signals,
    query: &SensitivityQuery,
) -> Result<()> {
    let scales = ChannelScale::of_channels(set.runs);
    let steps = fit.steps.steps.len() / set.runs.len();
    let effort = Effort::after_training(&scales, fit.held_out.len(), steps, fits);
    let examiner = Examiner { fit, set, alpha: query.alpha, scales: &scales, effort };
    report.sensitivity = examiner.alone()?.figures(signals);
    let window = report.auto.as_ref().map(|auto| auto.window).filter(|&window| window > 0);
    report.sensitivity_note = note(effort, &scales, signals, fit.held_out.len(), window);
    if let Some(predecessor) = &query.predecessor {
        report.paired_sensitivity = examiner.beside(predecessor, signals)?;
    }
    Ok(())
}

impl Examiner<'_> {
    fn alone(&self) -> Result<Meter> {
        let mut meter = Meter::new(self.scales, self.effort);
        let runs: Vec<&HeldOutRun> = self.fit.held_out.iter().collect();
        self.hold_out(&runs, |run, judge| meter.try_run(run, judge))?;
        Ok(meter)
    }

    /// A run that the predecessor fails without any fault says nothing about what it can see.
    fn beside(&self, predecessor: &Predecessor, signals: &Signals) -> Result<Option<PairedSensitivity>> {
        let is_new = |run: &&HeldOutRun| !(predecessor.has_learnt)(self.id_of(run));
        let new: Vec<&HeldOutRun> = self.fit.held_out.iter().filter(is_new).collect();
        let candidates = spread_indices(new.len(), MOST_CANDIDATES.max(self.effort.trials))
            .into_iter()
            .map(|place| new[place]);
        let runs: Vec<&HeldOutRun> =
            candidates.filter(|run| !predecessor.judge.fails(&self.set.runs[run.run])).collect();
        if runs.len() < Effort::USUAL_TRIALS {
            return Ok(None);
        }
        let [mut own, mut parent] = [(); 2].map(|()| Meter::new(self.scales, self.effort));
        self.hold_out(&runs, |run, judge| {
            own.try_run(run, judge);
            parent.try_run(run, predecessor.judge);
        })?;
        Ok(Some(PairedSensitivity { own: own.figures(signals), parent: parent.figures(signals) }))
    }

    /// The id in the dataset, which the windows of one recording share.
    fn id_of(&self, run: &HeldOutRun) -> &str {
        let id = &self.set.runs[run.run].id;
        if self.set.has_whole_runs { id } else { windows::recording_id(id) }
    }

    /// Hands over a run for each trial, with the judge that has not learnt it.
    fn hold_out(&self, runs: &[&HeldOutRun], mut visit: impl FnMut(&GriddedRun, Judge)) -> Result<()> {
        let mut chosen: Vec<&HeldOutRun> =
            self.effort.places(runs.len()).into_iter().map(|place| runs[place]).collect();
        chosen.sort_by_key(|run| run.fold);
        let (training, done) =
            (self.fit.training(self.set), self.set.control.counter(0.85..1.0, chosen.len()));
        for of_fold in chosen.chunk_by(|a, b| a.fold == b.fold) {
            let members = &self.fit.folds.members[of_fold[0].fold];
            let fold = FoldModel::without(&training, &self.fit.model.checks, members)?;
            for run in of_fold {
                visit(
                    &self.set.runs[run.run],
                    Judge { alpha: self.alpha, ln_p: &|run| self.ln_p(&fold, run).ok() },
                );
                done()?;
            }
        }
        Ok(())
    }

    fn ln_p(&self, fold: &FoldModel, run: &GriddedRun) -> Result<f64> {
        self.set.control.check()?;
        let model = &self.fit.model;
        let (noise, stepped) = (model.run_noise(None)?, model.placed(run, run)?);
        Ok(ScoringPlan::held_out(model, fold, &stepped, &noise).judge(&stepped)?.ln_p(|_| true))
    }
}
