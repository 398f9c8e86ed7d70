//! The largest z as it is. `Burst` tames heavy tails, and so cannot tell large from huge.

use super::check::{Check, Description, Extent, Live, LiveState, Stretch, Training, Weight};
use super::parameters::{Parameters, Unreadable};
use super::tail_rule::{Beyond, LeastSpread, TailRule, Value};
use crate::detector::types::error::Result;
use crate::detector::types::tuning::MonitorTuning;

#[derive(Debug)]
pub struct Peak {
    channel: usize,
}

impl Check for Peak {
    fn description() -> Description {
        let tail =
            TailRule { beyond: Beyond::PowerLaw, ..TailRule::logarithmic(1.0, LeastSpread::Fixed(0.1)) };
        Description {
            extent: Extent::Brief,
            live: Some(Live { weight: Weight::Share(0.05), symptom: "moves unlike in good runs" }),
            ..Description::new("peak", "burst", Weight::Share(0.01), tail)
        }
    }

    fn learn(training: &Training) -> Result<Vec<Self>> {
        // Stated noise is taken as normal, so nothing is tamed.
        let channels = training.dynamics.channels().filter(|_| training.set.noise.is_none());
        Ok(channels.map(|channel| Self { channel }).collect())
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
        let sizes = stretch.steps.clone().map(|step| stretch.residuals.cautious_z(self.channel, step).abs());
        Ok(Some(Value::plain(sizes.fold(0.0, f64::max))))
    }

    fn track(&self, _: &mut LiveState, window: &Stretch, step: usize, _: &MonitorTuning) -> Value {
        Value::plain(window.residuals.cautious_z(self.channel, step).abs())
    }
}
