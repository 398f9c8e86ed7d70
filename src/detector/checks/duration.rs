//! A run that follows a programme ends early or late.

use super::check::{Check, Description, Scope, Stretch, Training, Weight};
use super::deviation::{Deviation, Reading, Symptom};
use super::parameters::{Parameters, Unreadable};
use super::tail_rule::{LeastSpread, Scale, TailRule, Value};
use crate::detector::numeric::median;
use crate::detector::types::error::Result;

pub const TEST: &str = "duration";

/// All in sampling intervals.
#[derive(Debug)]
pub struct Duration {
    shortest: f64,
    usual: f64,
    longest: f64,
}

impl Check for Duration {
    fn description() -> Description {
        // Runs that all took exactly as long still leave room for a percent or so.
        let tail = TailRule { scale: Scale::Linear, ..TailRule::logarithmic(0.0, LeastSpread::Fixed(0.005)) };
        Description { scope: Scope::WholeRun, ..Description::new(TEST, TEST, Weight::Share(0.2), tail) }
    }

    fn learn(training: &Training) -> Result<Vec<Self>> {
        Ok(training.follows_programme.then(|| Self::fit(training, &[])).into_iter().collect())
    }

    fn without(&self, runs: &[usize], training: &Training) -> Result<Option<Box<dyn Check>>> {
        Ok(Some(Box::new(Self::fit(training, runs))))
    }

    fn parameters(&self) -> Parameters {
        Parameters::default()
            .with_number("shortest", self.shortest)
            .with_number("usual", self.usual)
            .with_number("longest", self.longest)
    }

    fn restore(parameters: &Parameters) -> Result<Self, Unreadable> {
        Ok(Self {
            shortest: parameters.number("shortest")?,
            usual: parameters.number("usual")?,
            longest: parameters.number("longest")?,
        })
    }

    fn signal(&self) -> Option<usize> {
        None
    }

    fn is_about_length(&self) -> bool {
        true
    }

    /// One sample more or less is free, since a trigger can fall on either side of it.
    fn measure(&self, whole: &Stretch) -> Result<Option<Value>> {
        let own = (whole.run.run.span() - 1) as f64;
        let nearer = own + (self.usual - own).clamp(-1.0, 1.0);
        Ok(Some(Value::plain((nearer / self.usual).ln().abs())))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let own = (whole.run.run.span() - 1) as f64;
        let symptom = Symptom::Length(Reading { own, low: self.shortest, high: self.longest });
        Some(Deviation { from: own.min(self.longest) as usize, ..Deviation::throughout(0, symptom) })
    }
}

impl Duration {
    fn fit(training: &Training, left_out: &[usize]) -> Self {
        let kept = training.set.runs.iter().enumerate().filter(|(number, _)| !left_out.contains(number));
        let lengths = kept.map(|(_, run)| (run.span() - 1) as f64);
        Self {
            shortest: lengths.clone().fold(f64::MAX, f64::min),
            longest: lengths.clone().fold(0.0, f64::max),
            usual: median(lengths).max(1.0),
        }
    }
}
