//! A channel's changes are far too small, as from a sensor that has come off.

use super::check::{Check, Description, Stretch, Training, Weight};
use super::deviation::{Deviation, Symptom};
use super::parameters::{Parameters, Unreadable};
use super::tail_rule::{Scale, TailRule, Value};
use crate::detector::numeric::mean;
use crate::detector::types::error::Result;

#[derive(Debug)]
pub struct Quiet {
    channel: usize,
}

impl Check for Quiet {
    fn description() -> Description {
        let tail = TailRule { scale: Scale::NegativeLog, ..TailRule::unit_free(0.5) };
        Description::new("quiet", "frozen", Weight::Share(0.01), tail)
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
        let changes = &stretch.residuals.steps.observed;
        let squares = stretch.steps.clone().map(|step| changes[(self.channel, step)].powi(2));
        Ok(Some(Value::plain(mean(squares).sqrt())))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let symptom = Symptom::Lasting("moves far less than in good runs");
        Some(Deviation::over_samples(whole.run.run, self.channel, symptom, whole.samples()))
    }
}
