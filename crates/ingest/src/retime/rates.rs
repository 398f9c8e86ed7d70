//! Signals that each have times of their own → one run.
//!
//! Where one signal has no sample and the others do, its value is missing. So a sensor that falls silent
//! spoils the run, and does not shorten it.

use plumbline_runs::interval::{Interval, WANDER_TOLERANCE, median};
use plumbline_runs::{
    Error, ErrorCode, Matrix, MeasuredRun, Result, Series, Signals, Warning, WarningCode, excerpt, short,
};

use super::interpolate::{at_points, even_points};
use super::stamps::{is_newest_first, mend_coarse_stamps};
use crate::budget::ReadBudget;
use crate::options::ReadOptions;

/// Samples further apart than this many of their intervals have a gap between them.
const WIDEST_STEP: f64 = 1.6;
const WIDEST_STEP_WHEN_RESAMPLING: f64 = 10.0;
/// The share of a run by which its signals may start apart.
const LONGEST_STAGGER: f64 = 0.2;
/// Fewer readings show no rate.
const FEWEST_READINGS: usize = 3;

/// Whether a signal leaves its cells empty because it is sampled less often, at regular times. A grid
/// finer than that must be asked for, since a sensor that loses every other reading looks the same.
pub fn has_slower_signal(run: &MeasuredRun, options: &ReadOptions) -> bool {
    let is_slower = |signal: usize| {
        let present = run.signal(signal).filter(|value| !value.is_nan()).count();
        if present < FEWEST_READINGS || 10 * present > 7 * run.samples() {
            return false;
        }
        let t = run.series(signal).without_missing().t;
        let Some((slow, all)) = Interval::of(&t).zip(Interval::of(&run.t)) else { return false };
        let is_regular =
            t.windows(2).filter(|pair| ((pair[1] - pair[0]) / slow.length - 1.0).abs() < 0.25).count() * 10
                >= 8 * (t.len() - 1);
        let is_grid_too_fine =
            options.dt.is_none() && options.usual_dt.is_some_and(|dt| dt < 0.9 * slow.length);
        is_regular && slow.length > 1.5 * all.length && !is_grid_too_fine
    };
    let has_holes = run.states.data().iter().chain(run.inputs.data()).any(|value| value.is_nan());
    has_holes && (0..run.states.rows() + run.inputs.rows()).any(is_slower)
}

/// There is a series for each of the `signals`. Their file says that they start up to `stagger` seconds apart.
pub fn merge(
    mut all: Vec<Series>,
    signals: &Signals,
    stagger: f64,
    options: &ReadOptions,
    budget: &mut ReadBudget,
) -> Result<MeasuredRun> {
    let mut notes = Vec::new();
    for (series, name) in all.iter_mut().zip(signals.names()) {
        put_in_order(series, name)?;
        notes.extend(mend_coarse_stamps(&mut series.t, options)?.filter(|_| notes.is_empty()));
    }
    let intervals: Vec<Option<f64>> =
        all.iter().map(|series| Some(Interval::of(&series.t)?.length)).collect();
    let (fastest, slowest) = intervals
        .iter()
        .flatten()
        .fold((f64::MAX, 0.0), |(least, most), &interval| (interval.min(least), interval.max(most)));
    if stagger > (1.0 + WANDER_TOLERANCE) * slowest {
        notes.push(staggered(&all, stagger)?);
    }
    let lacks_times = all.iter().any(|series| series.t.len() < series.values.len());
    let share_times = lacks_times || all.iter().all(|series| series.t == all[0].t);
    let mut as_sent = Vec::new();
    if !share_times {
        budget.memory.grow(all.iter().map(Series::bytes).sum())?;
        as_sent.clone_from(&all);
    }
    let Rows { t, values } = if share_times {
        let t = if lacks_times { Vec::new() } else { std::mem::take(&mut all[0].t) };
        Rows { t, values: all.into_iter().map(|series| series.values).collect() }
    } else if slowest <= (1.0 + WANDER_TOLERANCE) * fastest {
        in_rounds(all, slowest, budget)?.trimmed(((stagger / slowest).ceil() as usize).max(1))
    } else {
        let step = options.grid().ok_or_else(|| several_rates(&intervals, signals, fastest, slowest))?;
        let message = format!("the signals have several rates, and are put on a grid of {} s", short(step));
        notes.push(Warning::new(WarningCode::SeveralRates, message));
        let widest = if options.resample == Some(true) { WIDEST_STEP_WHEN_RESAMPLING } else { WIDEST_STEP };
        on_grid(&all, &intervals, step, widest, budget)?.trimmed(((slowest + stagger) / step).ceil() as usize)
    };
    let samples = values.iter().map(Vec::len).max().unwrap_or(0);
    let matrix = |rows: &[Vec<f64>]| {
        Matrix::from_fn(rows.len(), samples, |row, sample| rows[row].get(sample).copied().unwrap_or(f64::NAN))
    };
    let (channels, inputs) = values.split_at(signals.channels.len());
    Ok(MeasuredRun {
        states: matrix(channels),
        inputs: matrix(inputs),
        t,
        as_sent,
        notes,
        ..MeasuredRun::default()
    })
}

