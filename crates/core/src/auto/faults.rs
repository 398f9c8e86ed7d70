//! Learns a calibrated check along each known fault.

use plumbline_runs::{Error, ErrorCode, GriddedRun, Result};
use rayon::prelude::*;

use super::battery::WeightedCheck;
use super::fit::Fit;
use super::measure::{Parts, RunStatistics};
use super::model::AutoModel;
use super::results::ScoringPlan;
use crate::calibration::{HeldOutValues, Row};
use crate::checks::whole_run::likeness;
use crate::checks::{
    Fault, Likeness, Misfit, NewCheck, Projections, Scope, Signature, Statistic, Usage, fault, others,
};
use crate::gp::{Posterior, Projection, SteppedRun, TrainingSet, Whitening};
use crate::numeric::{mean, spread_indices};
use crate::results::FaultFit;
use crate::types::{FaultTuning, KnownFault, Test};

/// Each held-out run costs a pass over all bad runs, so their number is bounded.
const MOST_BAD_RUNS: usize = 20;
/// The least and most held-out runs, for the same reason.
const HELD_OUT_RUNS: (usize, usize) = (30, 200);
/// Between those, as many as fit in this many steps.
const STEP_BUDGET: usize = 500_000;
/// Prior precisions of a signature's weights to choose from. The last all but rules a channel out.
const PRECISIONS: [f64; 7] = [0.004, 0.02, 0.1, 0.5, 2.5, 12.0, 1e4];

struct Learner<'a> {
    fit: &'a Fit,
    set: &'a TrainingSet<'a>,
    /// By fault.
    bad_runs: Vec<Vec<SteppedRun<'a>>>,
}

/// One good run beside one fault.
struct GoodRun {
    values: HeldOutValues,
    misfit: Misfit,
}

/// What one fault's checks were fitted to, to fit them again without a run.
struct FittedChecks {
    /// The numbers among the fault's runs of those behind `projected`.
    projected_runs: Vec<usize>,
    projected: Vec<Projections>,
    precisions: Vec<f64>,
    signature: Fault,
    likeness: Option<Likeness>,
}

/// Adds the checks to the model, and gives them their share of alpha.
pub fn learn<'a>(fit: &mut Fit, set: &TrainingSet, faults: &'a [KnownFault]) -> Result<Vec<FaultFit>> {
    if faults.is_empty() || set.settings.skips(Test::Fault) {
        return Ok(Vec::new());
    }
    let tuning = &set.tuning.faults;
    let chosen: Vec<Vec<usize>> =
        faults.iter().map(|fault| usable_runs(fit, fault)).collect::<Result<_>>()?;
    let stepped = |(fault, runs): (&'a KnownFault, &Vec<usize>)| {
        runs.iter().map(|&run| fit.model.dynamics.features.stepped(&fault.runs[run])).collect()
    };
    let learner = Learner { fit, set, bad_runs: faults.iter().zip(&chosen).map(stepped).collect() };
    let projected = learner.project_bad_runs(&fit.model.posteriors)?;
    let precisions: Vec<Vec<f64>> =
        projected.par_iter().map(|runs| Signature::precisions(runs, &PRECISIONS)).collect::<Result<_>>()?;
    let runs = learner.runs_to_hold_out();
    let held_out = learner.hold_out_each(&runs, &precisions)?;
    let lengths: Vec<usize> = runs.iter().map(|&run| fit.steps.span(run).len()).collect();

    let (mut added, mut fits, mut fitted) = (Vec::new(), Vec::new(), Vec::new());
    for (number, ((projected, precisions), projected_runs)) in
        projected.into_iter().zip(precisions).zip(chosen).enumerate()
    {
        let fault = &faults[number];
        let good: Vec<&GoodRun> = held_out.iter().map(|run| &run[number]).collect();
        let (check, mut separation) = fault_check(number, &projected, &precisions, &good, tuning)?;
        let values: Vec<&HeldOutValues> = good.iter().map(|run| &run.values).collect();
        let row = fit.model.calibration.row(fault::KIND.tail, &values, &lengths);
        let likeness = likeness_check(fit, set, number, &fault.runs);
        let count = faults.len() * (1 + likeness.iter().len());
        let runs = projected.len();
        let (signature, kept_likeness) = (check.clone(), likeness.as_ref().map(|(check, ..)| check.clone()));
        fitted.push(FittedChecks {
            projected_runs,
            projected,
            precisions,
            signature,
            likeness: kept_likeness,
        });
        let check = NewCheck::new(check, Usage::of_fault(number, Scope::Projections));
        added.push((WeightedCheck::new(&fault::KIND, check, count, set), row));
        if let Some((check, row, likeness_separation)) = likeness {
            let check = NewCheck::new(check, Usage::of_fault(number, Scope::WholeRun));
            added.push((WeightedCheck::new(&likeness::KIND, check, count, set), row));
            separation = separation.max(likeness_separation);
        }
        fits.push(FaultFit { name: fault.name.clone(), runs, separation, held_out_ln_ps: Vec::new() });
    }
    fit.model.scale_shares(1.0 - tuning.share);
    for (check, row) in added {
        fit.model.checks.push(check);
        fit.model.calibration.rows.push(row);
    }
    for ((result, fitted), fault) in fits.iter_mut().zip(&fitted).zip(faults) {
        let judge =
            |run: usize| set.control.check().map(|()| fitted.held_out_ln_p(&fit.model, &fault.runs, run));
        result.held_out_ln_ps = (0..fault.runs.len()).into_par_iter().map(judge).collect::<Result<_>>()?;
    }
    Ok(fits)
}

