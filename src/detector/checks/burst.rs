//! A short stretch of the residuals stands out.

use super::check::{Check, Description, Extent, Live, LiveState, Stretch, Training, Weight};
use super::parameters::{Parameters, Unreadable};
use super::squares::{worst_window, worst_window_ln_p};
use super::tail_rule::{GUMBEL_SPREAD, LeastSpread, TailRule, Value};
use crate::detector::types::error::Result;
use crate::detector::types::tuning::MonitorTuning;

#[derive(Debug)]
pub struct Burst {
    channel: usize,
}

impl Check for Burst {
    fn description() -> Description {
        let tail = TailRule::logarithmic(2.0, LeastSpread::Additive);
        Description {
            extent: Extent::Brief,
            theory_weight: Some(Weight::Share(0.1)),
            live: Some(Live { weight: Weight::Share(0.55), symptom: "moves unlike in good runs" }),
            ..Description::new("burst", "burst", Weight::Share(0.07), tail)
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
        Ok(Some(worst_window(&stretch.squares(self.channel))))
    }

    fn theoretical_ln_p(&self, whole: &Stretch) -> Result<f64> {
        Ok(worst_window_ln_p(&whole.squares(self.channel)))
    }

    fn track(&self, state: &mut LiveState, window: &Stretch, step: usize, tuning: &MonitorTuning) -> Value {
        let z = window.residuals.normal_scores[self.channel][step];
        state.ratios.add(z, window.residuals.steps.predicted[(self.channel, step)], 0.0, tuning);
        Value { size: state.ratios.ln_mean(), spread: GUMBEL_SPREAD }
    }
}
