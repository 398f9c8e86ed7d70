//! A channel that repeats from run to run is off its usual curve: overall, or in its worst window.

use super::check::{Check, Description, Extent, Live, LiveState, Stretch, Training, ValidNoise, Weight};
use super::deviation::{Deviation, Symptom, deviating_stretch};
use super::mean_curve::MeanCurve;
use super::parameters::{Parameters, Unreadable};
use super::squares::{mean_square, worst_window};
use super::tail_rule::{LeastSpread, TailRule, Value};
use crate::detector::gp::features::SteppedRun;
use crate::detector::numeric::mean;
use crate::detector::types::error::Result;
use crate::detector::types::tuning::MonitorTuning;

/// The standard deviation of a running mean of a few squares.
const LIVE_SPREAD: f64 = 0.6;

#[derive(Debug)]
pub struct Profile<const WORST_WINDOW: bool>(MeanCurve);

impl<const WORST_WINDOW: bool> Check for Profile<WORST_WINDOW> {
    fn description() -> Description {
        let (name, tail) = match WORST_WINDOW {
            false => ("profile", TailRule::logarithmic(0.2, LeastSpread::Proportional)),
            true => ("profile_window", TailRule::logarithmic(2.0, LeastSpread::Additive)),
        };
        // No model is involved, so the tail is taken to be normal.
        let tail = TailRule { prior_excess: 0.45, ..tail };
        Description {
            extent: if WORST_WINDOW { Extent::Brief } else { Extent::Lasting },
            noise: ValidNoise::NoGreater,
            live: WORST_WINDOW
                .then_some(Live { weight: Weight::Share(0.15), symptom: "is off its usual curve" }),
            ..Description::new(name, "profile", Weight::Share(0.1), tail)
        }
    }

    fn learn(training: &Training) -> Result<Vec<Self>> {
        // `shape` judges the curve overall. Models of format 1 have no `shape`, and hold this check instead.
        Ok(training.curves.iter().filter(|_| WORST_WINDOW).cloned().map(Self).collect())
    }

    fn without(&self, runs: &[usize], training: &Training) -> Result<Option<Box<dyn Check>>> {
        Ok(Some(Box::new(Self(self.0.without(runs.iter().map(|&run| &training.set.runs[run]))))))
    }

    fn parameters(&self) -> Parameters {
        self.0.parameters()
    }

    fn restore(parameters: &Parameters) -> Result<Self, Unreadable> {
        MeanCurve::restore(parameters).map(Self)
    }

    fn signal(&self) -> Option<usize> {
        Some(self.0.channel)
    }

    fn trace(&self, run: &SteppedRun) -> Vec<f64> {
        self.0.deviations(run.run)
    }

    fn live_trace(&self, run: &SteppedRun) -> Option<Vec<f64>> {
        Some(self.0.deviations_so_far(run.run))
    }

    fn measure(&self, stretch: &Stretch) -> Result<Option<Value>> {
        let known = stretch.trace[stretch.samples()].iter().filter(|z| !z.is_nan());
        let squares: Vec<f64> = known.map(|z| z * z).collect();
        let summary = if WORST_WINDOW { worst_window } else { mean_square };
        Ok((!squares.is_empty()).then(|| summary(&squares)))
    }

    fn track(&self, state: &mut LiveState, window: &Stretch, step: usize, tuning: &MonitorTuning) -> Value {
        let deviation = or_zero(window.trace[window.run.end(step)]);
        Value { size: state.averaged(deviation * deviation, tuning), spread: LIVE_SPREAD }
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let deviations: Vec<f64> = whole.trace.iter().copied().map(or_zero).collect();
        let samples = deviating_stretch(&deviations);
        let is_above = mean(deviations[samples.clone()].iter().copied()) > 0.0;
        let symptom = if is_above { "lies above its usual curve" } else { "lies below its usual curve" };
        Some(Deviation::over_samples(whole.run.run, self.0.channel, Symptom::Lasting(symptom), samples))
    }
}

/// Where the curve has ended, nothing deviates from it.
fn or_zero(deviation: f64) -> f64 {
    if deviation.is_nan() { 0.0 } else { deviation }
}
