//! A sensor repeats one reading for longer than in good runs.

use std::ops::Range;

use super::check::{Check, Description, Live, LiveState, Stretch, Training, Weight};
use super::deviation::{Deviation, Symptom};
use super::parameters::{Parameters, Unreadable};
use super::tail_rule::{Beyond, LeastSpread, TailRule, Value};
use crate::detector::types::error::Result;
use crate::detector::types::run::Run;
use crate::detector::types::tuning::MonitorTuning;

const SYMPTOM: &str = "is frozen at one reading";

#[derive(Debug)]
pub struct Stuck {
    channel: usize,
}

impl Check for Stuck {
    fn description() -> Description {
        let tail =
            TailRule { beyond: Beyond::Multiples, ..TailRule::logarithmic(0.0, LeastSpread::Fixed(0.5)) };
        Description {
            live: Some(Live { weight: Weight::Share(0.05), symptom: SYMPTOM }),
            ..Description::new("stuck", "frozen", Weight::Share(0.01), tail)
        }
    }

    fn learn(training: &Training) -> Result<Vec<Self>> {
        Ok(training.dynamics.channels().map(|channel| Self { channel }).collect())
    }

    fn parameters(&self) -> Parameters {
        Parameters::of_signal(self.channel)
    }

    fn restore(parameters: &Parameters) -> Result<Self, Unreadable> {
        Ok(Self { channel: parameters.signal()? })
    }

    fn signal(&self) -> Option<usize> {
        Some(self.channel)
    }

    fn measure(&self, stretch: &Stretch) -> Result<Option<Value>> {
        let samples = longest_repetition(stretch.run.run, self.channel, stretch.samples());
        Ok(Some(Value::plain(samples.len() as f64)))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let samples = longest_repetition(whole.run.run, self.channel, whole.samples());
        Some(Deviation::over_samples(whole.run.run, self.channel, Symptom::Lasting(SYMPTOM), samples))
    }

    fn track(&self, state: &mut LiveState, window: &Stretch, step: usize, _: &MonitorTuning) -> Value {
        let repeats = window.residuals.steps.observed[(self.channel, step)] == 0.0;
        state.level = if repeats { state.level + 1.0 } else { 0.0 };
        Value::plain(state.level + 1.0)
    }
}

/// The longest stretch of `samples` over which a channel keeps one reading.
fn longest_repetition(run: &Run, channel: usize, samples: Range<usize>) -> Range<usize> {
    let (mut longest, mut start) = (samples.start..samples.start, samples.start);
    for sample in samples {
        if run.states[(channel, sample)] != run.states[(channel, start)] {
            start = sample;
        }
        if sample + 1 - start > longest.len() {
            longest = start..sample + 1;
        }
    }
    longest
}
