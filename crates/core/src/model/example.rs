//! One good run that stays with the model, to show its smallest faults in.

use plumbline_runs::{GriddedRun, Matrix};

use crate::auto::windows;
use crate::results::Report;
use crate::types::Test;

/// About two for each pixel of a plot, unless that makes more values than these.
const MOST_SAMPLES: usize = 2000;
const MOST_VALUES: usize = 50_000;

/// A run of usual length that is not suspect, or its first window. `None` if there is no fault to show.
pub fn example(runs: &[&GriddedRun], report: &Report) -> Option<GriddedRun> {
    let auto = report.auto.as_ref().filter(|_| !report.sensitivity.is_empty())?;
    let mut usual: Vec<&GriddedRun> =
        runs.iter().copied().filter(|run| !auto.unlike_runs.contains(&run.id)).collect();
    usual.sort_by_key(|run| run.samples());
    let run = *usual.get(usual.len() / 2)?;
    let vibrates = Test::OF_VIBRATION.iter().any(|test| auto.tests.contains(test));
    Some(match auto.window {
        0 => shortened(run, vibrates),
        window => shortened(windows::cut(std::slice::from_ref(run), window).first()?, vibrates),
    })
}

/// Thinning would lose a tone or a click, so of a run that `vibrates` the start is kept.
fn shortened(run: &GriddedRun, vibrates: bool) -> GriddedRun {
    let most = MOST_SAMPLES.min(MOST_VALUES.div_ceil(run.states.rows()));
    let step = if vibrates { 1 } else { run.samples().div_ceil(most).max(1) };
    let samples: Vec<usize> = (0..run.samples()).step_by(step).take(most).collect();
    let ticks = samples.iter().map(|&sample| run.ticks[sample]).collect();
    run.with_samples(run.states.select_cols(&samples), Matrix::zeros(0, samples.len()), ticks)
}
