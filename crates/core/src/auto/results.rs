//! A run's measurements → each check's p-value, and one for any choice of checks.

use std::ops::Range;

use plumbline_runs::Result;

use super::battery::WeightedCheck;
use super::fold_model::FoldModel;
use super::length::Length;
use super::measure::{Measurement, Parts, RunStatistics};
use super::model::{AutoModel, RunNoise};
use crate::calibration::join;
use crate::calibration::{LengthBracket, Pool, USUAL_EVIDENCE, Weighted};
use crate::checks::{
    Check, Completion, Deviation, Outcome, Scope, SkipReason, Statistic, Subject, ValidNoise, Weight,
};
use crate::gp::{SteppedRun, Whitening};
use crate::results::SkippedTest;

/// From this p-value down, a check is sure enough to word a failure. It moves no verdict.
const CLEAR_BELOW: f64 = 1e-4;
/// The share of alpha of the checks on whole runs where they have only a short run's start. They take it beside the
/// others', since they assume the best of the rest, and so hardly ever fail a good run.
const SHARE_ON_START: f64 = 0.25;

/// How one run is to be judged.
pub struct ScoringPlan<'a> {
    model: &'a AutoModel,
    /// For a training run, what the model would have learnt without it.
    fold: Option<&'a FoldModel<'a>>,
    noise: &'a RunNoise,
    is_partial: bool,
    length: Length,
    /// Whether it follows a programme, and is shorter than all good runs.
    is_shorter_than_any: bool,
    /// For each of the model's checks, what stands in for it on this run.
    substitutes: Vec<Option<Box<dyn Check + 'a>>>,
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
    /// Whether it is a check on whole runs that had only a short run's start.
    is_on_start: bool,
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
        Self::with(model, None, run, noise, is_partial)
    }

    /// For a run of `fold`. The calibration is the whole model's, as it will be for new runs.
    pub fn held_out(
        model: &'a AutoModel,
        fold: &'a FoldModel,
        run: &SteppedRun,
        noise: &'a RunNoise,
    ) -> Self {
        Self::with(model, Some(fold), run, noise, false)
    }

    fn with(
        model: &'a AutoModel,
        fold: Option<&'a FoldModel<'a>>,
        run: &SteppedRun,
        noise: &'a RunNoise,
        is_partial: bool,
    ) -> Self {
        let (table, steps, length) = (&model.calibration, run.step_count(), model.length_of(run, is_partial));
        let on_part = |(number, weighted): (usize, &'a WeightedCheck)| {
            let abilities = learnt_check(model, fold, number).abilities();
            let whole_run = abilities.whole_run.filter(|_| weighted.usage.scope == Scope::WholeRun)?;
            let usual_size = match length {
                Length::NearlyWhole => table.rows[number].whole?.usual_size(),
                Length::Short => 0.0,
                Length::Whole | Length::Long => return None,
            };
            Some(whole_run.on_part(Completion { lengths: [table.usual_span, model.long_span()], usual_size }))
        };
        let substitutes = model.checks.iter().enumerate().map(on_part).collect();
        let is_shorter_than_any = model.follows_programme() && run.run.span() < table.whole_spans.0;
        let mut plan = Self {
            model,
            fold,
            noise,
            is_partial,
            length,
            is_shorter_than_any,
            substitutes,
            stretches: table.stretches(steps),
        };
        if plan.is_whole() && model.pool.is_some() {
            plan.stretches = std::iter::once(0..steps).collect();
        }
        plan
    }

    /// Has `check` judge the run in place of the model's check with this number.
    pub fn substitute(&mut self, number: usize, check: Box<dyn Check + 'a>) {
        self.substitutes[number] = Some(check);
    }

    pub fn judge(self, run: &'a SteppedRun) -> Result<Results<'a>> {
        let (model, noise) = (self.model, self.noise);
        let measurement = |(number, check): (usize, &WeightedCheck)| {
            let is_measured = self.applies(number) && noise.suits(check) && !noise.has_theory_for(check);
            (self.check(number), is_measured.then_some(check.usage.scope))
        };
        let measurements: Vec<Measurement> = model.checks.iter().enumerate().map(measurement).collect();
        let posteriors = self.fold.map_or(&model.posteriors, |fold| &fold.posteriors);
        let whitening = Whitening { posteriors, ..model.whitening(run, noise.stated.as_ref()) };
        let mut measured = RunStatistics::new(
            &whitening,
            model.variation.vibration.as_ref(),
            &measurements,
            &Parts::Each(&self.stretches),
        )?;
        for (outcomes, offset) in
            measured.outcomes.iter_mut().zip(model.calibration.offsets.effects(&run.placement.terms))
        {
            outcomes.iter_mut().for_each(|outcome| outcome.set_offset(offset));
        }

        let applying = (0..model.checks.len()).filter(|&number| self.applies(number));
        let mut checks: Vec<CheckResult> =
            applying.map(|number| self.result(number, &measured)).collect::<Result<_>>()?;
        let mut pool_weight = Weight::Share(model.pool.as_ref().map_or(0.0, |pool| pool.share));
        let (on_start, others): (Vec<_>, Vec<_>) = checks.iter_mut().partition(|result| result.is_on_start);
        join::share_out(on_start.into_iter().map(|result| &mut result.evidence.weight), SHARE_ON_START);
        let weights = others.into_iter().map(|result| &mut result.evidence.weight);
        join::share_out(weights.chain([&mut pool_weight]), 1.0);
        Ok(Results { plan: self, measured, checks, pool_weight })
    }

    fn check(&self, number: usize) -> &dyn Check {
        self.substitutes[number].as_deref().unwrap_or(learnt_check(self.model, self.fold, number))
    }

    fn is_whole(&self) -> bool {
        matches!(self.length, Length::Whole | Length::NearlyWhole)
    }

    fn applies(&self, number: usize) -> bool {
        self.reason_to_leave_out(number).is_none()
    }

    /// The other checks share the alpha of one that is left out.
    fn reason_to_leave_out(&self, number: usize) -> Option<SkipReason> {
        let check = &self.model.checks[number];
        if check.usage.noise == ValidNoise::SameOrLeftOut && !self.noise.suits(check) {
            Some(SkipReason::OtherNoise)
        } else if self.is_partial && (check.is_about(Subject::Length) || self.lacks_its_end_for(check)) {
            Some(SkipReason::Partial)
        } else if check.needs_whole_run() && !self.is_whole() && !self.is_on_start(number) {
            Some(SkipReason::UnusualLength)
        } else {
            None
        }
    }

    /// A programme's corners and its kind cannot be told from less of it than any good run has.
    fn lacks_its_end_for(&self, check: &WeightedCheck) -> bool {
        let takes_parts = check.check.abilities().whole_run.is_some() && self.model.variation.kinds.is_none();
        self.is_shorter_than_any && check.needs_whole_run() && check.usage.fault.is_none() && !takes_parts
    }

    fn is_on_start(&self, number: usize) -> bool {
        let check = &self.model.checks[number];
        self.length == Length::Short
            && check.usage.scope == Scope::WholeRun
            && check.check.abilities().whole_run.is_some()
    }

    fn bracket(&self) -> LengthBracket {
        let table = &self.model.calibration;
        if self.is_whole() { table.usual_bracket() } else { table.bracket(self.stretches[0].len()) }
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
        let is_on_start = self.is_on_start(number);
        let pooled = self.model.pool.as_ref().filter(|_| !is_on_start).map_or(Vec::new(), |pool| {
            let distribution = table.distribution(number, self.bracket());
            let evidence =
                |outcome: &Outcome| Some(pool.evidence(distribution?, outcome.statistic()?, &table.tuning));
            outcomes.iter().map(|outcome| evidence(outcome).unwrap_or(USUAL_EVIDENCE)).collect()
        });
        Ok(CheckResult {
            number,
            check,
            evidence: Weighted { ln_p, weight: check.weight },
            skipped,
            is_on_start,
            pooled,
        })
    }
}