impl FittedChecks {
    /// The ln p of one of the fault's runs, from checks that have not learnt it. `None` if it has to stand for itself.
    fn held_out_ln_p(&self, model: &AutoModel, runs: &[GriddedRun], run: usize) -> Option<f64> {
        let (noise, stepped) = (model.run_noise(None).ok()?, model.placed(&runs[run], &runs[run]).ok()?);
        if stepped.step_count() == 0 || self.projected.len() == 1 {
            return None;
        }
        let mut plan = ScoringPlan::new(model, &stepped, &noise, false);
        let signature_check =
            model.checks.iter().position(|check| check.usage.fault == Some(self.signature.number))?;
        if let Ok(place) = self.projected_runs.binary_search(&run) {
            let signature = Signature::fit(&others(&self.projected, place), &self.precisions).ok()?;
            plan.substitute(signature_check, Box::new(Fault { signature, ..self.signature }));
        }
        if let Some(likeness) = &self.likeness {
            plan.substitute(signature_check + 1, Box::new(likeness.without_bad_run(run, runs.len())));
        }
        Some(plan.judge(&stepped).ok()?.ln_p(|_| true)).filter(|ln_p| ln_p.is_finite())
    }
}

/// With its row and its separation. `None` unless whole runs tell this fault from the good runs.
fn likeness_check(
    fit: &Fit,
    set: &TrainingSet,
    number: usize,
    bad: &[GriddedRun],
) -> Option<(Likeness, Row, f64)> {
    let training = fit.training(set);
    let check = Likeness::fit(&training, number, bad)?;
    let of_fold = |(fold, members): (usize, &Vec<usize>)| {
        let runs: Vec<usize> =
            fit.held_out.iter().filter(|run| run.fold == fold).map(|run| run.run).collect();
        check.held_out(&training, &runs, members)
    };
    let sizes: Vec<f64> = fit.folds.members.par_iter().enumerate().flat_map_iter(of_fold).collect();
    let values: Vec<HeldOutValues> =
        sizes.iter().map(|&size| HeldOutValues::of_starts(vec![Some(Statistic::plain(size))])).collect();
    let row = fit.model.calibration.row(likeness::KIND.tail, &values.iter().collect::<Vec<_>>(), &[0]);
    let good = row.whole?;
    let separation = (mean(check.of_bad_runs()) - good.centre) / good.spread.max(1e-3);
    (separation >= set.tuning.faults.least_separation_of_likeness).then_some((check, row, separation))
}

/// The numbers of the runs that the fault's signature is fitted to, ascending.
fn usable_runs(fit: &Fit, fault: &KnownFault) -> Result<Vec<usize>> {
    for run in &fault.runs {
        fit.model.variation.check(run).map_err(|error| error.in_run(&run.id))?;
    }
    let has_steps = |&run: &usize| !fit.model.structure().step_starts(&fault.runs[run]).is_empty();
    let runs: Vec<usize> = (0..fault.runs.len()).filter(has_steps).collect();
    if runs.is_empty() {
        return Err(Error::new(
            ErrorCode::TooLittleData,
            format!(
                "the runs of the fault `{}` are too short for this model; record longer ones",
                fault.name
            ),
        ));
    }
    Ok(spread_indices(runs.len(), MOST_BAD_RUNS).into_iter().map(|place| runs[place]).collect())
}

