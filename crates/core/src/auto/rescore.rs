//! Scores suspect training runs again, with a model that has seen none of them.

use plumbline_runs::{GriddedRun, Result};

use super::model::AutoModel;
use super::results::{CheckResult, Results, ScoringPlan};
use super::suspects::Suspect;
use crate::calibration::join;
use crate::checks::{Deviation, Extent, Subject, is_commanded_otherwise};
use crate::types::{ScreeningTuning, Test};

#[derive(Clone, Copy, PartialEq)]
pub enum Decision {
    Kept,
    /// It moves as it should but in another place, so it more likely shows a rare operating point than a fault.
    KeptAsOperatingPoint,
    Excluded,
}

/// A suspect, numbered among all runs, and what became of it.
#[derive(Clone, Copy)]
pub struct ScreenedRun {
    pub suspect: Suspect,
    pub decision: Decision,
    /// What a model without it saw.
    pub deviation: Option<Deviation>,
}

/// `model` was fitted to `others`, and the suspects are numbered among `all`.
pub fn decide(
    model: &AutoModel,
    others: &[GriddedRun],
    all: &[GriddedRun],
    suspects: &[Suspect],
    tuning: &ScreeningTuning,
) -> Result<Vec<ScreenedRun>> {
    // The greater the share that is set aside, the more alike the others look.
    let leniency = (suspects.len() as f64 / others.len() as f64 / tuning.usual_share).max(0.5);
    let rescore = |&suspect: &Suspect| {
        let run = &all[suspect.run];
        let (noise, stepped) = (model.run_noise(None)?, model.dynamics.features.stepped(run));
        let results = ScoringPlan::new(model, &stepped, &noise, false).judge(&stepped)?;
        let decision = match stands_out(&results, leniency, tuning) {
            false => Decision::Kept,
            true if is_operating_point(&results, run, others, model, tuning) => {
                Decision::KeptAsOperatingPoint
            }
            true if run.is_confirmed_good => Decision::Kept,
            true => Decision::Excluded,
        };
        Ok(screened_run(&results, suspect, decision))
    };
    suspects.iter().map(rescore).collect()
}

fn is_lasting(result: &CheckResult) -> bool {
    result.check.kind.extent != Extent::Brief
}

fn stands_out(results: &Results, leniency: f64, tuning: &ScreeningTuning) -> bool {
    let is_below = |ln_p: f64, level: f64| ln_p < (level / leniency).ln();
    is_below(results.ln_p(is_lasting), tuning.exclusion_level)
        || is_below(results.ln_p(|_| true), tuning.exclusion_level_of_events)
}

/// The run is above all somewhere else, and moves properly there. In a programme there must be a cause: it
/// was commanded otherwise, or only a few channels are elsewhere.
fn is_operating_point(
    results: &Results,
    run: &GriddedRun,
    others: &[GriddedRun],
    model: &AutoModel,
    tuning: &ScreeningTuning,
) -> bool {
    let is_failed = |result: &&CheckResult| result.evidence.ln_p < tuning.failure_level.ln();
    let failed = || results.checks.iter().filter(is_failed);
    let channels = run.states.rows();
    let few_channels_fail = |counts: fn(&CheckResult) -> bool| {
        let fails = |&channel: &usize| {
            failed().any(|result| counts(result) && result.check.usage.signal == Some(channel))
        };
        4 * (0..channels).filter(fails).count() <= channels
    };
    let telling = failed()
        .filter(|result| !result.check.is_about(Subject::MotionOrRange))
        .map(|result| (result, result.evidence));
    let is_elsewhere =
        join::strongest(telling).is_some_and(|(result, _)| result.check.is_about(Subject::Range));
    let moves_properly = !failed().any(|result| result.check.is_about(Subject::Length))
        && few_channels_fail(|result| result.check.has_theory || result.check.test() == Test::Frozen);
    let has_cause = || is_commanded_otherwise(run, others, tuning) || few_channels_fail(|_| true);
    is_elsewhere && moves_properly && (!model.follows_programme() || has_cause())
}

fn screened_run(results: &Results, suspect: Suspect, decision: Decision) -> ScreenedRun {
    let is_relevant = |result: &CheckResult| {
        result.check.is_about(Subject::Range) == (decision == Decision::KeptAsOperatingPoint)
    };
    let Some(leading) = results.leading(is_relevant) else {
        return ScreenedRun { suspect, decision, deviation: None };
    };
    let steps = &results.measured.residuals.steps;
    let in_residuals = || leading.check.usage.signal.map(|channel| Deviation::in_residuals(steps, channel));
    let deviation = results.explain(leading).or_else(in_residuals);
    let signal =
        deviation.filter(|_| !leading.check.is_about(Subject::Length)).map(|deviation| deviation.signal);
    let suspect = Suspect { ln_p: results.ln_p(|_| true), test: leading.check.test(), signal, ..suspect };
    ScreenedRun { suspect, decision, deviation }
}
