//! A new run → each check's p-value, one for the run, and where to look.

use plumbline_runs::{GriddedRun, Result, Warning, WarningCode};

use super::battery::WeightedCheck;
use super::model::{AutoModel, RunNoise};
use super::results::{CheckResult, Results, ScoringPlan};
use crate::calibration::join;
use crate::checks::{Scope, Subject};
use crate::results::{Assessment, EXPLAINED_BELOW, Finding};
use crate::types::{GapTuning, StatedNoise, Test, require_enough};

/// A run with a larger p-value has neither an event nor a slip to speak of, even if an alpha as large fails it.
const WORTH_A_SEARCH: f64 = 0.2;

impl AutoModel {
    /// `mended` is the same run for the checks that take whole signals.
    pub fn assess(
        &self,
        run: &GriddedRun,
        mended: &GriddedRun,
        stated_noise: Option<&StatedNoise>,
        is_partial: bool,
        gaps: &GapTuning,
    ) -> Result<Assessment> {
        let noise = self.run_noise(stated_noise)?;
        let stepped = self.placed(run, mended)?;
        require_enough(run, stepped.step_count(), self.structure().lags, self.structure().stride, gaps)?;
        let results = ScoringPlan::new(self, &stepped, &noise, is_partial).judge(&stepped)?;

        let is_about_range = |result: &CheckResult| result.check.is_about(Subject::Range);
        let about_range = results.checks.iter().filter(|result| is_about_range(result));
        let length_warning = self.length_warning(stepped.step_count()).filter(|_| !is_partial);
        let (ln_p, skipped) = (results.ln_p(|_| true), results.skipped());
        // The other checks then compare the run with a guess.
        let is_outside_conditions = about_range.clone().any(|result| {
            result.check.test() == Test::Range && result.check.is_veto() && !result.is_idle_veto()
        });
        Ok(Assessment {
            ln_p,
            ln_p_without_faults: results.ln_p(|result| result.check.usage.fault.is_none()),
            has_lost_most_tests: !skipped.is_empty() && results.has_lost_most_tests(),
            stray_signal: None,
            ln_p_within_range: match is_outside_conditions {
                true => 0.0,
                false => results
                    .ln_p(|result| !is_about_range(result) && !result.check.is_about(Subject::MotionOrRange)),
            },
            ln_p_of_range: about_range.map(|result| result.evidence.ln_p).fold(0.0, f64::min),
            channel_ln_p: (0..run.states.rows()).map(|channel| results.channel_ln_p(channel)).collect(),
            findings: findings(&results, run.states.rows()),
            pattern: match self.leads_with_events && ln_p < WORTH_A_SEARCH.ln() {
                true => results.earliest_event(|result| !is_about_range(result)),
                false => results
                    .leading(|result| !is_about_range(result))
                    .and_then(|result| results.explain(result)),
            },
            always_has_onset: !self.leads_with_events,
            slip: stepped
                .placement
                .timing
                .as_ref()
                .and_then(|timing| timing.slip)
                .filter(|_| ln_p < WORTH_A_SEARCH.ln()),
            excursion: results.leading(is_about_range).and_then(|result| results.explain(result)),
            skipped,
            likely_fault: self.likely_fault(&results)?,
            warnings: length_warning.into_iter().chain(self.noise_warning(&noise)).collect(),
            steps: results.measured.residuals.steps,
        })
    }

    /// The known fault that the run is most like, unless even that one does not fit. A change of the
    /// dynamics says more than likeness of whole runs, so it is asked first.
    fn likely_fault(&self, results: &Results) -> Result<Option<usize>> {
        for scope in [Scope::Projections, Scope::WholeRun] {
            let mut candidates = Vec::new();
            for (number, weighted) in
                self.checks.iter().enumerate().filter(|(_, weighted)| weighted.usage.scope == scope)
            {
                let Some(fault_check) = weighted.check.abilities().fault else { continue };
                candidates.extend(
                    weighted.usage.fault.zip(fault_check.resemblance(&results.measured.whole(number))?),
                );
            }
            let best = candidates.into_iter().max_by(|a, b| a.1.evidence.total_cmp(&b.1.evidence));
            if let Some((fault, _)) = best.filter(|(_, resemblance)| resemblance.fits) {
                return Ok(Some(fault));
            }
        }
        Ok(None)
    }

    fn length_warning(&self, steps: usize) -> Option<Warning> {
        let (short, long) = self.calibration.usual_steps;
        let message = format!(
            "the run has {steps} steps, and the training runs about {short} to {}; the verdict is about the \
             samples that are there, not about the run's length",
            long * 4 / 5
        );
        (self.has_whole_runs && !self.follows_programme() && (4 * steps < 3 * short || steps > long))
            .then(|| Warning::new(WarningCode::UnusualLength, message))
    }

    fn noise_warning(&self, noise: &RunNoise) -> Option<Warning> {
        let message = "the tests along known faults are calibrated for the training noise, so with another they only name a fault";
        let is_skipped = |check: &WeightedCheck| check.usage.fault.is_some() && !noise.suits(check);
        self.checks.iter().any(is_skipped).then(|| Warning::new(WarningCode::FaultTestsSkipped, message))
    }
}

/// One finding for each test and signal. Checks that share a test's name share its alpha.
fn findings(results: &Results, channels: usize) -> Vec<Finding> {
    let mut findings: Vec<Finding> = Vec::new();
    for result @ CheckResult { check, evidence, .. } in &results.checks {
        // A constant input is listed only when it fails, and under no name.
        let signal = check.usage.signal.filter(|&signal| signal < channels || !check.is_veto());
        if signal.is_none() && result.is_idle_veto() {
            continue;
        }
        let deviation = (evidence.ln_p < EXPLAINED_BELOW.ln()).then(|| results.explain(result)).flatten();
        let new =
            Finding { test: check.test(), signal, fault: check.usage.fault, ln_p: evidence.ln_p, deviation };
        let is_same =
            |old: &&mut Finding| (old.test, old.signal, old.fault) == (new.test, new.signal, new.fault);
        match findings.iter_mut().find(is_same).filter(|_| !check.is_veto()) {
            Some(old) => {
                let stronger = if new.ln_p < old.ln_p { new } else { *old };
                *old = Finding { ln_p: join::either(old.ln_p, new.ln_p), ..stronger };
            }
            None => findings.push(new),
        }
    }
    findings
}
