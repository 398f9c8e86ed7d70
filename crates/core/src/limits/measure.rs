//! Measures a run for a limit, from its samples as they came: resampling could shave a peak.

use plumbline_runs::{Layout, MeasuredRun, plain, rounded};
use serde::{Deserialize, Serialize};

use super::limit::{FixedLimit, Measure};

/// In intervals. Up to two samples in a row may be missing from a window.
const WIDEST_STEP: f64 = 3.5;
/// In intervals, how far a stamp may be from the edge of a window and still be on it.
const EDGE: f64 = 1e-3;
/// Sums and differences of decimal numbers are off by this share, which must not break a limit that they meet.
const ROUNDING: f64 = 1e-12;

/// What one fixed limit measured in a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Measurement {
    /// The name of the limit.
    pub name: String,
    /// 0 if the run's samples do not cover the limit, which breaks it.
    pub value: f64,
    /// Whether the run keeps the limit.
    pub passed: bool,
    /// False if the run's samples do not cover the limit's window.
    #[serde(alias = "is_covered")]
    pub measured: bool,
}

impl FixedLimit {
    /// `run_dt` is the interval of a run without stamps, if that is not the layout's.
    pub fn measure(&self, run: &MeasuredRun, layout: &Layout, run_dt: Option<f64>) -> Measurement {
        let dt = run.mean_interval().or(run_dt).or(layout.dt).unwrap_or(1.0);
        let value = self
            .points(run, layout, dt)
            .map(|points| self.value_of(&points))
            .filter(|value| value.is_finite());
        let keeps = |value: f64| {
            let slack = ROUNDING * value.abs();
            self.low.is_none_or(|low| value + slack >= low)
                && self.high.is_none_or(|high| value - slack <= high)
        };
        Measurement {
            name: self.name.clone(),
            value: value.unwrap_or(0.0),
            passed: value.is_some_and(keeps),
            measured: value.is_some(),
        }
    }

    /// The times and readings in the window, if they cover it.
    fn points(&self, run: &MeasuredRun, layout: &Layout, dt: f64) -> Option<Vec<(f64, f64)>> {
        let signal = layout.signals.names().position(|name| *name == self.channel);
        let time = |sample: usize| run.t.get(sample).copied().unwrap_or(sample as f64 * dt);
        let stamped = || (0..run.samples()).map(|sample| (time(sample), sample)).filter(|(t, _)| !t.is_nan());
        let (start, end) = (stamped().next()?.0, stamped().next_back()?.0);
        let (from, to) = self.window();
        let (from, to) = (from.unwrap_or(start), to.unwrap_or(end));
        let points: Vec<(f64, f64)> = stamped()
            .map(|(t, sample)| (t, signal.map_or(0.0, |signal| run.value(signal, sample))))
            .filter(|(t, value)| !value.is_nan() && (from - EDGE * dt..=to + EDGE * dt).contains(t))
            .collect();
        let times: Vec<f64> =
            [from - dt].into_iter().chain(points.iter().map(|point| point.0)).chain([to + dt]).collect();
        let has_hole = self.measure != Measure::Duration
            && times.windows(2).any(|pair| pair[1] - pair[0] > WIDEST_STEP * dt);
        let reaches = start <= from + dt / 2.0 && end >= to - dt / 2.0;
        (reaches && !has_hole && !points.is_empty()).then_some(points)
    }

    fn value_of(&self, points: &[(f64, f64)]) -> f64 {
        let (values, count) = (points.iter().map(|point| point.1), points.len() as f64);
        let (first, last) = (points[0], points[points.len() - 1]);
        match self.measure {
            Measure::Min => values.fold(f64::INFINITY, f64::min),
            Measure::Max => values.fold(f64::NEG_INFINITY, f64::max),
            Measure::Mean => values.sum::<f64>() / count,
            Measure::Rms => (values.map(|value| value * value).sum::<f64>() / count).sqrt(),
            Measure::Final => last.1,
            Measure::Area => {
                points.windows(2).map(|pair| (pair[1].0 - pair[0].0) * (pair[0].1 + pair[1].1) / 2.0).sum()
            }
            Measure::Duration => last.0 - first.0,
        }
    }

    /// Says how a measurement breaks it.
    pub(crate) fn breach(&self, measurement: &Measurement, layout: &Layout) -> String {
        let Self { name, channel, measure, low, high, .. } = self;
        if !measurement.measured {
            return format!("limit {name} is broken: the run's samples do not cover its window");
        }
        let signal = layout.signals.names().position(|known| known == channel);
        let (figure, unit) = match (measure, signal) {
            (Measure::Duration, _) | (_, None) => ("duration".to_owned(), ""),
            (Measure::Area, _) => (format!("area of {channel}"), ""),
            (_, Some(signal)) => (format!("{} {channel}", measure.name()), layout.unit(signal)),
        };
        let allowed = match (low.map(plain), high.map(plain)) {
            (Some(low), Some(high)) => format!("{low} to {high}"),
            (Some(low), None) => format!("from {low}"),
            (None, high) => format!("up to {}", high.unwrap_or_default()),
        };
        // Rounding must not put it on the bound that it breaks.
        let value = Some(rounded(measurement.value)).filter(|shown| ![*low, *high].contains(&Some(*shown)));
        let reading = format!("{} {unit}", plain(value.unwrap_or(measurement.value)));
        format!("limit {name} is broken: {figure} {}, allowed {allowed}", reading.trim_end())
    }
}
