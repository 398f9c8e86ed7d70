//! One sentence that an operator can act on.

use plumbline_runs::Layout;

use super::numbers::{comparison, grouped, significant, time, with_unit};
use super::time_base::TimeBase;
use crate::checks::{ComparedValue, Deviation, Rate, Symptom};
use crate::results::Report;
use crate::variation::KnownCondition;

pub const NOMINAL: &str = "the run moves like the good ones";

/// Puts deviations into the user's names and units.
#[derive(Clone, Copy)]
pub struct Wording<'a> {
    pub layout: &'a Layout,
    pub conditions: &'a [KnownCondition],
    /// The shaft's usual speed in turns a second, if it is measured.
    pub shaft: Option<f64>,
    /// `None` when time only counts samples.
    pub time_base: Option<TimeBase>,
}

impl Wording<'_> {
    pub fn sentence(self, deviation: &Deviation) -> String {
        let (signal, from) = (self.layout.signals.name(deviation.signal), self.moment(deviation.from));
        let unit = self.layout.unit(deviation.signal);
        match (deviation.symptom, deviation.until) {
            (Symptom::Sudden(symptom), _) => format!("{signal} {symptom} at {from}"),
            (Symptom::Lasting(symptom), Some(until)) => {
                format!("{signal} {symptom} from {from} to {}", self.moment(until))
            }
            (Symptom::Lasting(symptom), None) => format!("{signal} {symptom} from {from} on"),
            (Symptom::Overall(symptom), _) => format!("{signal} {symptom}"),
            (Symptom::Figure { figure, reading, has_unit }, _) => {
                let (value, range) = comparison(reading, None);
                format!(
                    "{figure} {signal} {}, good runs {range}",
                    with_unit(value, if has_unit { unit } else { "" })
                )
            }
            (Symptom::Point { tick, reading }, _) => {
                let (value, range) = comparison(reading, None);
                format!("{signal} {} at {}, good runs {range}", with_unit(value, unit), self.moment(tick))
            }
            (Symptom::Power { decibels, frequencies }, _) => {
                let direction = if decibels > 0.0 { "up" } else { "down" };
                let size = significant(decibels.abs(), if decibels.abs() < 9.5 { 1 } else { 2 });
                format!("{signal} {size} dB {direction} at {}", self.band(frequencies))
            }
            (Symptom::Length(reading), _) => {
                // Without times, a run's length is the number of its samples.
                let (value, range) =
                    self.durations(reading, if self.time_base.is_some() { 0.0 } else { 1.0 });
                format!("ended after {value}, good runs take {range}")
            }
            (Symptom::Phase { start, duration, .. }, _) => {
                let (value, range) = self.durations(duration, 0.0);
                match start {
                    Some(start) => {
                        format!("the phase from {} takes {value}, in good runs {range}", self.moment(start))
                    }
                    None => {
                        format!("the first bend of the cycle comes after {value}, in good runs after {range}")
                    }
                }
            }
            (Symptom::Gain(share), _) => {
                let direction = if share > 0.0 { "more" } else { "less" };
                format!(
                    "{signal} swings {}% {direction} than in good runs",
                    significant(100.0 * share.abs(), 2)
                )
            }
            (Symptom::Offset(offset), _) => {
                let direction = if offset > 0.0 { "above" } else { "below" };
                format!(
                    "{signal} lies {} {direction} its usual curve",
                    with_unit(significant(offset.abs(), 2), unit)
                )
            }
            (Symptom::Response { to }, _) => {
                let cause =
                    if to == deviation.signal { "its own value" } else { self.layout.signals.name(to) };
                format!("{signal} responds to {cause} otherwise than in good runs")
            }
            (Symptom::Condition { number, reading }, _) => {
                let (value, range) = comparison(reading, None);
                let name = self.conditions.get(number).map_or("a condition", |condition| &condition.name);
                format!("{name} is {value}, and training saw only {range}")
            }
            (Symptom::Line { rate, decibels, is_new }, _) => {
                let (kind, size) = (if is_new { "new" } else { "louder" }, significant(decibels, 2));
                format!(
                    "{signal} has a {kind} line at {}, {size} dB above good runs",
                    self.place_of_line(rate)
                )
            }
            (Symptom::LostLine { rate, decibels }, _) => {
                let (place, size) = (self.place_of_line(rate), significant(decibels, 2));
                format!(
                    "{signal} has a weaker line at {place}, {size} dB less above the noise than in good runs"
                )
            }
            (Symptom::Impacts { rate, band, .. }, _) => {
                let (frequency, unit) = self.frequency(rate.frequency);
                let unit = if unit == "Hz" { "times a second" } else { &unit };
                let order = self.order(rate).map_or(String::new(), |order| format!(" ({order})"));
                format!("{signal} has impacts {} {unit}{order}, at {}", grouped(frequency), self.band(band))
            }
            (Symptom::Click, _) => format!("{signal} has a click at {from}"),
            (Symptom::Speed(ComparedValue { value, low, high }), _) => {
                let percent = |speed: f64| format!("{:+.1}%", 100.0 * (speed - 1.0)).replace("-0.0", "+0.0");
                let (size, direction) =
                    (100.0 * (value - 1.0).abs(), if value > 1.0 { "above" } else { "below" });
                format!(
                    "the speed is {size:.1}% {direction} the usual one, good runs {} to {}",
                    percent(low),
                    percent(high)
                )
            }
        }
    }

    fn moment(self, tick: usize) -> String {
        let axis = &self.layout.axis;
        match self.time_base {
            Some(time_base) if time_base.start.abs() < 1e5 * time_base.dt || !axis.is_time() => {
                axis.at(&time(time_base.at(tick), time_base.dt))
            }
            // A time since 1970 says nothing to a reader.
            Some(time_base) => format!("t = start + {}", time(time_base.dt * tick as f64, time_base.dt)),
            None => format!("sample {tick}"),
        }
    }

    /// From cycles a sample, with its unit.
    fn frequency(self, frequency: f64) -> (f64, String) {
        match self.time_base {
            Some(time_base) => (frequency / time_base.dt, self.layout.axis.frequency_unit()),
            None => (frequency, "cycles a sample".to_owned()),
        }
    }

    fn place_of_line(self, rate: Rate) -> String {
        let (frequency, unit) = self.frequency(rate.frequency);
        let frequency = format!("{} {unit}", grouped(frequency));
        self.order(rate).map_or(frequency.clone(), |order| format!("{order} ({frequency})"))
    }

    fn order(self, rate: Rate) -> Option<String> {
        let dt = self.time_base.filter(|_| self.layout.axis.is_time())?.dt;
        Some(format!("order {}", significant(rate.frequency / dt / (rate.speed? * self.shaft?), 3)))
    }

    fn band(self, (low, high): (f64, f64)) -> String {
        let (axis, axis_unit) = (&self.layout.axis, self.layout.axis.frequency_unit());
        let (per_unit, unit) = match self.time_base {
            Some(time_base) if axis.is_time() && low / time_base.dt >= 1000.0 => {
                (1000.0 * time_base.dt, "kHz")
            }
            Some(time_base) => (time_base.dt, &*axis_unit),
            None => (1.0, "cycles a sample"),
        };
        format!("{} to {} {unit}", significant(low / per_unit, 2), significant(high / per_unit, 2))
    }

    /// This run's, and the good runs' range, each with `extra` added.
    fn durations(self, intervals: ComparedValue, extra: f64) -> (String, String) {
        let axis = &self.layout.axis;
        let axis_unit = if axis.is_time() { "s" } else { &axis.unit };
        let (step, unit) = self.time_base.map_or((1.0, "samples"), |time_base| (time_base.dt, axis_unit));
        let [value, low, high] =
            [intervals.value, intervals.low, intervals.high].map(|count| step * count + extra);
        let (value, range) = comparison(ComparedValue { value, low, high }, Some(step));
        (with_unit(value, unit), with_unit(range, unit))
    }
}

impl Report {
    /// Says for each suspect run what sets it apart, in the layout's names and units.
    pub fn word_reasons(&mut self, layout: &Layout) {
        let wording = Wording {
            layout,
            conditions: &[],
            shaft: None,
            time_base: layout.dt.map(|dt| TimeBase { start: 0.0, dt }),
        };
        for run in self.auto.iter_mut().flat_map(|auto| &mut auto.suspect_runs) {
            let without_deviation = || format!("stands out in the test `{}`", run.test.name());
            run.reason =
                run.deviation.map_or_else(without_deviation, |deviation| wording.sentence(&deviation));
        }
    }
}
