//! Tells runs that follow a programme from free stretches of motion, whose length means nothing.

use plumbline_runs::{GriddedRun, Matrix};

use crate::gp::TrainingSet;
use crate::numeric::{Algebra, mean, median, spread_indices};
use crate::types::Test;

/// Enough runs and moments to measure a share of variance.
const MOST_RUNS: usize = 200;
const MOMENTS: usize = 64;
/// An input is set otherwise if it is mostly an order of magnitude further from the usual than in other runs.
const OTHER_COMMAND: f64 = 10.0;

/// True if the time since the start explains much of some signal, or the share of the run that has passed does.
pub fn follows_programme(set: &TrainingSet) -> bool {
    if set.settings.forces(Test::Duration) || set.settings.skips(Test::Duration) || !set.has_whole_runs {
        return set.settings.forces(Test::Duration);
    }
    let runs: Vec<&GriddedRun> =
        spread_indices(set.runs.len(), MOST_RUNS).into_iter().map(|run| &set.runs[run]).collect();
    let (usual, tuning) = (set.usual_span(), set.tuning.whole_run);
    let needed = tuning.programme_share.max(tuning.runs_that_agree_by_chance / (runs.len() as f64 + 0.5));
    let is_explained = |signal: usize, span: &dyn Fn(&GriddedRun) -> usize| {
        let values = at_moments(&runs, signal, span);
        explained_share(&values) > needed || explained_share(&standardised_by_run(&values)) > needed
    };
    // A totaliser rises with time in any run.
    (0..set.signals())
        .filter(|signal| !set.totalisers.contains(signal))
        .any(|signal| is_explained(signal, &|_| usual) || is_explained(signal, &GriddedRun::span))
}

/// Whether an input, which all other runs share closely, is set otherwise in this one. An input that
/// merely answers to the machine differs among the others too.
pub fn is_commanded_otherwise(run: &GriddedRun, others: &[GriddedRun]) -> bool {
    let chosen = spread_indices(others.len(), MOST_RUNS).into_iter().map(|other| &others[other]);
    let runs: Vec<&GriddedRun> = chosen.chain([run]).collect();
    let differs = |input: usize| {
        let values = at_moments(&runs, run.states.rows() + input, &|_| run.span().min(others[0].span()));
        let usual = |moment: usize| median(values.col(moment).iter().copied());
        let usual: Vec<f64> = (0..MOMENTS).map(usual).collect();
        let gap =
            |run: usize| median(values.row(run).zip(&usual).map(|(value, usual)| (value - usual).abs()));
        gap(runs.len() - 1) > OTHER_COMMAND * mean((0..runs.len() - 1).map(gap))
    };
    (0..run.inputs.rows()).any(differs)
}

/// runs × moments, evenly over so many places on the grid. A run that has ended holds its last value.
fn at_moments(runs: &[&GriddedRun], signal: usize, span: &dyn Fn(&GriddedRun) -> usize) -> Matrix {
    Matrix::from_fn(runs.len(), MOMENTS, |run, moment| {
        let (run, tick) = (runs[run], moment * (span(runs[run]) - 1) / (MOMENTS - 1));
        let sample = run.ticks.partition_point(|&other| other < run.ticks[0] + tick);
        run.signal(signal, sample.min(run.samples() - 1)) - runs[0].signal(signal, 0)
    })
}

/// Each run about its own mean and in its own spread, since one programme may serve parts of several sizes.
fn standardised_by_run(values: &Matrix) -> Matrix {
    let centres: Vec<f64> = (0..values.rows()).map(|run| mean(values.row(run))).collect();
    let mut centred =
        Matrix::from_fn(values.rows(), values.cols(), |run, moment| values[(run, moment)] - centres[run]);
    let inverse_spread =
        |run: usize| mean(centred.row(run).map(|value| value * value)).sqrt().max(1e-100).recip();
    centred.scale_rows(&(0..values.rows()).map(inverse_spread).collect::<Vec<_>>());
    centred
}

/// The intraclass correlation of runs × moments: 0 on average if the moment does not matter. NaN for a constant.
fn explained_share(values: &Matrix) -> f64 {
    let means: Vec<f64> = (0..values.cols()).map(|moment| mean(values.col(moment).iter().copied())).collect();
    let (overall, runs) = (mean(means.iter().copied()), values.rows() as f64);
    let scatter =
        |moment: usize| mean(values.col(moment).iter().map(|value| (value - means[moment]).powi(2)));
    let within = mean((0..values.cols()).map(scatter)) * runs / (runs - 1.0);
    let between = mean(means.iter().map(|at_moment| (at_moment - overall).powi(2))) - within / runs;
    between / (between + within)
}
