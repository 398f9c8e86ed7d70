//! A new run → each check's p-value, one for the run, and where to look.

use super::battery::WeightedCheck;
use super::measure::{MeasuredRun, Measurement, Parts};
use super::model::{AutoModel, RunNoise};
use crate::detector::calibration::join::{self, Weighted};
use crate::detector::checks::check::{Scope, ValidNoise};
use crate::detector::checks::deviation::Deviation;
use crate::detector::checks::tail_rule::Value;
use crate::detector::results::assessment::{Assessment, Finding};
use crate::detector::types::error::Result;
use crate::detector::types::noise::StatedNoise;
use crate::detector::types::run::Run;
use crate::detector::types::steps::require_enough;
use crate::warning::Warning;

/// What one check found.
#[derive(Clone, Copy)]
struct CheckResult<'a> {
    /// Its place in the model's list.
    number: usize,
    of: &'a WeightedCheck,
    evidence: Weighted,
}

impl AutoModel {
    pub fn assess(&self, run: &Run, own_noise: Option<&StatedNoise>) -> Result<Assessment> {
        let noise = self.run_noise(own_noise)?;
        let stepped = self.dynamics.features.stepped(run);
        require_enough(run, stepped.step_count(), self.structure().lags, self.structure().stride)?;

        let stretches = self.calibration.stretches(stepped.step_count());
        let whitening = self.whitening(&stepped, noise.stated.as_ref());
        let measured = MeasuredRun::new(&whitening, &self.measurements(&noise), &Parts::Each(&stretches))?;
        let results = self.results(&measured, &noise, stretches[0].len())?;

        let (about_range, within_range): (Vec<_>, Vec<_>) =
            results.iter().partition(|result| result.of.check.is_about_range());
        Ok(Assessment {
            ln_p: joined(&results),
            ln_p_within_range: joined(&within_range),
            channel_ln_p: (0..run.states.rows()).map(|channel| channel_ln_p(&results, channel)).collect(),
            findings: findings(&results, run.states.rows()),
            pattern: leading_deviation(&within_range, &measured),
            excursion: leading_deviation(&about_range, &measured),
            likely_fault: self.likely_fault(&measured)?,
            warnings: self
                .length_warning(stepped.step_count())
                .into_iter()
                .chain(self.noise_warning(&noise))
                .collect(),
            steps: measured.residuals.steps,
        })
    }

    fn measurements(&self, noise: &RunNoise) -> Vec<Measurement<'_>> {
        let is_calibrated = |own: &WeightedCheck| noise.suits(own) && !noise.has_theory_for(own);
        self.checks
            .iter()
            .map(|own| (&*own.check, is_calibrated(own).then_some(own.description.scope)))
            .collect()
    }

    /// For the checks that apply, which share all of alpha.
    fn results(
        &self,
        measured: &MeasuredRun,
        noise: &RunNoise,
        stretch_steps: usize,
    ) -> Result<Vec<CheckResult<'_>>> {
        let mut results = Vec::with_capacity(self.checks.len());
        for (number, of) in self.checks.iter().enumerate() {
            if of.description.noise == ValidNoise::Same && !noise.suits(of) {
                continue;
            }
            let values: Vec<Value> = measured.values[number].iter().flatten().copied().collect();
            let ln_p = match (of.description.scope, values.first()) {
                _ if noise.has_theory_for(of) => of.check.theoretical_ln_p(&measured.whole(number))?,
                (Scope::WholeRun, Some(&value)) => self.calibration.whole_ln_p(number, value),
                _ => self.calibration.ln_p(number, &values, stretch_steps),
            };
            results.push(CheckResult { number, of, evidence: Weighted { ln_p, weight: of.weight } });
        }
        join::share_out(results.iter_mut().map(|result| &mut result.evidence.weight), 1.0);
        Ok(results)
    }

    /// The known fault that the run is most like, unless even that one does not fit.
    fn likely_fault(&self, measured: &MeasuredRun) -> Result<Option<usize>> {
        let mut candidates = Vec::new();
        for (number, WeightedCheck { check, .. }) in self.checks.iter().enumerate() {
            candidates.extend(check.fault().zip(check.resemblance(&measured.whole(number))?));
        }
        let best = candidates.into_iter().max_by(|a, b| a.1.evidence.total_cmp(&b.1.evidence));
        Ok(best.filter(|(_, resemblance)| resemblance.fits).map(|(fault, _)| fault))
    }

    fn length_warning(&self, steps: usize) -> Option<Warning> {
        let (short, long) = self.calibration.usual_steps;
        let message = format!(
            "the run has {steps} steps, and the training runs about {short} to {}; the verdict is about the \
             samples that are there, not about the run's length",
            long * 4 / 5
        );
        (self.has_whole_runs && (4 * steps < 3 * short || steps > long))
            .then(|| Warning::new("unusual_length", message))
    }

    fn noise_warning(&self, noise: &RunNoise) -> Option<Warning> {
        let message = "the tests along known faults are calibrated for the training noise, so with another they only name a fault";
        let is_skipped = |own: &WeightedCheck| own.check.fault().is_some() && !noise.suits(own);
        self.checks.iter().any(is_skipped).then(|| Warning::new("fault_tests_skipped", message))
    }
}

impl CheckResult<'_> {
    fn is_idle_veto(&self) -> bool {
        self.of.is_veto() && self.evidence.ln_p == 0.0
    }
}

fn joined(results: &[CheckResult]) -> f64 {
    join::simes(results.iter().map(|result| result.evidence))
}

fn channel_ln_p(results: &[CheckResult], channel: usize) -> f64 {
    let own = results.iter().filter(|result| result.of.check.signal() == Some(channel));
    let mut own: Vec<Weighted> = own.map(|result| result.evidence).collect();
    join::share_out(own.iter_mut().map(|evidence| &mut evidence.weight), 1.0);
    join::simes(own.into_iter())
}

/// What the strongest check saw. A veto that was cast goes before all others.
fn leading_deviation(results: &[CheckResult], measured: &MeasuredRun) -> Option<Deviation> {
    let speaking = || results.iter().filter(|result| !result.is_idle_veto());
    let strongest =
        || join::strongest(speaking().map(|result| (result, result.evidence))).map(|(result, _)| result);
    let leading = speaking().rfind(|result| result.of.is_veto()).or_else(strongest)?;
    leading.of.check.explain(&measured.whole(leading.number))
}

/// One finding for each test and channel. Checks that share a test's name share its alpha.
fn findings(results: &[CheckResult], channels: usize) -> Vec<Finding> {
    let mut findings: Vec<Finding> = Vec::new();
    for result @ CheckResult { of, evidence, .. } in results {
        let channel = of.check.signal().filter(|&signal| signal < channels);
        if channel.is_none() && result.is_idle_veto() {
            continue;
        }
        let new = Finding { test: of.test(), channel, fault: of.check.fault(), ln_p: evidence.ln_p };
        let is_same =
            |old: &&mut Finding| (old.test, old.channel, old.fault) == (new.test, new.channel, new.fault);
        match findings.iter_mut().find(is_same).filter(|_| !of.is_veto()) {
            Some(old) => old.ln_p = join::either(old.ln_p, new.ln_p),
            None => findings.push(new),
        }
    }
    findings
}
