//! Scores training runs with models that have not seen them.

use plumbline_runs::Result;
use rayon::prelude::*;

use super::battery::WeightedCheck;
use super::fold_model::FoldModel;
use super::folds::Folds;
use super::measure::{Measurement, Parts, RunStatistics};
use crate::calibration::{CalibrationTable, HeldOutValues, Row};
use crate::checks::{LiveCheck, LiveState, Outcome, Statistic, Stretch, Training};
use crate::gp::Whitening;
use crate::types::MonitorTuning;

pub struct HeldOutRun {
    /// Its number in the training set.
    pub run: usize,
    pub steps: usize,
    /// For each check.
    pub values: Vec<HeldOutValues>,
    /// For each regression, the summed squares of the residuals and of z.
    pub squares: Vec<(f64, f64)>,
    pub fold: usize,
}

/// Holds out each fold in turn, and fills the table from what the checks measure.
pub fn calibrate(
    training: &Training,
    checks: &[WeightedCheck],
    folds: &Folds,
) -> Result<(CalibrationTable, Vec<HeldOutRun>)> {
    let runs = training.steps.runs(training.set.tuning.held_out.most_runs);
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
    table.rows = rows(&table, checks, &held_out.iter().collect::<Vec<_>>());
    Ok((table, held_out))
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
    let stepped = steps.stepped(set, dynamics, run);
    let (posteriors, noise) = (&model.posteriors, set.noise.as_ref());
    let whitening = Whitening { dynamics, posteriors, noise, noise_scale: 1.0, run: &stepped };
    let measurements: Vec<Measurement> =
        numbers.clone().map(|number| (model.check(number), Some(model.checks[number].usage.scope))).collect();
    let stretches = table.prefix_stretches(stepped.step_count());
    let measured = RunStatistics::new(&whitening, &measurements, &Parts::Starts(&stretches))?;

    let values = |number: usize| {
        let abilities = model.check(number).abilities();
        let live = model.checks[number].live_weight.and(abilities.live);
        HeldOutValues {
            live: live.map(|check| live_peak(check, measured.whole(number), &set.tuning.monitor)),
            robust: abilities.whole_run.map(|check| check.measure_robustly(&measured.whole(number))),
            ..HeldOutValues::of_starts(measured.outcomes[number].iter().map(Outcome::statistic).collect())
        }
    };
    Ok(HeldOutRun {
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

fn summed_squares(measured: &RunStatistics, channel: usize) -> (f64, f64) {
    let steps = &measured.residuals.steps;
    ((0..steps.count()).map(|step| steps.residual(channel, step).powi(2)).sum(), steps.energy(channel))
}
