//! Scores training runs with models that have not seen them.

use plumbline_runs::{Matrix, Result};
use rayon::prelude::*;

use super::battery::WeightedCheck;
use super::fold_model::FoldModel;
use super::folds::Folds;
use super::measure::{Measurement, Parts, RunStatistics};
use crate::calibration::{CalibrationTable, HeldOutValues, Row};
use crate::checks::{GoodVectors, LiveCheck, LiveState, Outcome, Statistic, Stretch, Training};
use crate::gp::{SteppedRun, Whitening};
use crate::types::MonitorTuning;
use crate::variation::Expectation;

/// More would cost time and hardly move the calibration.
const MOST_RUNS: usize = 1000;

pub struct HeldOutRun {
    /// Its number in the training set.
    pub run: usize,
    pub steps: usize,
    /// For each check.
    pub values: Vec<HeldOutValues>,
    /// For each regression.
    pub squares: Vec<SummedSquares>,
    pub fold: usize,
    /// For each check, its `UnitCheck::vector` or nothing.
    unit_vectors: Vec<Vec<f64>>,
}

/// Over one channel's steps.
#[derive(Clone, Copy)]
pub struct SummedSquares {
    pub residuals: f64,
    pub z: f64,
    /// Of the noise's standard deviation.
    pub noise: f64,
}

/// Holds out each fold in turn, and fills the table from what the checks measure.
pub fn calibrate(
    training: &Training,
    checks: &mut [WeightedCheck],
    folds: &Folds,
) -> Result<(CalibrationTable, Vec<HeldOutRun>)> {
    let runs = training.steps.runs(MOST_RUNS);
    let lengths: Vec<usize> = runs.iter().map(|&run| training.steps.span(run).len()).collect();
    let spans: Vec<usize> = runs.iter().map(|&run| training.set.runs[run].span()).collect();
    let mut table = CalibrationTable::new(&lengths, &spans, training.set.tuning.tails);

    let done = training.set.control.counter(0.7..0.8, runs.len());
    let scored = folds.members.par_iter().enumerate().map(|(fold, members)| {
        let model = FoldModel::without(training, checks, members)?;
        let chosen = members.iter().filter(|run| runs.binary_search(run).is_ok());
        chosen.map(|&run| done().and_then(|()| hold_out(&model, training, &table, run, fold))).collect()
    });
    let mut held_out: Vec<HeldOutRun> =
        scored.collect::<Result<Vec<Vec<_>>>>()?.into_iter().flatten().collect();
    held_out.sort_by_key(|run| run.run);
    for (number, weighted) in checks.iter_mut().enumerate() {
        teach_units(number, weighted, &mut held_out, training, folds)?;
    }
    table.rows = rows(&table, checks, &held_out.iter().collect::<Vec<_>>());
    allow_for_conditions(&mut table, checks, &mut held_out, training)?;
    Ok((table, held_out))
}

/// Teaches a `UnitCheck` the held-out runs' vectors, and measures each run without its fold.
fn teach_units(
    number: usize,
    weighted: &mut WeightedCheck,
    held_out: &mut [HeldOutRun],
    training: &Training,
    folds: &Folds,
) -> Result<()> {
    let Some(untaught) = weighted.check.abilities().unit else { return Ok(()) };
    let runs: Vec<usize> = held_out.iter().map(|run| run.run).collect();
    let vector =
        |run: usize| held_out[runs.partition_point(|&other| other < run)].unit_vectors[number].clone();
    weighted.check = untaught.taught(GoodVectors::new(training, &runs, vector))?;
    for (fold, members) in folds.members.iter().enumerate() {
        let check = weighted.check.without(members, training)?;
        let Some(check) = check.as_ref().and_then(|check| check.abilities().unit) else { continue };
        for run in held_out.iter_mut().filter(|run| run.fold == fold) {
            let terms = &training.placements[run.run].terms;
            run.values[number].whole = Some(check.measure_vector(terms, &run.unit_vectors[number]));
        }
    }
    Ok(())
}

