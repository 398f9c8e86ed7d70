//! A jump in the samples that a stride skips.

use std::ops::Range;

use super::check::{Check, Description, Extent, Stretch, Training, Weight};
use super::deviation::{Deviation, Symptom};
use super::parameters::{Parameters, Unreadable};
use super::tail_rule::{Beyond, TailRule, Value};
use crate::detector::types::error::Result;
use crate::detector::types::run::Run;

#[derive(Debug)]
pub struct Spike {
    channel: usize,
}

impl Check for Spike {
    fn description() -> Description {
        let tail = TailRule { beyond: Beyond::FittedOrPowerLaw, ..TailRule::unit_free(0.1) };
        Description { extent: Extent::Brief, ..Description::new("spike", "burst", Weight::Share(0.02), tail) }
    }

    fn learn(training: &Training) -> Result<Vec<Self>> {
        let features = &training.dynamics.features;
        // An angle that wraps would look like a spike.
        let applies = |&channel: &usize| features.structure.stride > 1 && !features.is_angle(channel);
        Ok(training.dynamics.channels().filter(applies).map(|channel| Self { channel }).collect())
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
        Ok(Some(Value::plain(sharpest_sample(stretch.run.run, self.channel, stretch.samples()).1)))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let (sample, _) = sharpest_sample(whole.run.run, self.channel, whole.samples());
        Some(Deviation::over_samples(whole.run.run, self.channel, Symptom::JOLT, sample..sample + 1))
    }
}

/// The sample that lies furthest from the line between its neighbours, and how far.
fn sharpest_sample(run: &Run, channel: usize, samples: Range<usize>) -> (usize, f64) {
    let value = |sample: usize| run.states[(channel, sample)];
    let inner = (samples.start + 1..samples.end - 1)
        .filter(|&sample| run.ticks[sample + 1] - run.ticks[sample - 1] == 2);
    let kinks =
        inner.map(|sample| (sample, (value(sample) - 0.5 * (value(sample - 1) + value(sample + 1))).abs()));
    kinks.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((samples.start, 0.0))
}
