//! All that training learns from a log.

use super::follower::{Follower, Lens};
use super::frame::Frame;
use super::limits::Limits;
use super::linear::Linear;
use super::statistics::Statistics;
use crate::detector::types::run::Run;
use crate::detector::types::tuning::LogWatchTuning;
use crate::warning::Warning;

#[derive(Clone, Debug)]
pub struct Baseline {
    /// Channels first, then inputs.
    pub frames: Vec<Frame>,
    pub memory: usize,
    pub linear: Linear,
    /// The largest of each statistic on held-out stretches.
    pub extremes: Statistics,
    pub limits: Limits,
    pub tuning: LogWatchTuning,
}

impl Baseline {
    pub fn lens(&self) -> Lens<'_> {
        Lens { frames: &self.frames, linear: &self.linear, window: self.tuning.window, memory: self.memory }
    }

    pub fn standardised(&self, run: &Run, sample: usize) -> Vec<f64> {
        self.frames
            .iter()
            .zip(run.signals_at(sample))
            .map(|(frame, reading)| frame.standardised(reading))
            .collect()
    }

    /// Touches every part, so that one from a file that does not fit fails a bounds check now.
    pub fn try_out(&self, run: &Run) {
        let mut follower = Follower::new(self.frames.len(), self.tuning.window.min(1 << 12));
        for sample in 0..run.samples().min(4) {
            follower.add(self.lens(), &self.standardised(run, sample), 0);
            follower.statistics(self.lens());
        }
    }

    /// A warning if the log was too short to support so many samples between false alarms.
    pub fn length_warning(&self, between: f64) -> Option<Warning> {
        let (samples, needed) = (self.limits.samples, Limits::samples_needed(between, &self.tuning).ceil());
        let message = format!(
            "the training log has {samples} samples, and one false alarm in {between} takes at least {needed}; until \
             then the limit is a wide guess, so small faults may pass and slow wander may still alarm"
        );
        ((samples as f64) < needed).then(|| Warning::new("log_too_short", message))
    }
}