/// One bench may be noisier than another, and its runs must not fail more often for that.
fn allow_for_conditions(
    table: &mut CalibrationTable,
    checks: &[WeightedCheck],
    held_out: &mut [HeldOutRun],
    training: &Training,
) -> Result<()> {
    let terms = |place: usize| &training.placements[held_out[place].run].terms;
    let terms = Matrix::from_fn(terms(0).len(), held_out.len(), |term, place| terms(place)[term]);
    if terms.rows() == 0 {
        return Ok(());
    }
    let values = Matrix::from_fn(checks.len(), held_out.len(), |check, place| {
        let (distribution, value) = (table.rows[check].whole, held_out[place].values[check].whole);
        distribution.map_or(0.0, |usual| value.map_or(usual.centre, |value| usual.scaled(value)))
    });
    table.offsets = Expectation::fit(&terms, &values)?;
    for (place, run) in held_out.iter_mut().enumerate() {
        let offsets = table.offsets.held_out_effects(terms.col(place), values.col(place));
        run.values.iter_mut().zip(offsets).for_each(|(values, offset)| values.set_offset(offset));
    }
    table.rows = rows(table, checks, &held_out.iter().collect::<Vec<_>>());
    Ok(())
}

/// One for each check, from these runs alone.
pub fn rows(table: &CalibrationTable, checks: &[WeightedCheck], runs: &[&HeldOutRun]) -> Vec<Row> {
    let lengths: Vec<usize> = runs.iter().map(|run| run.steps).collect();
    let row = |(number, check): (usize, &WeightedCheck)| {
        let values: Vec<&HeldOutValues> = runs.iter().map(|run| &run.values[number]).collect();
        table.row(check.kind.tail, &values, &lengths)
    };
    checks.iter().enumerate().map(row).collect()
}

fn hold_out(
    model: &FoldModel,
    training: &Training,
    table: &CalibrationTable,
    run: usize,
    fold: usize,
) -> Result<HeldOutRun> {
    let (Training { set, dynamics, steps, .. }, numbers) = (training, 0..model.checks.len());
    let stepped =
        SteppedRun { placement: training.placements[run].clone(), ..steps.stepped(set, dynamics, run) };
    let (posteriors, noise) = (&model.posteriors, set.noise.as_ref());
    let whitening = Whitening { dynamics, posteriors, noise, noise_scale: 1.0, run: &stepped };
    let measurements: Vec<Measurement> =
        numbers.clone().map(|number| (model.check(number), Some(model.checks[number].usage.scope))).collect();
    let stretches = table.prefix_stretches(stepped.step_count());
    let measured =
        RunStatistics::new(&whitening, training.vibration, &measurements, &Parts::Starts(&stretches))?;

    let values = |number: usize| {
        let abilities = model.check(number).abilities();
        let live = model.checks[number].live_weight.and(abilities.live);
        HeldOutValues {
            live: live.map(|check| live_peak(check, measured.whole(number), &set.tuning.monitor)),
            robust: abilities.whole_run.map(|check| check.measure_robustly(&measured.whole(number))),
            ..HeldOutValues::of_starts(measured.outcomes[number].iter().map(Outcome::statistic).collect())
        }
    };
    let unit_vector = |number: usize| {
        model
            .check(number)
            .abilities()
            .unit
            .map_or(Ok(Vec::new()), |check| check.vector(&measured.whole(number)))
    };
    Ok(HeldOutRun {
        unit_vectors: numbers.clone().map(unit_vector).collect::<Result<_>>()?,
        run,
        steps: stepped.step_count(),
        values: numbers.map(values).collect(),
        squares: dynamics.channels().map(|channel| summed_squares(&measured, channel)).collect(),
        fold,
    })
}

/// The largest value that a check would reach if the run were watched.
fn live_peak(check: &dyn LiveCheck, whole: Stretch, tuning: &MonitorTuning) -> Statistic {
    let prepared = check.prepare_live(whole.run);
    let whole = Stretch { prepared: &prepared, ..whole };
    let (mut state, mut peak) = (LiveState::default(), Statistic::plain(0.0));
    for step in whole.steps.clone() {
        let statistic = check.track(&mut state, &whole, step, tuning);
        peak = Statistic { size: peak.size.max(statistic.size), ..statistic };
    }
    peak
}

fn summed_squares(measured: &RunStatistics, channel: usize) -> SummedSquares {
    let steps = &measured.residuals.steps;
    SummedSquares {
        residuals: (0..steps.count()).map(|step| steps.residual(channel, step).powi(2)).sum(),
        z: steps.energy(channel),
        noise: steps.noise_variance.row(channel).sum(),
    }
}
