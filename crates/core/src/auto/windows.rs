//! Calibration needs several runs, so a long log is cut into windows.

use plumbline_runs::{Error, ErrorCode, GriddedRun, Result};

use crate::types::Settings;

/// Holding one out must leave two, to have a spread.
const FEWEST_RUNS: usize = 3;
/// Fewer cannot settle a kernel.
const FEWEST_STEPS: usize = 24;
/// Four windows of the least length.
const FEWEST_STEPS_OF_LOG: usize = 96;
/// A log is cut into about this many windows, enough to calibrate on.
const WINDOWS: usize = 30;
/// A window's least and greatest length: long enough to test, short enough to be quick.
const WINDOW_STEPS: (usize, usize) = (24, 2000);

/// The samples a window, or `None` to keep the runs whole. Refuses too little data.
pub fn length(run_samples: &[usize], settings: &Settings) -> Result<Option<usize>> {
    let steps: usize = run_samples.iter().map(|samples| samples.saturating_sub(1)).sum();
    let is_log = run_samples.len() < FEWEST_RUNS;
    if steps < if is_log && settings.window.is_none() { FEWEST_STEPS_OF_LOG } else { FEWEST_STEPS } {
        return Err(Error::new(
            ErrorCode::TooLittleData,
            format!(
                "the dataset has {} runs with {steps} steps from one sample to the next. `auto` needs at least \
             {FEWEST_RUNS} runs with {FEWEST_STEPS} steps in all, or one log of {} samples; 20 runs or more are better",
                run_samples.len(),
                FEWEST_STEPS_OF_LOG + 1
            ),
        ));
    }
    let (lags, stride) = (settings.lags.unwrap_or(0), settings.stride.unwrap_or(1));
    let chosen = (steps / WINDOWS).clamp(WINDOW_STEPS.0, WINDOW_STEPS.1).max(4 * (lags + 1) * stride) + 1;
    let window = settings.window.or(is_log.then_some(chosen));

    let pieces = run_samples.iter().flat_map(|&samples| spans(samples, window.unwrap_or(usize::MAX)));
    require(pieces.map(|span| ((span.len() - 1) / stride).saturating_sub(lags)))?;
    Ok(window)
}

/// Refuses unless enough runs have steps left after windows, lags, stride and gaps.
pub fn require(run_steps: impl Iterator<Item = usize>) -> Result<()> {
    let (runs, steps) =
        run_steps.fold((0, 0), |(runs, total), steps| (runs + usize::from(steps > 0), total + steps));
    if runs >= FEWEST_RUNS && steps >= FEWEST_STEPS / 2 {
        return Ok(());
    }
    Err(Error::new(
        ErrorCode::TooLittleData,
        format!(
            "only {runs} runs or windows with {steps} steps in all are usable, and `auto` needs at least {FEWEST_RUNS} \
         with {}; add data without gaps, or lower `window`, `lags` or `stride`",
            FEWEST_STEPS / 2
        ),
    ))
}

/// A window's id is its run's, with the places on the grid that it spans.
pub fn cut(runs: &[GriddedRun], window: usize) -> Vec<GriddedRun> {
    let pieces = runs.iter().flat_map(|run| spans(run.samples(), window).map(move |span| (run, span)));
    let piece = |(run, span): (&GriddedRun, std::ops::Range<usize>)| {
        let ticks = &run.ticks[span.clone()];
        let from_start = ticks.iter().map(|tick| tick - ticks[0]).collect();
        let mut piece =
            run.with_samples(run.states.col_range(span.clone()), run.inputs.col_range(span), from_start);
        if piece.samples() < run.samples() {
            piece.id = format!("{}[{}..{}]", run.id, ticks[0], ticks[ticks.len() - 1]);
        }
        piece
    };
    pieces.map(piece).collect()
}

/// The id of the run that a window with this id was cut from.
pub fn recording_id(window_id: &str) -> &str {
    window_id.rsplit_once('[').filter(|(_, span)| span.contains("..")).map_or(window_id, |(id, _)| id)
}

/// Equal spans of at least `window` samples. Neighbours share a sample, so that no step is lost.
fn spans(samples: usize, window: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    let steps = samples.saturating_sub(1);
    let count = (steps / (window - 1)).max(1);
    (0..count).map(move |span| span * steps / count..(span + 1) * steps / count + 1)
}