fn learnt_check<'a>(model: &'a AutoModel, fold: Option<&'a FoldModel>, number: usize) -> &'a dyn Check {
    fold.map_or(&*model.checks[number].check, |fold| fold.check(number))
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
        let evidence = |is_on_start: bool| {
            let counted = self.checks.iter().filter(|result| counts(result));
            counted.filter(move |result| result.is_on_start == is_on_start).map(|result| result.evidence)
        };
        join::simes(evidence(false).chain(pooled)).min(join::simes(evidence(true)))
    }

    /// The same from one channel's checks, as if it had all of alpha.
    pub fn channel_ln_p(&self, channel: usize) -> f64 {
        let joined = |is_on_start: bool, whole: f64| {
            let of_channel = self.checks.iter().filter(|result| result.check.usage.signal == Some(channel));
            let mut tests: Vec<Weighted> = of_channel
                .filter(|result| result.is_on_start == is_on_start)
                .map(|result| result.evidence)
                .collect();
            join::share_out(tests.iter_mut().map(|evidence| &mut evidence.weight), whole);
            join::simes(tests.into_iter())
        };
        joined(false, 1.0).min(joined(true, SHARE_ON_START))
    }

    /// The checks that did not judge the run, and why.
    pub fn skipped(&self) -> Vec<SkippedTest> {
        let all = self.plan.model.checks.iter().enumerate();
        let left_out =
            all.filter_map(|(number, check)| Some((check, self.plan.reason_to_leave_out(number)?)));
        let idle = self.checks.iter().filter_map(|result| Some((result.check, result.skipped?)));
        let skipped = |(check, reason): (&WeightedCheck, _)| SkippedTest {
            test: check.test(),
            signal: check.usage.signal,
            reason,
        };
        left_out.chain(idle).map(skipped).collect()
    }

    /// Whether most of the model's tests found too little of the run to judge it at all.
    pub fn has_lost_most_tests(&self) -> bool {
        let tests = self.plan.model.tests();
        let has_judged =
            |test| self.checks.iter().any(|result| result.check.test() == test && result.skipped.is_none());
        let skipped = self.skipped();
        let lacked_samples = |test| {
            let mut reasons =
                skipped.iter().filter(|skipped| skipped.test == test).map(|skipped| skipped.reason);
            reasons.any(|reason| matches!(reason, SkipReason::UnusualLength | SkipReason::TooFewSamples))
        };
        2 * tests.iter().filter(|&&test| !has_judged(test) && lacked_samples(test)).count() > tests.len()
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
        // A check that is not suited to the run's noise has prepared nothing.
        if result.skipped.is_some() {
            return None;
        }
        self.plan.check(result.number).explain(&self.measured.whole(result.number))
    }

    /// The first event that would by itself give a check this ln p.
    pub fn first_event(&self, result: &CheckResult, ln_p: f64) -> Option<Deviation> {
        let (table, number) = (&self.plan.model.calibration, result.number);
        let Some(check) = self.plan.check(number).abilities().event else { return self.explain(result) };
        let offset = self.measured.outcomes[number]
            .iter()
            .find_map(Outcome::statistic)
            .map_or(0.0, |value| value.offset);
        let is_clear = |statistic| table.whole_ln_p(number, Statistic { offset, ..statistic }) <= ln_p;
        Some(check.first_event(&self.measured.whole(number), &is_clear))
    }

    /// What the run would add to `Pool::whole`. `None` without a pool, and for a run of another length.
    pub fn pooled_evidence(&self) -> Option<f64> {
        let pool = self.plan.model.pool.as_ref().filter(|_| self.plan.is_whole())?;
        Some(self.pooled_on(0, pool, &|_| true))
    }

    fn pooled_on(&self, stretch: usize, pool: &Pool, counts: &impl Fn(&CheckResult) -> bool) -> f64 {
        pool.join(self.checks.iter().filter_map(|result| {
            let evidence = *result.pooled.get(stretch)?;
            Some((result.number, if counts(result) { evidence } else { evidence.min(USUAL_EVIDENCE) }))
        }))
    }

    fn pooled_ln_p(&self, pool: &Pool, counts: &impl Fn(&CheckResult) -> bool) -> f64 {
        let on_stretch = |stretch: usize| self.pooled_on(stretch, pool, counts);
        if self.plan.is_whole() {
            return pool.whole_ln_p(on_stretch(0));
        }
        let stretches = 0..self.plan.stretches.len();
        let ln_ps: Vec<f64> =
            stretches.map(|stretch| pool.stretch_ln_p(on_stretch(stretch), self.plan.bracket())).collect();
        join::over_pooled_stretches(&ln_ps)
    }
}
