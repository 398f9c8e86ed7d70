//! A run's measurements → each check's p-value, and one for any choice of checks.

use std::ops::Range;

use plumbline_runs::Result;

use super::battery::WeightedCheck;
use super::measure::{Measurement, Parts, RunStatistics};
use super::model::{AutoModel, RunNoise};
use crate::calibration::join;
use crate::calibration::{LengthBracket, Pool, Weighted};
use crate::checks::{Deviation, Outcome, Scope, SkipReason, Statistic, Subject, ValidNoise, Weight};
use crate::gp::SteppedRun;
use crate::results::SkippedTest;

/// From this p-value down, a check is sure enough to word a failure. It moves no verdict.
const CLEAR_BELOW: f64 = 1e-4;

/// How one run is to be judged.
pub struct ScoringPlan<'a> {
    model: &'a AutoModel,
    noise: &'a RunNoise,
    is_partial: bool,
    /// Whether the checks on whole runs apply.
    is_whole: bool,
    /// They tile its steps.
    stretches: Vec<Range<usize>>,
}

/// What one check found.
pub struct CheckResult<'a> {
    /// Its place in the model's list.
    pub number: usize,
    pub check: &'a WeightedCheck,
    pub evidence: Weighted,
    /// Why it could not judge the run. It keeps its share of alpha, and its p-value is 1.
    skipped: Option<SkipReason>,
    /// What it adds to the pool, for each stretch.
    pooled: Vec<f64>,
}

pub struct Results<'a> {
    plan: ScoringPlan<'a>,
    pub measured: RunStatistics<'a>,
    /// Of the checks that apply.
    pub checks: Vec<CheckResult<'a>>,
    /// Together with the checks' shares, it makes up all of alpha.
    pool_weight: Weight,
}

impl<'a> ScoringPlan<'a> {
    /// With `is_partial`, the run was cut short on purpose.
    pub fn new(model: &'a AutoModel, run: &SteppedRun, noise: &'a RunNoise, is_partial: bool) -> Self {
        let (table, steps) = (&model.calibration, run.step_count());
        let has_usual_span = (table.whole_spans.0..=table.whole_spans.1).contains(&run.run.span());
        let is_whole = match (model.follows_programme(), is_partial) {
            (true, false) => true,
            (true, true) => has_usual_span && steps >= table.long_run(),
            (false, _) => has_usual_span,
        };
        let is_one_piece = is_whole && model.pool.is_some();
        let stretches =
            if is_one_piece { std::iter::once(0..steps).collect() } else { table.stretches(steps) };
        Self { model, noise, is_partial, is_whole, stretches }
    }

    pub fn judge(self, run: &'a SteppedRun) -> Result<Results<'a>> {
        let (model, noise) = (self.model, self.noise);
        let is_measured =
            |check: &WeightedCheck| self.applies(check) && noise.suits(check) && !noise.has_theory_for(check);
        let measurements: Vec<Measurement> = model
            .checks
            .iter()
            .map(|weighted| (&*weighted.check, is_measured(weighted).then_some(weighted.usage.scope)))
            .collect();
        let whitening = model.whitening(run, noise.stated.as_ref());
        let measured = RunStatistics::new(&whitening, &measurements, &Parts::Each(&self.stretches))?;

        let applying = (0..model.checks.len()).filter(|&number| self.applies(&model.checks[number]));
        let mut checks: Vec<CheckResult> =
            applying.map(|number| self.result(number, &measured)).collect::<Result<_>>()?;
        let mut pool_weight = Weight::Share(model.pool.as_ref().map_or(0.0, |pool| pool.share));
        let weights = checks.iter_mut().map(|result| &mut result.evidence.weight);
        join::share_out(weights.chain([&mut pool_weight]), 1.0);
        Ok(Results { plan: self, measured, checks, pool_weight })
    }

    fn applies(&self, check: &WeightedCheck) -> bool {
        self.reason_to_leave_out(check).is_none()
    }

    /// The other checks share the alpha of one that is left out.
    fn reason_to_leave_out(&self, check: &WeightedCheck) -> Option<SkipReason> {
        if check.usage.noise == ValidNoise::SameOrLeftOut && !self.noise.suits(check) {
            Some(SkipReason::OtherNoise)
        } else if self.is_partial && check.is_about(Subject::Length) {
            Some(SkipReason::Partial)
        } else if check.usage.scope == Scope::WholeRun && !self.is_whole && !check.is_veto() {
            Some(SkipReason::UnusualLength)
        } else {
            None
        }
    }

    fn bracket(&self) -> LengthBracket {
        let table = &self.model.calibration;
        if self.is_whole { table.usual_bracket() } else { table.bracket(self.stretches[0].len()) }
    }

    fn result(&self, number: usize, measured: &RunStatistics) -> Result<CheckResult<'a>> {
        let (check, table) = (&self.model.checks[number], &self.model.calibration);
        let outcomes = &measured.outcomes[number];
        let statistics: Vec<Statistic> = outcomes.iter().filter_map(Outcome::statistic).collect();
        let theory = check.check.abilities().theory.filter(|_| self.noise.has_theory_for(check));
        let ln_p = match (theory, check.usage.scope, statistics.first()) {
            (Some(theory), ..) => theory.ln_p(&measured.whole(number))?,
            (None, Scope::WholeRun, Some(&statistic)) => table.whole_ln_p(number, statistic),
            (None, ..) => table.ln_p(number, &statistics, self.stretches[0].len()),
        };
        let skipped = match outcomes.first() {
            _ if theory.is_some() => None,
            _ if !self.noise.suits(check) => Some(SkipReason::OtherNoise),
            Some(&Outcome::Skipped(reason)) if statistics.is_empty() => Some(reason),
            _ => table.rows[number].whole.is_none().then_some(SkipReason::NotCalibrated),
        };
        let pooled = self.model.pool.as_ref().map_or(Vec::new(), |pool| {
            let distribution = table.distribution(number, self.bracket());
            let evidence = |outcome: &Outcome| {
                Some(distribution?.evidence(outcome.statistic()?, pool.tuning.plain_dof, &table.tuning))
            };
            outcomes.iter().map(|outcome| evidence(outcome).unwrap_or(pool.tuning.usual_evidence)).collect()
        });
        Ok(CheckResult { number, check, evidence: Weighted { ln_p, weight: check.weight }, skipped, pooled })
    }
}

