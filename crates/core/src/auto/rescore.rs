//! Scores suspect training runs again, with a model that has seen none of them.

use std::collections::HashSet;

use plumbline_runs::{GriddedRun, Result};

use super::fit::Fit;
use super::model::AutoModel;
use super::results::{CheckResult, Results, ScoringPlan};
use super::suspects::Suspect;
use crate::calibration::join;
use crate::checks::{Deviation, Extent, Subject, is_commanded_otherwise};
use crate::types::{ScreeningTuning, Test};

/// Among so many channels, a fault of the machine shows in more than one.
const MANY_CHANNELS: usize = 8;
/// A suspect has failed a check with a smaller p-value.
const FAILED_BELOW: f64 = 5e-3;

#[derive(Clone, Copy, PartialEq)]
pub enum Decision {
    /// It is no odder than one of so many good runs may be.
    Cleared,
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

/// `fit` was made of `others`, and the suspects are numbered among `all`.
pub fn decide(
    Fit { model, is_free_motion, .. }: &Fit,
    others: &[GriddedRun],
    all: &[GriddedRun],
    suspects: &[Suspect],
    tuning: &ScreeningTuning,
) -> Result<Vec<ScreenedRun>> {
    let rescore = |&suspect: &Suspect| {
        let run = &all[suspect.run];
        let (noise, stepped) = (model.run_noise(None)?, model.placed(run, run)?);
        let results = ScoringPlan::new(model, &stepped, &noise, false).judge(&stepped)?;
        let (ln_p, (level, level_beyond_doubt)) = (results.ln_p(|_| true), tuning.exclusion_levels);
        // In free motion a bad run spoils the others' residuals, so its evidence among them says little.
        let is_clear =
            suspect.evidence >= tuning.clear_evidence || (*is_free_motion && model.noise.is_none());
        let stands_out =
            ln_p < level_beyond_doubt.ln() || (is_clear && results.ln_p(is_lasting) < level.ln());
        let decision = match stands_out {
            false if ln_p < level.ln() => Decision::Kept,
            false => Decision::Cleared,
            true if is_operating_point(&results, run, others, model) => Decision::KeptAsOperatingPoint,
            true if run.is_confirmed_good => Decision::Kept,
            true => Decision::Excluded,
        };
        Ok((suspect, screened_run(&results, suspect, decision)))
    };
    Ok(with_their_like(suspects.iter().map(rescore).collect::<Result<_>>()?, all, tuning))
}

/// One bad run that stays would vouch for all its like. So a clear suspect follows one that is left out for the same
/// reason, if it comes near to failing as clearly.
fn with_their_like(
    screened: Vec<(Suspect, ScreenedRun)>,
    all: &[GriddedRun],
    tuning: &ScreeningTuning,
) -> Vec<ScreenedRun> {
    let excluded = || screened.iter().filter(|(_, run)| run.decision == Decision::Excluded);
    let follows = |suspect: &Suspect, run: &ScreenedRun| {
        !all[suspect.run].is_confirmed_good
            && suspect.evidence >= tuning.clear_evidence
            && run.suspect.ln_p < 0.5 * tuning.exclusion_levels.0.ln()
            && excluded().any(|(other, _)| (other.test, other.signal) == (suspect.test, suspect.signal))
    };
    let decide = |(suspect, run): &(Suspect, ScreenedRun)| match follows(suspect, run) {
        true => ScreenedRun { decision: Decision::Excluded, ..*run },
        false => *run,
    };
    screened.iter().map(decide).collect()
}

fn is_lasting(result: &CheckResult) -> bool {
    result.check.kind.extent != Extent::Brief
}

/// The run moves properly, but somewhere else or with a quirk in one sensor of many. In a programme, being elsewhere
/// must have a cause: it was commanded otherwise, or only a few channels are.
fn is_operating_point(results: &Results, run: &GriddedRun, others: &[GriddedRun], model: &AutoModel) -> bool {
    let is_failed = |result: &&CheckResult| result.evidence.ln_p < FAILED_BELOW.ln();
    let failed = || results.checks.iter().filter(is_failed);
    let channels = run.states.rows();
    let few_channels_fail = |counts: fn(&CheckResult) -> bool| {
        let fails = |&channel: &usize| {
            failed().any(|result| counts(result) && result.check.usage.signal == Some(channel))
        };
        4 * (0..channels).filter(fails).count() <= channels
    };
    // A curve that is elsewhere fails the checks on curves for that reason alone.
    let follows_range = |result: &&CheckResult| {
        result.check.is_about(Subject::MotionOrRange)
            || matches!(result.check.test(), Test::Modes | Test::Local | Test::Bump)
    };
    let telling = failed().filter(|result| !follows_range(result)).map(|result| (result, result.evidence));
    let is_elsewhere =
        join::strongest(telling).is_some_and(|(result, _)| result.check.is_about(Subject::Range));
    let moves_properly = !failed().any(|result| result.check.is_about(Subject::Length))
        && few_channels_fail(|result| result.check.has_theory);
    let has_cause = || is_commanded_otherwise(run, others) || few_channels_fail(|_| true);
    let signals: HashSet<usize> = failed().filter_map(|result| result.check.usage.signal).collect();
    let is_one_of_many = signals.len() == 1 && channels >= MANY_CHANNELS;
    moves_properly && (is_one_of_many || is_elsewhere && (!model.follows_programme() || has_cause()))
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
