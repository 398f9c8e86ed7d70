//! The residuals are larger than those of good runs.

use super::check::{Check, Description, Stretch, Training, Weight};
use super::parameters::{Parameters, Unreadable};
use super::squares::mean_square;
use super::tail_rule::{LeastSpread, TailRule, Value};
use crate::detector::numeric::tail;
use crate::detector::types::error::Result;

#[derive(Debug)]
pub struct Energy {
    channel: usize,
}

impl Check for Energy {
    fn description() -> Description {
        let tail = TailRule::logarithmic(0.2, LeastSpread::Proportional);
        Description {
            theory_weight: Some(Weight::Share(0.2)),
            ..Description::new("energy", "energy", Weight::Share(0.07), tail)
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
        Ok(Some(mean_square(&stretch.squares(self.channel))))
    }

    fn theoretical_ln_p(&self, whole: &Stretch) -> Result<f64> {
        Ok(tail::chi_squared(whole.squares(self.channel).iter().sum(), whole.steps.len() as f64))
    }
}
