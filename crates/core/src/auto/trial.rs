//! Judges suspect training runs by a model that has seen none of them.

use plumbline_runs::{GriddedRun, Result};

use super::model::AutoModel;
use super::results::{CheckResult, Results, ScoringPlan};
use super::suspects::Suspect;
use crate::calibration::join;
use crate::checks::deviation::Deviation;
use crate::checks::kind::Extent;
use crate::checks::programme::is_commanded_otherwise;
use crate::checks::usage::Subject;
use crate::types::test::Test;
use crate::types::tuning::ScreeningTuning;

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

/// `model` was fitted to `others`, and the accused are numbered among `all`.
pub fn hold(
    model: &AutoModel,
    others: &[GriddedRun],
    all: &[GriddedRun],
    accused: &[Suspect],
    tuning: &ScreeningTuning,
) -> Result<Vec<ScreenedRun>> {
    // The greater the share that is set aside, the more alike the others look.
    let leniency = (accused.len() as f64 / others.len() as f64 / tuning.usual_share).max(0.5);
    let judge = |&suspect: &Suspect| {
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
    accused.iter().map(judge).collect()
}

fn is_lasting(result: &CheckResult) -> bool {
    result.of.kind.extent != Extent::Brief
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
        let fails =
            |&channel: &usize| failed().any(|own| counts(own) && own.of.usage.signal == Some(channel));
        4 * (0..channels).filter(fails).count() <= channels
    };
    let telling =
        failed().filter(|own| !own.of.is_about(Subject::MotionOrRange)).map(|own| (own, own.evidence));
    let is_elsewhere = join::strongest(telling).is_some_and(|(own, _)| own.of.is_about(Subject::Range));
    let moves_properly = !failed().any(|own| own.of.is_about(Subject::Length))
        && few_channels_fail(|own| own.of.has_theory || own.of.test() == Test::Frozen);
    let has_cause = || is_commanded_otherwise(run, others, tuning) || few_channels_fail(|_| true);
    is_elsewhere && moves_properly && (!model.follows_programme() || has_cause())
}

fn screened_run(results: &Results, suspect: Suspect, decision: Decision) -> ScreenedRun {
    let speaks =
        |own: &CheckResult| own.of.is_about(Subject::Range) == (decision == Decision::KeptAsOperatingPoint);
    let Some(leading) = results.leading(speaks) else {
        return ScreenedRun { suspect, decision, deviation: None };
    };
    let steps = &results.measured.residuals.steps;
    let in_residuals = || leading.of.usage.signal.map(|channel| Deviation::in_residuals(steps, channel));
    let deviation = results.explain(leading).or_else(in_residuals);
    let signal =
        deviation.filter(|_| !leading.of.is_about(Subject::Length)).map(|deviation| deviation.signal);
    let suspect = Suspect { ln_p: results.ln_p(|_| true), test: leading.of.test(), signal, ..suspect };
    ScreenedRun { suspect, decision, deviation }
}
