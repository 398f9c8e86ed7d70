//! Signals whose level means nothing: angles that wrap, and totalisers that only ever rise.

use std::f64::consts::TAU;

use plumbline_runs::GriddedRun;

use crate::numeric::{median, spread_indices};

const MOST_RUNS: usize = 100;
/// A turn in the usual units, and on encoders of 8 to 16 bits.
const TURNS: [f64; 13] =
    [1.0, TAU, 360.0, 720.0, 256.0, 512.0, 1024.0, 2048.0, 4096.0, 8192.0, 16384.0, 32768.0, 65536.0];

/// A full turn, if the signal fills one, and goes on smoothly wherever it jumps by one.
pub fn turn_of(runs: &[GriddedRun], signal: usize) -> Option<f64> {
    let runs: Vec<&GriddedRun> =
        spread_indices(runs.len(), MOST_RUNS).into_iter().map(|run| &runs[run]).collect();
    let readings = runs.iter().flat_map(|run| run.readings(signal));
    let (low, high) =
        readings.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    let turn = TURNS.into_iter().find(|turn| (0.9 * turn..1.02 * turn).contains(&(high - low)))?;
    let (mut jumps, mut smooth_jumps) = (0, 0);
    for run in runs {
        let changes: Vec<f64> = changes(run, signal).collect();
        for steps in changes.windows(3).filter(|steps| steps[1].abs() > turn / 2.0) {
            let (beside, wrapped) = (steps[0].midpoint(steps[2]), steps[1] - turn.copysign(steps[1]));
            // A switch jumps between its ends too, but stands still beside that.
            let moves = steps[0] * wrapped > 0.0 && steps[2] * wrapped > 0.0;
            jumps += 1;
            smooth_jumps += usize::from(moves && (wrapped - beside).abs() < 0.5 * beside.abs());
        }
    }
    (smooth_jumps >= 2 && 4 * smooth_jumps >= 3 * jumps).then_some(turn)
}

/// Whether it moves one way only, and each run covers a range of its own.
pub fn is_totaliser(runs: &[GriddedRun], signal: usize) -> bool {
    let ends = |run: &GriddedRun| (run.signal(signal, 0), run.signal(signal, run.samples() - 1));
    let usual_rise = median(runs.iter().map(|run| ends(run).1 - ends(run).0));
    let direction = usual_rise.signum();
    if usual_rise == 0.0 || runs.iter().any(|run| changes(run, signal).any(|change| change * direction < 0.0))
    {
        return false;
    }
    let mut ranges: Vec<(f64, f64)> =
        runs.iter().map(ends).map(|(start, end)| (direction * start, direction * end)).collect();
    ranges.sort_by(|a, b| a.0.total_cmp(&b.0));
    // It may have been set back to zero now and then.
    10 * ranges.windows(2).filter(|pair| pair[1].0 < pair[0].1).count() < runs.len()
}

fn changes(run: &GriddedRun, signal: usize) -> impl Iterator<Item = f64> {
    run.step_starts().map(move |start| run.signal(signal, start + 1) - run.signal(signal, start))
}
