//! Compares a run's rate with the grid's, and puts the run on it.

use super::repairs::{Repair, Repairs};
use super::resample::resample;
use super::snap::snap;
use super::usable::UsableSamples;
use crate::codes::ErrorCode;
use crate::error::{Error, Result};
use crate::gridded::GriddedRun;
use crate::interval::{Interval, WANDER_TOLERANCE};
use crate::measured::MeasuredRun;
use crate::signals::Signals;
use crate::text::short;

/// Fewer steps than this prove nothing about a live run's rate.
const FEWEST_STEPS: f64 = 7.0;

/// Refuses a live run's stamps that are not `dt` apart.
pub fn check_rate(t: &[f64], dt: f64) -> Result<()> {
    let Some(mut interval) = Interval::of(t).filter(|interval| interval.count >= FEWEST_STEPS) else {
        return Ok(());
    };
    // A live run is checked again and again, and a false refusal would end it.
    interval.uncertainty *= 2.0;
    if interval.matches(dt) {
        return Ok(());
    }
    let detail = format!(
        "the sample rate is wrong: samples are {} apart, but the model's dt is {}",
        short(interval.length),
        short(dt)
    );
    Err(Error::new(ErrorCode::SampleRateMismatch, detail))
}

/// `stated_dt` is the interval stated for this run. The grid has none if its time just counts samples.
pub fn place(
    measured: &MeasuredRun,
    stated_dt: Option<f64>,
    signals: &Signals,
    grid_dt: Option<f64>,
    repairs: &mut Repairs,
) -> Result<GriddedRun> {
    // Most recordings are, and for a long one the rest would take a tenth of a verdict's time.
    if measured.t.len() >= 2 && is_on_grid(measured, grid_dt) {
        let usable = UsableSamples { measured, samples: (0..measured.samples()).collect() };
        return Ok(usable.run(&usable.samples, usable.samples.clone()));
    }
    let usable = UsableSamples::of(measured, signals)?;
    repairs.note(Repair::MissingValues, usable.missing(), measured);
    let Some(interval) = interval_of(measured, stated_dt)? else {
        let run = unstamped(&usable, repairs);
        return Ok(GriddedRun { fragments: usable.fragments(&run, 1.0, 1.0), ..run });
    };
    if grid_dt.is_none() && !interval.matches(1.0) {
        repairs.note(Repair::RateUnchecked, 1, measured);
    }
    let dt = grid_dt.unwrap_or(interval.length);
    let run = at_interval(&usable, &interval, dt, repairs).map_err(|error| error.in_run(&measured.id))?;
    Ok(GriddedRun { fragments: usable.fragments(&run, interval.length, dt), ..run })
}

/// `interval` is the run's own, and `dt` the grid's.
fn at_interval(
    usable: &UsableSamples,
    interval: &Interval,
    dt: f64,
    repairs: &mut Repairs,
) -> Result<GriddedRun> {
    if !interval.matches(dt) && (interval.length / dt - 1.0).abs() <= WANDER_TOLERANCE {
        repairs.note(Repair::Interpolated, 1, usable.measured);
        let run = resample(&at_measured_rate(usable, interval.length, repairs)?, dt / interval.length);
        let too_short =
            || Error::new(ErrorCode::TooFewSamples, "fewer than 2 of its samples fall on the grid");
        return if run.samples() < 2 { Err(too_short()) } else { Ok(run) };
    }
    let every = decimation_factor(interval, dt)?;
    let run = at_measured_rate(usable, dt / every as f64, repairs)?;
    if every == 1 {
        return Ok(run);
    }
    repairs.note(Repair::Decimated, every, usable.measured);
    Ok(keep_every(&run, every))
}

fn at_measured_rate(usable: &UsableSamples, interval: f64, repairs: &mut Repairs) -> Result<GriddedRun> {
    if usable.measured.t.is_empty() {
        return Ok(unstamped(usable, repairs));
    }
    snap(usable, interval, repairs)
}

/// Whether placing the run would change nothing, which takes no copy of it to tell.
pub fn is_on_grid(run: &MeasuredRun, dt: Option<f64>) -> bool {
    let is_even = |dt: f64| {
        (0..run.t.len()).all(|sample| ((run.t[sample] - run.t[0]) / dt - sample as f64).abs() < 1e-3)
    };
    let is_complete = !run.states.data().iter().chain(run.inputs.data()).any(|value| value.is_nan());
    is_complete && (run.t.is_empty() || dt.is_some_and(is_even))
}

/// Stamps outrank a stated interval.
fn interval_of(measured: &MeasuredRun, stated: Option<f64>) -> Result<Option<Interval>> {
    let stated = stated.map(Interval::stated).transpose()?;
    match Interval::of(&measured.t) {
        None if !measured.t.is_empty() => {
            let detail = "every sample has the same time stamp; send the real times, or `dt` in their place";
            Err(Error::new(ErrorCode::TimeStandsStill, detail).in_run(&measured.id))
        }
        from_stamps => Ok(from_stamps.or(stated)),
    }
}

/// A run's rate must be a whole multiple of the grid's.
fn decimation_factor(interval: &Interval, dt: f64) -> Result<usize> {
    let every = (dt / interval.length).round().max(1.0);
    if interval.matches(dt / every) && every <= 1e9 {
        return Ok(every as usize);
    }
    let detail = format!(
        "its sample rate is wrong: samples are {} apart, but dt is {}; record at that interval or a whole \
         fraction of it, and give time in the same unit",
        short(interval.length),
        short(dt)
    );
    Err(Error::new(ErrorCode::SampleRateMismatch, detail))
}

/// Without stamps, each sample's number is its place.
fn unstamped(usable: &UsableSamples, repairs: &mut Repairs) -> GriddedRun {
    repairs.note(Repair::LongGaps, usable.long_gaps(&usable.samples), usable.measured);
    usable.run(&usable.samples, usable.samples.clone())
}

fn keep_every(run: &GriddedRun, every: usize) -> GriddedRun {
    let kept: Vec<usize> =
        (0..run.samples()).filter(|&sample| run.ticks[sample].is_multiple_of(every)).collect();
    let ticks = kept.iter().map(|&sample| run.ticks[sample] / every).collect();
    run.with_samples(run.states.select_cols(&kept), run.inputs.select_cols(&kept), ticks)
}
