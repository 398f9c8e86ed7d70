//! Measures a run for a limit, and says whether it keeps it.

use plumbline_runs::{Layout, MeasuredRun, plain, rounded};
use serde::{Deserialize, Serialize};

use super::limit::{FixedLimit, Measure};
use super::window::Window;
use crate::variation::SpeedSource;

/// In intervals. Up to two samples in a row may always be missing from a window.
pub const WIDEST_STEP: f64 = 3.5;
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

/// A limit's number in one run, and how closely the readings behind it follow one another.
#[derive(Clone, Copy)]
pub struct Reading {
    value: f64,
    /// These two are as in `Window`, but in intervals of the grid.
    pub interval: f64,
    pub widest_step: f64,
}

impl FixedLimit {
    /// `run_dt` is the interval of a run without stamps, if that is not the layout's. `tolerated_step` comes from a
    /// [`LimitSurvey`](super::LimitSurvey), and is `None` for a model of format 1 or 2.
    pub fn measure(
        &self,
        run: &MeasuredRun,
        layout: &Layout,
        run_dt: Option<f64>,
        tolerated_step: Option<f64>,
    ) -> Measurement {
        let reading = self.read(run, layout, run_dt);
        let by_rule = || {
            // Nothing is known of how unevenly its good runs were sampled, so only gaps that resampling left count.
            if layout.axis.resamples && !run.as_sent.is_empty() {
                let dt = interval_of(run, layout, run_dt);
                let window = Window::of_samples(self, run, layout, dt);
                return if window.is_some_and(|window| window.widest_step > WIDEST_STEP * dt) {
                    0.0
                } else {
                    f64::MAX
                };
            }
            let interval = reading.map_or(1.0, |reading| reading.interval);
            WIDEST_STEP * if run.as_sent.is_empty() { interval } else { interval.max(1.0) }
        };
        self.judge(reading, tolerated_step.unwrap_or_else(by_rule))
    }

    /// `None` if the run does not reach both ends of the window.
    pub(super) fn read(&self, run: &MeasuredRun, layout: &Layout, run_dt: Option<f64>) -> Option<Reading> {
        let dt = interval_of(run, layout, run_dt);
        let (window, grid_dt) = (Window::as_sent(self, run, layout, dt)?, layout.dt.unwrap_or(dt));
        let (interval, widest_step) = (window.interval / grid_dt, window.widest_step / grid_dt);
        let value = window.value(self, |times| self.turns_at(times, run, layout, dt))?;
        Some(Reading { value, interval, widest_step })
    }

    /// The shaft's turns a second.
    fn turns_at(&self, times: &[f64], run: &MeasuredRun, layout: &Layout, dt: f64) -> Option<Vec<f64>> {
        let source = SpeedSource::named(&self.speed, &layout.signals, layout.conditions.iter()).ok()?;
        let readings = match &source {
            SpeedSource::Condition(name) => vec![run.conditions.get(name)?.number()?; times.len()],
            SpeedSource::Signal(_) => {
                Window::as_sent(&Self { channel: self.speed.clone(), ..self.clone() }, run, layout, dt)?
                    .at(times)
            }
        };
        let unit = source.turns_a_second(layout).ok()?;
        Some(readings.into_iter().map(|reading| reading * unit).collect())
    }

    pub(super) fn judge(&self, reading: Option<Reading>, tolerated_step: f64) -> Measurement {
        let is_covered =
            |reading: &Reading| self.measure == Measure::Duration || reading.widest_step <= tolerated_step;
        let value = reading.filter(is_covered).map(|reading| reading.value).filter(|value| value.is_finite());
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

    fn band(&self) -> String {
        let ends = |ends: &[f64]| ends.iter().map(|&end| plain(end)).collect::<Vec<_>>().join(" to ");
        if self.orders.is_empty() {
            format!("{} Hz", ends(&self.hz))
        } else {
            format!("orders {}", ends(&self.orders))
        }
    }

    /// Says how a measurement breaks it.
    pub(crate) fn breach(&self, measurement: &Measurement, layout: &Layout) -> String {
        let Self { name, channel, measure, low, high, .. } = self;
        if !measurement.measured {
            let cause = match measure {
                Measure::BandRms => ", or cannot show its band",
                Measure::Crest | Measure::Kurtosis => ", or stand still in it",
                _ => "",
            };
            return format!("limit {name} is broken: the run's samples do not cover its window{cause}");
        }
        let signal = layout.signals.names().position(|known| known == channel);
        let (figure, unit) = match (measure, signal) {
            (Measure::Duration, _) | (_, None) => ("duration".to_owned(), ""),
            (Measure::Area, _) => (format!("area of {channel}"), ""),
            (Measure::Crest, _) => (format!("crest factor of {channel}"), ""),
            (Measure::Kurtosis, _) => (format!("kurtosis of {channel}"), ""),
            (Measure::PeakToPeak, Some(signal)) => {
                (format!("peak to peak of {channel}"), layout.unit(signal))
            }
            (Measure::BandRms, Some(signal)) => {
                (format!("rms {channel} at {} is", self.band()), layout.unit(signal))
            }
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

fn interval_of(run: &MeasuredRun, layout: &Layout, run_dt: Option<f64>) -> f64 {
    run.mean_interval().or(run_dt).or(layout.dt).unwrap_or(1.0)
}
