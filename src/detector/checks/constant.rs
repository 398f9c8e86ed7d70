//! A signal that never changed in training has changed. Such signals are watched, not modelled.

use super::check::{Check, Description, Live, LiveState, Scope, Stretch, Training, Weight};
use super::deviation::{Deviation, Symptom};
use super::parameters::{Parameters, Unreadable};
use super::tail_rule::{Beyond, LeastSpread, TailRule, Value};
use crate::detector::types::error::Result;
use crate::detector::types::run::{Run, SINGLE_PRECISION};
use crate::detector::types::tuning::MonitorTuning;

const SYMPTOM: &str = "is off the value that it kept in all good runs";

#[derive(Debug)]
pub struct Constant {
    signal: usize,
    /// `None` for a channel that holds still in each run, but at different values.
    value: Option<f64>,
    is_input: bool,
}

impl Check for Constant {
    fn description() -> Description {
        // Training says only that a change is rarer than it could measure.
        let beyond = Beyond::NeverSeen { p_value: 1e-12 };
        let tail = TailRule { beyond, ..TailRule::logarithmic(1.0, LeastSpread::Fixed(1.0)) };
        Description {
            scope: Scope::WholeRun,
            live: Some(Live { weight: Weight::Veto, symptom: SYMPTOM }),
            ..Description::new("constant", "constant", Weight::Veto, tail)
        }
    }

    fn learn(training: &Training) -> Result<Vec<Self>> {
        Ok((0..training.set.signals()).filter_map(|signal| Self::find(training, signal)).collect())
    }

    fn parameters(&self) -> Parameters {
        Parameters::of_signal(self.signal)
            .with_list("value", self.value)
            .with_index("is_input", self.is_input.into())
    }

    fn restore(parameters: &Parameters) -> Result<Self, Unreadable> {
        Ok(Self {
            signal: parameters.signal()?,
            value: parameters.list("value")?.first().copied(),
            is_input: parameters.index("is_input")? == 1,
        })
    }

    fn signal(&self) -> Option<usize> {
        Some(self.signal)
    }

    /// The machine is not to blame for an input, but the model cannot vouch for a setting that it has not seen.
    fn is_about_range(&self) -> bool {
        self.is_input
    }

    fn measure(&self, whole: &Stretch) -> Result<Option<Value>> {
        Ok(Some(Value::plain(self.departure(whole.run.run).is_some().into())))
    }

    fn track(&self, _: &mut LiveState, window: &Stretch, step: usize, _: &MonitorTuning) -> Value {
        Value::plain(self.has_left(window.run.run, window.run.starts[step], window.run.end(step)).into())
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let run = whole.run.run;
        Some(Deviation::over_samples(
            run,
            self.signal,
            Symptom::Lasting(SYMPTOM),
            self.departure(run)?..run.samples(),
        ))
    }
}

impl Constant {
    fn find(training: &Training, signal: usize) -> Option<Self> {
        let (runs, is_input) = (training.set.runs, signal >= training.set.channels());
        let holds = |run: &Run, value: f64| {
            (0..run.samples()).all(|sample| !differs(run.signal(signal, sample), value))
        };
        let first = runs[0].signal(signal, 0);
        let value = runs.iter().all(|run| holds(run, first)).then_some(first);
        let is_unmodelled = !is_input && training.dynamics.channels().all(|channel| channel != signal);
        let is_still = is_unmodelled && runs.iter().all(|run| holds(run, run.signal(signal, 0)));
        (value.is_some() || is_still).then_some(Self { signal, value, is_input })
    }

    /// The first sample at which the signal has left its value.
    fn departure(&self, run: &Run) -> Option<usize> {
        (0..run.samples()).find(|&sample| self.has_left(run, 0, sample))
    }

    /// `earlier` is the sample to compare with where training gave no one value.
    fn has_left(&self, run: &Run, earlier: usize, sample: usize) -> bool {
        let value = self.value.unwrap_or(run.signal(self.signal, earlier));
        differs(run.signal(self.signal, sample), value)
    }
}

fn differs(reading: f64, value: f64) -> bool {
    (reading - value).abs() > SINGLE_PRECISION * value.abs()
}
