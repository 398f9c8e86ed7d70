//! The readings that a limit looks at, as they were sent: resampling could shave a peak.

use plumbline_runs::interval::Interval;
use plumbline_runs::{Layout, MeasuredRun, Series};

use super::band::{band_rms, order_rms};
use super::limit::{FixedLimit, Measure};

/// In intervals, how far a stamp may be from the edge of a window and still be on it.
const EDGE: f64 = 1e-3;

#[derive(Clone, Copy)]
struct Point {
    t: f64,
    value: f64,
}

/// One signal between a limit's `from` and `to`.
pub struct Window {
    /// There is at least one.
    points: Vec<Point>,
    /// Whether the run was resampled, so that its readings may be spaced in any way.
    is_uneven: bool,
    /// The usual time between the signal's readings.
    pub interval: f64,
    /// The longest, where each end of the window counts as one interval beyond a reading.
    pub widest_step: f64,
}

impl Window {
    /// `dt` is the interval of the run's own samples. `None` if the run does not reach both ends of the window.
    pub fn as_sent(limit: &FixedLimit, run: &MeasuredRun, layout: &Layout, dt: f64) -> Option<Self> {
        let spans = || run.as_sent.iter().filter_map(|series| Some((series, span(&series.t)?)));
        let Some((start, end)) = spans().map(|(_, span)| span).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        else {
            return Self::of_samples(limit, run, layout, dt);
        };
        let series = match layout.signals.names().position(|name| *name == limit.channel) {
            Some(signal) => run.as_sent.get(signal)?,
            None => spans().max_by(|a, b| (a.1.1 - a.1.0).total_cmp(&(b.1.1 - b.1.0)))?.0,
        };
        let interval = Interval::of(&series.t).map_or(dt, |interval| interval.length);
        let all = points(series, interval);
        let (from, to) = limit.window();
        // What is worked out at an end of the window is no peak, but it belongs to an area or a final value.
        let has_readings =
            all.iter().any(|point| is_within(point.t, from.unwrap_or(start), to.unwrap_or(end), interval));
        let takes_ends = !has_readings
            || matches!(
                limit.measure,
                Measure::Mean | Measure::Rms | Measure::Final | Measure::Area | Measure::Duration
            );
        let mut window = Self::cut(limit, &all, (start, end), interval, dt.max(interval))?;
        window.is_uneven = true;
        if let Some((point, step)) = from.and_then(|from| between_readings(&all, from, interval)) {
            window.widest_step = window.widest_step.max(step);
            window.points.splice(..0, takes_ends.then_some(point));
        }
        if let Some((point, step)) = to.and_then(|to| between_readings(&all, to, interval)) {
            window.widest_step = window.widest_step.max(step);
            window.points.extend(takes_ends.then_some(point));
        }
        Some(window).filter(|window| !window.points.is_empty())
    }

    /// The same from the run's own samples, resampled or not.
    pub fn of_samples(limit: &FixedLimit, run: &MeasuredRun, layout: &Layout, dt: f64) -> Option<Self> {
        let mut series = match layout.signals.names().position(|name| *name == limit.channel) {
            Some(signal) => run.series(signal),
            None => Series { t: run.t.clone(), values: vec![0.0; run.samples()] },
        };
        if series.t.is_empty() {
            series.t = (0..run.samples()).map(|sample| sample as f64 * dt).collect();
        }
        fill_stamps(&mut series.t, dt);
        let window = Self::cut(limit, &points(&series, dt), span(&series.t)?, dt, dt)?;
        Some(window).filter(|window| !window.points.is_empty())
    }

    /// The run goes from `start` to `end`, and may fall short of the window by half of `step`.
    fn cut(
        limit: &FixedLimit,
        all: &[Point],
        (start, end): (f64, f64),
        interval: f64,
        step: f64,
    ) -> Option<Self> {
        let (from, to) = limit.window();
        let (from, to) = (from.unwrap_or(start), to.unwrap_or(end));
        if start > from + step / 2.0 || end < to - step / 2.0 {
            return None;
        }
        let points: Vec<Point> =
            all.iter().copied().filter(|point| is_within(point.t, from, to, interval)).collect();
        let times = || points.iter().map(|point| point.t);
        let (earlier, later) = ([from - interval].into_iter().chain(times()), times().chain([to + interval]));
        let widest_step = earlier.zip(later).map(|(earlier, later)| later - earlier).fold(0.0, f64::max);
        Some(Self { points, is_uneven: false, interval, widest_step })
    }