/// The check, and how far the bad runs lie from the good ones in it.
fn fault_check(
    number: usize,
    bad: &[Projections],
    precisions: &[f64],
    good: &[&GoodRun],
    tuning: &FaultTuning,
) -> Result<(Fault, f64)> {
    let sizes = || good.iter().filter_map(|run| run.values.whole).map(|value| value.size);
    let centre = mean(sizes());
    let spread = mean(sizes().map(|size| (size - centre).powi(2))).sqrt().max(0.5);
    let dispersion =
        mean(good.iter().map(|run| run.misfit.explained / run.misfit.by_chance.max(1e-9))).max(1.0);

    // Each bad run as a new one would be seen: by a signature fitted without it.
    let (mut statistics, mut leftovers) = (Vec::new(), Vec::new());
    for (left_out, run) in bad.iter().enumerate() {
        let signature = Signature::fit(&others(bad, left_out), precisions)?;
        statistics.push(signature.statistic(run));
        leftovers.push(signature.unexplained(run, dispersion)?);
    }
    leftovers.sort_by(f64::total_cmp);
    let check = Fault {
        number,
        signature: Signature::fit(&bad.iter().collect::<Vec<_>>(), precisions)?,
        centre,
        dispersion,
        least_evidence: tuning.least_evidence,
        tolerance: (2.0 * leftovers[leftovers.len() * 3 / 4]).clamp(tuning.least_tolerance, 1.0),
    };
    Ok((check, (mean(statistics) - centre) / spread))
}

impl Learner<'_> {
    fn runs_to_hold_out(&self) -> Vec<usize> {
        let samples: usize = self.bad_runs.iter().flatten().map(|stepped| stepped.run.samples()).sum();
        let bad_steps = samples / self.fit.model.structure().stride;
        let (fewest, most) = HELD_OUT_RUNS;
        self.fit.steps.runs((STEP_BUDGET / bad_steps.max(1)).clamp(fewest, most))
    }

    /// By run and then by fault.
    fn hold_out_each(&self, runs: &[usize], precisions: &[Vec<f64>]) -> Result<Vec<Vec<GoodRun>>> {
        let done = self.set.control.counter(0.8..0.85, runs.len());
        let scored = runs.par_iter().map(|&run| {
            let held_out = self.hold_out(run, precisions)?;
            done().map(|()| held_out)
        });
        scored.collect()
    }

    /// A signature absorbs the model's own error, which a run shares with the model that it helped to
    /// train. So the signatures are fitted again, under the model without this run's fold.
    fn hold_out(&self, run: usize, precisions: &[Vec<f64>]) -> Result<Vec<GoodRun>> {
        let Fit { model, steps, folds, .. } = self.fit;
        let posteriors = steps.posteriors_without(&model.dynamics, folds.of_run(run), self.set.control)?;
        let starts = self.project_starts(&posteriors, &steps.stepped(self.set, &model.dynamics, run))?;
        let beside_fault = |(bad, precisions): (&Vec<Projections>, &Vec<f64>)| {
            let signature = Signature::fit(&bad.iter().collect::<Vec<_>>(), precisions)?;
            let values = starts.iter().map(|start| Some(Statistic::plain(signature.statistic(start))));
            Ok(GoodRun {
                values: HeldOutValues::of_starts(values.collect()),
                misfit: signature.misfit(&starts[starts.len() - 1])?,
            })
        };
        self.project_bad_runs(&posteriors)?.iter().zip(precisions).map(beside_fault).collect()
    }

    fn project_bad_runs(&self, posteriors: &[Posterior]) -> Result<Vec<Vec<Projections>>> {
        let project = |run: &SteppedRun| {
            self.set.control.check()?;
            Ok(RunStatistics::new(&self.whitening(posteriors, run), None, &[], &Parts::Each(&[]))?
                .projections)
        };
        self.bad_runs.iter().map(|runs| runs.iter().map(project).collect()).collect()
    }

    /// Over the run's first steps, for each of the table's prefixes and then for all.
    fn project_starts(&self, posteriors: &[Posterior], run: &SteppedRun) -> Result<Vec<Projections>> {
        let whitening = self.whitening(posteriors, run);
        let stretches = self.fit.model.calibration.prefix_stretches(run.step_count());
        let mut starts = vec![whitening.empty_projections(); stretches.len()];
        whitening.in_stretches(&stretches, |stretch, _, projections| {
            starts[stretch..].iter_mut().for_each(|start| Projection::add_each(start, projections));
            Ok(())
        })?;
        Ok(starts)
    }

    fn whitening<'a>(&'a self, posteriors: &'a [Posterior], run: &'a SteppedRun) -> Whitening<'a> {
        Whitening { posteriors, ..self.fit.model.whitening(run, self.set.noise.as_ref()) }
    }
}