impl CheckResult<'_> {
    pub fn is_idle_veto(&self) -> bool {
        self.check.is_veto() && self.evidence.ln_p == 0.0
    }
}

impl Results<'_> {
    /// The run's ln p, had only the checks that `count` found anything.
    pub fn ln_p(&self, counts: impl Fn(&CheckResult) -> bool) -> f64 {
        let pool = self.plan.model.pool.as_ref();
        let pooled =
            pool.map(|pool| Weighted { ln_p: self.pooled_ln_p(pool, &counts), weight: self.pool_weight });
        join::simes(
            self.checks.iter().filter(|result| counts(result)).map(|result| result.evidence).chain(pooled),
        )
    }

    /// The checks that did not judge the run, and why.
    pub fn skipped(&self) -> Vec<SkippedTest> {
        let all = self.plan.model.checks.iter();
        let left_out = all.filter_map(|check| Some((check, self.plan.reason_to_leave_out(check)?)));
        let idle = self.checks.iter().filter_map(|result| Some((result.check, result.skipped?)));
        let skipped = |(check, reason): (&WeightedCheck, _)| SkippedTest {
            test: check.test(),
            signal: check.usage.signal,
            reason,
        };
        left_out.chain(idle).map(skipped).collect()
    }

    /// The check that words a failure: a veto that was cast, else a clearly wrong length, which explains
    /// whatever else is wrong, else the strongest.
    pub fn leading(&self, counts: impl Fn(&CheckResult) -> bool) -> Option<&CheckResult<'_>> {
        let candidates = || self.checks.iter().filter(|result| counts(result) && !result.is_idle_veto());
        let has_wrong_length = |result: &&CheckResult| {
            result.check.is_about(Subject::Length) && result.evidence.ln_p < CLEAR_BELOW.ln()
        };
        let strongest = || {
            join::strongest(candidates().map(|result| (result, result.evidence))).map(|(result, _)| result)
        };
        candidates()
            .rfind(|result| result.check.is_veto())
            .or_else(|| candidates().find(has_wrong_length))
            .or_else(strongest)
    }

    pub fn explain(&self, result: &CheckResult) -> Option<Deviation> {
        result.check.check.explain(&self.measured.whole(result.number))
    }

    fn pooled_ln_p(&self, pool: &Pool, counts: &impl Fn(&CheckResult) -> bool) -> f64 {
        let on_stretch = |stretch: usize| {
            pool.join(self.checks.iter().filter_map(|result| {
                let evidence = *result.pooled.get(stretch)?;
                Some((
                    result.number,
                    if counts(result) { evidence } else { evidence.min(pool.tuning.usual_evidence) },
                ))
            }))
        };
        if self.plan.is_whole {
            return pool.whole_ln_p(on_stretch(0));
        }
        let stretches = 0..self.plan.stretches.len();
        let ln_ps: Vec<f64> =
            stretches.map(|stretch| pool.stretch_ln_p(on_stretch(stretch), self.plan.bracket())).collect();
        join::over_pooled_stretches(&ln_ps)
    }
}