    /// `turns` gives the shaft's turns a second at some times. `None` for a band that the readings cannot show.
    pub fn value(&self, limit: &FixedLimit, turns: impl Fn(&[f64]) -> Option<Vec<f64>>) -> Option<f64> {
        let points = &self.points;
        let (values, first, last) =
            (points.iter().map(|point| point.value), points[0], points[points.len() - 1]);
        let moment = |power: i32| {
            let centre = self.mean(|value| value);
            self.mean(|value| (value - centre).powi(power))
        };
        let extremes = || {
            (values.clone().fold(f64::INFINITY, f64::min), values.clone().fold(f64::NEG_INFINITY, f64::max))
        };
        Some(match limit.measure {
            Measure::Min => extremes().0,
            Measure::Max => extremes().1,
            Measure::Mean => self.mean(|value| value),
            Measure::Rms => self.mean(|value| value * value).sqrt(),
            Measure::Final => last.value,
            Measure::Area => {
                let trapezoid =
                    |pair: &[Point]| (pair[1].t - pair[0].t) * (pair[0].value + pair[1].value) / 2.0;
                points.windows(2).map(trapezoid).sum()
            }
            Measure::Duration => last.t - first.t,
            Measure::PeakToPeak => extremes().1 - extremes().0,
            // A signal that stands still has neither.
            Measure::Crest | Measure::Kurtosis if extremes().0 == extremes().1 => return None,
            Measure::Crest => {
                let ((lowest, highest), centre) = (extremes(), self.mean(|value| value));
                (highest - centre).max(centre - lowest) / moment(2).sqrt()
            }
            Measure::Kurtosis => moment(4) / moment(2).powi(2),
            Measure::BandRms => self.in_band(limit, turns)?,
        })
    }

    fn in_band(&self, limit: &FixedLimit, turns: impl Fn(&[f64]) -> Option<Vec<f64>>) -> Option<f64> {
        let (start, length) = (self.points[0].t, self.points[self.points.len() - 1].t - self.points[0].t);
        let count = ((length / self.interval).round() as usize).saturating_add(1);
        if !(2..=2 * self.points.len()).contains(&count) {
            return None;
        }
        let interval = length / (count - 1) as f64;
        let times: Vec<f64> = (0..count).map(|place| start + place as f64 * interval).collect();
        // Interpolating between stamps that were merely rounded would dull the high frequencies.
        let series = match count == self.points.len() {
            true => self.points.iter().map(|point| point.value).collect(),
            false => self.at(&times),
        };
        match (&limit.hz[..], &limit.orders[..]) {
            (&[low, high], _) => band_rms(&series, (low * interval, high * interval)),
            (_, &[low, high]) => {
                let turns: Vec<f64> = turns(&times)?.iter().map(|rate| rate.abs() * interval).collect();
                order_rms(&series, &turns, (low, high))
            }
            _ => None,
        }
    }

    /// On the lines between the readings. Beyond the first and the last, they stay.
    pub fn at(&self, times: &[f64]) -> Vec<f64> {
        let value = |&t: &f64| {
            let next = self.points.partition_point(|point| point.t < t);
            let (before, after) =
                (self.points[next.saturating_sub(1)], self.points[next.min(self.points.len() - 1)]);
            let along = if after.t > before.t { (t - before.t) / (after.t - before.t) } else { 0.0 };
            before.value + along * (after.value - before.value)
        };
        times.iter().map(value).collect()
    }

    /// Among uneven readings each counts for the stretch around it, or a place where the axis rests would outweigh all.
    fn mean(&self, of: impl Fn(f64) -> f64) -> f64 {
        let (points, last) = (&self.points, self.points.len() - 1);
        let is_weighted = self.is_uneven && points[last].t > points[0].t;
        let weight = |place: usize| {
            let (before, after) = (place.saturating_sub(1), (place + 1).min(last));
            if is_weighted {
                ((points[after].t - points[before].t) / (after - before) as f64).max(0.0)
            } else {
                1.0
            }
        };
        let sum: f64 = (0..=last).map(|place| weight(place) * of(points[place].value)).sum();
        sum / (0..=last).map(weight).sum::<f64>()
    }
}

fn is_within(t: f64, from: f64, to: f64, interval: f64) -> bool {
    (from - EDGE * interval..=to + EDGE * interval).contains(&t)
}

/// The least and the greatest stamp.
fn span(t: &[f64]) -> Option<(f64, f64)> {
    let stamps = || t.iter().copied().filter(|t| !t.is_nan());
    stamps().reduce(f64::min).zip(stamps().reduce(f64::max))
}

/// The readings that have a value.
fn points(series: &Series, interval: f64) -> Vec<Point> {
    let mut t = series.t.clone();
    fill_stamps(&mut t, interval);
    let all = t.into_iter().zip(&series.values).map(|(t, &value)| Point { t, value });
    all.filter(|point| !point.value.is_nan()).collect()
}

/// A reading without a stamp may be the peak, so it gets a time between its neighbours'.
fn fill_stamps(t: &mut [f64], interval: f64) {
    let mut before = None::<usize>;
    for after in 0..=t.len() {
        if t.get(after).is_some_and(|t| t.is_nan()) {
            continue;
        }
        for place in before.map_or(0, |before| before + 1)..after {
            t[place] = match (before, t.get(after)) {
                (Some(before), Some(&next)) => {
                    t[before] + (next - t[before]) * (place - before) as f64 / (after - before) as f64
                }
                (Some(before), None) => t[before] + interval * (place - before) as f64,
                (None, Some(&next)) => next - interval * (after - place) as f64,
                (None, None) => f64::NAN,
            };
        }
        before = Some(after);
    }
}

/// The point at `t` on the line between the readings around it, and the time between those. `None` on a reading.
fn between_readings(all: &[Point], t: f64, interval: f64) -> Option<(Point, f64)> {
    let next = all.iter().position(|point| point.t >= t)?;
    let (before, after) = (all[next.checked_sub(1)?], all[next]);
    let step = after.t - before.t;
    let value = before.value + (after.value - before.value) * (t - before.t) / step;
    ((t - before.t).min(after.t - t) > EDGE * interval).then_some((Point { t, value }, step))
}
