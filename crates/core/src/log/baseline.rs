//! All that training learns from a log.

use plumbline_runs::{GriddedRun, Warning, WarningCode};
use serde::{Deserialize, Serialize};

use super::filter::{LogFilter, LogModel};
use super::limits::AlarmLimits;
use super::linear::Linear;
use super::signal_scale::SignalScale;
use super::statistics::Statistics;
use crate::types::LogWatchTuning;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Baseline {
    /// The scale of each signal: channels first, then inputs.
    pub frames: Vec<SignalScale>,
    pub memory: usize,
    pub linear: Linear,
    /// The largest of each statistic on held-out stretches.
    pub extremes: Statistics,
    pub limits: AlarmLimits,
    pub tuning: LogWatchTuning,
}

impl Baseline {
    pub fn log_model(&self) -> LogModel<'_> {
        LogModel {
            scales: &self.frames,
            linear: &self.linear,
            window: self.tuning.window,
            memory: self.memory,
        }
    }

    pub fn standardised(&self, run: &GriddedRun, sample: usize) -> Vec<f64> {
        self.frames
            .iter()
            .zip(run.signals_at(sample))
            .map(|(scale, reading)| scale.standardised(reading))
            .collect()
    }

    /// Touches every part, so that one from a file that does not fit fails a bounds check now.
    pub fn try_out(&self, run: &GriddedRun) {
        let mut filter = LogFilter::new(self.frames.len(), self.tuning.window.min(1 << 12));
        for sample in 0..run.samples().min(4) {
            filter.add(self.log_model(), &self.standardised(run, sample), 0);
            filter.statistics(self.log_model());
        }
    }

    /// A warning if the log was too short to support so many samples between false alarms.
    pub fn length_warning(&self, between: f64) -> Option<Warning> {
        let (samples, needed) =
            (self.limits.samples, AlarmLimits::samples_needed(between, &self.tuning).ceil());
        let message = format!(
            "the training log has {samples} samples, and one false alarm in {between} takes at least {needed}; until \
             then the limit is a wide guess, so small faults may pass and slow wander may still alarm"
        );
        ((samples as f64) < needed).then(|| Warning::new(WarningCode::LogTooShort, message))
    }
}
