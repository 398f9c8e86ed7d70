//! A curve whose samples are spaced unevenly, as over position or angle → one on an even grid.

use plumbline_runs::interval::Interval;
use plumbline_runs::{Axis, Error, ErrorCode, Matrix, MeasuredRun, Result, Warning, WarningCode, short};

use super::interpolate::{SAME_PLACE, at_points, even_points};
use crate::budget::ReadBudget;

/// A longer pause in time, in usual intervals, stays a gap. A position may well move on in leaps.
const LONGEST_BRIDGED: f64 = 10.0;

/// `locate` says where a sample is in its file. A run without stamps is even already.
pub fn resample(
    mut run: MeasuredRun,
    step: Option<f64>,
    axis: &Axis,
    budget: &mut ReadBudget,
    locate: &dyn Fn(usize) -> String,
) -> Result<MeasuredRun> {
    let is_whole = run.t.len() == run.samples() && run.inputs.cols() == run.samples();
    let Some(usual) = Interval::of(&run.t).filter(|_| is_whole) else { return Ok(run) };
    let step = step.ok_or_else(|| {
        let detail =
            format!("`resample=true` needs the grid's step; add `dt=`, such as dt={:.1e}", usual.length);
        Error::new(ErrorCode::MissingField, detail)
    })?;
    if run.t.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() <= SAME_PLACE * step) {
        return Ok(run);
    }
    let samples: Vec<usize> = (0..run.samples()).filter(|&sample| run.t[sample].is_finite()).collect();
    let places = advancing(&run.t, &samples, step, axis, locate)?;
    let (Some(&first), Some(&last)) = (places.first(), places.last()) else { return Ok(run) };
    let (origin, widest) = match axis.is_time() {
        true => (first, (LONGEST_BRIDGED * usual.length).max(2.0 * step)),
        false => (0.0, f64::INFINITY),
    };
    let points = even_points(origin, step, (first, last), run.states.rows() + run.inputs.rows(), budget)?;
    if run.as_sent.is_empty() {
        budget.memory.grow(2 * run.bytes())?;
        run.as_sent = (0..run.states.rows() + run.inputs.rows()).map(|signal| run.series(signal)).collect();
    }
    let on_grid = |signals: &Matrix| {
        let signal = |row| {
            let values: Vec<f64> = samples.iter().map(|&sample| signals[(row, sample)]).collect();
            at_points(&places, &values, &points, step, widest)
        };
        let rows: Vec<Vec<f64>> = (0..signals.rows()).map(signal).collect();
        Matrix::from_fn(rows.len(), points.len(), |row, point| rows[row][point])
    };
    (run.states, run.inputs) = (on_grid(&run.states), on_grid(&run.inputs));
    run.t = points;
    let message = format!("the samples are interpolated onto a grid of {}", axis.with_unit(&short(step)));
    run.notes.push(Warning::new(WarningCode::Resampled, message));
    Ok(run)
}

/// The furthest place so far at each sample. An encoder's jitter may fall back by up to a step.
fn advancing(
    t: &[f64],
    samples: &[usize],
    step: f64,
    axis: &Axis,
    locate: &dyn Fn(usize) -> String,
) -> Result<Vec<f64>> {
    let (mut places, mut furthest) =
        (Vec::with_capacity(samples.len()), samples.first().copied().unwrap_or(0));
    for &sample in samples {
        if t[sample] >= t[furthest] {
            furthest = sample;
        } else if t[furthest] - t[sample] > step {
            let detail = format!(
                "the axis turns back after {}, where {}, and runs backwards to {} in {}; send only the part up to \
                 there, or record the curve over time",
                locate(furthest),
                axis.at(&short(t[furthest])),
                axis.with_unit(&short(t[sample])),
                locate(sample)
            );
            return Err(Error::new(ErrorCode::TimeRunsBackwards, detail));
        }
        places.push(t[furthest]);
    }
    Ok(places)
}