/// Signals that hardly overlap were not recorded together, and too much of each would go unjudged.
fn staggered(all: &[Series], stagger: f64) -> Result<Warning> {
    let spans = all.iter().filter_map(|series| Some(series.t.last()? - series.t.first()?));
    let apart = format!("the signals start up to {} s apart", short(stagger));
    if stagger > LONGEST_STAGGER * spans.fold(0.0, f64::max) {
        let detail = format!(
            "{apart}, which is over a fifth of their length; pick those that start together with `channels=` or `sheet=`"
        );
        return Err(Error::new(ErrorCode::AmbiguousTable, detail));
    }
    Ok(Warning::new(
        WarningCode::SamplesSkipped,
        format!("{apart}, so only the time that they share is read"),
    ))
}

fn put_in_order(series: &mut Series, name: &str) -> Result<()> {
    if is_newest_first(&series.t, false) {
        series.t.reverse();
        series.values.reverse();
    }
    let Some(pair) = series.t.windows(2).find(|pair| pair[1] < pair[0]) else { return Ok(()) };
    let detail = format!(
        "the time of `{}` runs backwards, from t = {} to {}; sort its readings, or name a column of runs in `run=`",
        excerpt(name),
        pair[0],
        pair[1]
    );
    Err(Error::new(ErrorCode::TimeRunsBackwards, detail))
}

fn several_rates(intervals: &[Option<f64>], signals: &Signals, fastest: f64, slowest: f64) -> Error {
    let name_of = |interval| {
        excerpt(signals.name(intervals.iter().position(|&other| other == Some(interval)).unwrap_or(0)))
    };
    let detail = format!(
        "the signals have several rates: `{}` has an interval of {} s, and `{}` of {} s; choose their grid with `dt=`, \
         such as dt={}, or pick signals of one rate with `channels=`",
        name_of(fastest),
        short(fastest),
        name_of(slowest),
        short(slowest),
        short(slowest)
    );
    Error::new(ErrorCode::AmbiguousTable, detail)
}

/// Each signal's values at common times.
struct Rows {
    t: Vec<f64>,
    values: Vec<Vec<f64>>,
}

impl Rows {
    /// Without up to so many incomplete rows at either end, where recording began or ended within a round.
    fn trimmed(mut self, most: usize) -> Self {
        let is_incomplete = |&row: &usize| self.values.iter().any(|signal| signal[row].is_nan());
        let first = (0..self.t.len()).take(most).take_while(is_incomplete).count();
        let end = self.t.len() - (first..self.t.len()).rev().take(most).take_while(is_incomplete).count();
        for list in self.values.iter_mut().chain([&mut self.t]) {
            list.truncate(end);
            list.drain(..first);
        }
        self
    }
}

/// Signals of one rate that are polled in turn make one sample a round, at the time of its first reading.
fn in_rounds(mut all: Vec<Series>, interval: f64, budget: &mut ReadBudget) -> Result<Rows> {
    let starts = all.iter().filter_map(|series| Some((series.t.first()?, &series.t)));
    let mut rounds = starts.min_by(|a, b| a.0.total_cmp(b.0)).map_or(Vec::new(), |(_, t)| t.clone());
    let (lead, reach) = (interval / (2 * all.len()) as f64, interval / 2.0);
    for series in &mut all {
        let lag_of = |&stamp: &f64| {
            Some(stamp - rounds[..rounds.partition_point(|&round| round <= stamp + lead)].last()?)
        };
        let lag =
            median(series.t.iter().filter_map(lag_of).filter(|&lag| lag < interval).collect()).unwrap_or(0.0);
        series.t.iter_mut().for_each(|stamp| *stamp -= lag);
        let alone: Vec<f64> =
            series.t.iter().copied().filter(|&stamp| nearest(&rounds, stamp, reach).is_none()).collect();
        rounds.extend(alone);
        rounds.sort_by(f64::total_cmp);
    }
    budget.take_cells(rounds.len().saturating_mul(all.len()))?;
    let values_of = |series: &Series| {
        let value_in =
            |&round: &f64| nearest(&series.t, round, reach).map_or(f64::NAN, |place| series.values[place]);
        rounds.iter().map(value_in).collect()
    };
    Ok(Rows { values: all.iter().map(values_of).collect(), t: rounds })
}

/// The place of the stamp that is nearest to `time`, if it is within reach. Of equal ones the last counts.
fn nearest(t: &[f64], time: f64, reach: f64) -> Option<usize> {
    let after = t.partition_point(|&stamp| stamp <= time);
    let distance = |place: &usize| (t[*place] - time).abs();
    (after.saturating_sub(1)..t.len().min(after + 1))
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .filter(|place| distance(place) <= reach)
}

/// The grid passes through the slowest signal's first sample, so that its values are kept if they can be.
fn on_grid(
    all: &[Series],
    intervals: &[Option<f64>],
    step: f64,
    widest: f64,
    budget: &mut ReadBudget,
) -> Result<Rows> {
    let with_intervals = || all.iter().zip(intervals.iter().map(|interval| interval.unwrap_or(0.0)));
    let origin = with_intervals().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |(slowest, _)| slowest.t[0]);
    let stamps = all.iter().flat_map(|series| series.t.first().into_iter().chain(series.t.last()));
    let span = stamps.fold((origin, origin), |(first, last), &stamp| (stamp.min(first), stamp.max(last)));
    let t = even_points(origin, step, span, all.len(), budget)?;
    let values = with_intervals()
        .map(|(series, interval)| at_points(&series.t, &series.values, &t, step, widest * interval));
    Ok(Rows { values: values.collect(), t })
}
