//! The scale of each signal, and the reference that it is measured from.

use plumbline_runs::Matrix;
use serde::{Deserialize, Serialize};

use super::wander::{variance, wanders};
use crate::numeric::{SINGLE_PRECISION, mean};
use crate::types::LogTuning;

/// In standard deviations. It keeps the squares of an overload code finite.
const FARTHEST: f64 = 1e9;
/// As a share of its value, the scale of a signal that never changed.
const SCALE_OF_CONSTANT: f64 = 0.01;
/// A signal that repeats this share of its readings is a switch, and may rest for any time.
const SWITCH_REPEATS: f64 = 0.9;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SignalScale {
    pub mean: f64,
    pub scale: f64,
    /// A signal that wanders is measured from a moving average, and any other from a fixed level.
    pub wanders: bool,
    /// The most that the moving average is pulled by one sample, so that it does not soon adopt a fault.
    pub most_pull: f64,
    /// How far its standardised value went in training.
    pub reach: f64,
    pub is_switch: bool,
}

impl SignalScale {
    pub fn of(readings: &[f64], tuning: &LogTuning) -> Self {
        let (mean, deviation) = (mean(readings.iter().copied()), variance(readings).sqrt());
        let is_constant = deviation <= SINGLE_PRECISION * mean.abs();
        let scale = if is_constant { (SCALE_OF_CONSTANT * mean.abs()).max(1e-9) } else { deviation };
        let repeats = readings.windows(2).filter(|pair| pair[0] == pair[1]).count();
        Self {
            mean,
            scale,
            wanders: !is_constant && wanders(readings, tuning.wander_share, tuning),
            most_pull: f64::MAX,
            reach: readings.iter().map(|value| (value - mean).abs() / scale).fold(1.0, f64::max),
            is_switch: is_constant || repeats as f64 > SWITCH_REPEATS * readings.len() as f64,
        }
    }

    pub fn standardised(&self, reading: f64) -> f64 {
        ((reading - self.mean) / self.scale).clamp(-FARTHEST, FARTHEST)
    }

    /// Moves the moving `average` towards `value`, as if it spanned so many samples. Returns what is left.
    pub fn follow(&self, average: &mut f64, value: f64, samples: usize) -> f64 {
        let pull = value - *average;
        *average +=
            if samples == 1 { pull } else { pull.clamp(-self.most_pull, self.most_pull) / samples as f64 };
        value - *average
    }
}

/// Training samples, run after run.
pub struct Log {
    /// Standardised: signals × samples.
    pub values: Matrix,
    /// For each sample, how many are missing before it.
    pub gaps: Vec<usize>,
}
