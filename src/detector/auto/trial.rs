//! Judges suspect training runs by a model that has seen none of them.

use super::model::AutoModel;
use super::results::{CheckResult, Results, Terms};
use super::suspects::Suspect;
use crate::detector::calibration::join;
use crate::detector::checks::check::Extent;
use crate::detector::checks::deviation::Deviation;
use crate::detector::checks::programme::is_commanded_otherwise;
use crate::detector::types::error::Result;
use crate::detector::types::run::Run;
use crate::detector::types::tuning::TUNING;

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Kept,
    /// It moves as it should but in another place, so it more likely shows a rare operating point than a fault.
    KeptAsOperatingPoint,
    Excluded,
}

/// A suspect, numbered among all runs, and what became of it.
#[derive(Clone, Copy)]
pub struct Ruling {
    pub suspect: Suspect,
    pub fate: Fate,
    /// What a model without it saw.
    pub deviation: Option<Deviation>,
}

/// `model` was fitted to `others`, and the accused are numbered among `all`.
pub fn hold(model: &AutoModel, others: &[Run], all: &[Run], accused: &[Suspect]) -> Result<Vec<Ruling>> {
    // The greater the share that is set aside, the more alike the others look.
    let leniency = (accused.len() as f64 / others.len() as f64 / TUNING.screening.usual_share).max(0.5);
    let judge = |&suspect: &Suspect| {
        let run = &all[suspect.run];
        let (noise, stepped) = (model.run_noise(None)?, model.dynamics.features.stepped(run));
        let results = Terms::new(model, &stepped, &noise, false).judge(&stepped)?;
        let fate = match stands_out(&results, leniency) {
            false => Fate::Kept,
            true if is_operating_point(&results, run, others, model) => Fate::KeptAsOperatingPoint,
            true if run.is_confirmed_good => Fate::Kept,
            true => Fate::Excluded,
        };
        Ok(ruling(&results, suspect, fate))
    };
    accused.iter().map(judge).collect()
}

fn is_lasting(result: &CheckResult) -> bool {
    result.of.description.extent != Extent::Brief
}

fn stands_out(results: &Results, leniency: f64) -> bool {
    let is_below = |ln_p: f64, level: f64| ln_p < (level / leniency).ln();
    is_below(results.ln_p(is_lasting), TUNING.screening.exclusion_level)
        || is_below(results.ln_p(|_| true), TUNING.screening.exclusion_level_of_events)
}

/// The run is above all somewhere else, and moves properly there. In a programme there must be a cause: it
/// was commanded otherwise, or only a few channels are elsewhere.
fn is_operating_point(results: &Results, run: &Run, others: &[Run], model: &AutoModel) -> bool {
    let is_failed = |result: &&CheckResult| result.evidence.ln_p < TUNING.screening.failure_level.ln();
    let failed = || results.checks.iter().filter(is_failed);
    let channels = run.states.rows();
    let few_channels_fail = |counts: fn(&CheckResult) -> bool| {
        let fails =
            |&channel: &usize| failed().any(|own| counts(own) && own.of.check.signal() == Some(channel));
        4 * (0..channels).filter(fails).count() <= channels
    };
    let telling = failed().filter(|own| !own.of.check.follows_range()).map(|own| (own, own.evidence));
    let is_elsewhere = join::strongest(telling).is_some_and(|(own, _)| own.of.check.is_about_range());
    let moves_properly = !failed().any(|own| own.of.check.is_about_length())
        && few_channels_fail(|own| own.of.has_theory() || own.of.test().name() == "frozen");
    let has_cause = || is_commanded_otherwise(run, others) || few_channels_fail(|_| true);
    is_elsewhere && moves_properly && (!model.follows_programme() || has_cause())
}

fn ruling(results: &Results, suspect: Suspect, fate: Fate) -> Ruling {
    let speaks = |own: &CheckResult| own.of.check.is_about_range() == (fate == Fate::KeptAsOperatingPoint);
    let Some(leading) = results.leading(speaks) else { return Ruling { suspect, fate, deviation: None } };
    let steps = &results.measured.residuals.steps;
    let in_residuals = || leading.of.check.signal().map(|channel| Deviation::in_residuals(steps, channel));
    let deviation = results.explain(leading).or_else(in_residuals);
    let signal = deviation.filter(|_| !leading.of.check.is_about_length()).map(|deviation| deviation.signal);
    let suspect = Suspect { ln_p: results.ln_p(|_| true), test: leading.of.test(), signal, ..suspect };
    Ruling { suspect, fate, deviation }
}
