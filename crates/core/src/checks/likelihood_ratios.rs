//! Evidence against "z is standard normal" that may be looked at after every step.
//!
//! It is a mixture of likelihood ratios, over a few kinds of change and over the step at which one
//! began. Among good runs each ratio has mean 1 whatever came before, which is what Ville's bound needs.

use serde::{Deserialize, Serialize};

use crate::types::MonitorTuning;

/// The tuning's shifts, paces and variances.
const KINDS: usize = 8;
/// Stands for ln 0, and unlike infinity can be stored anywhere.
const NOTHING: f64 = -1e30;

/// For one channel: the logarithm of each kind's sum over starting steps.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct LikelihoodRatios(pub [f64; KINDS]);

impl Default for LikelihoodRatios {
    fn default() -> Self {
        Self([NOTHING; KINDS])
    }
}

impl LikelihoodRatios {
    /// `ln_weight` is that of a change that begins at this step.
    pub fn add(&mut self, z: f64, predicted: f64, ln_weight: f64, tuning: &MonitorTuning) {
        let means = tuning.shifts.into_iter().chain(tuning.paces.map(|pace| pace * predicted.signum()));
        let shifted = means.map(|mean| mean * (z - 0.5 * mean));
        let widened =
            tuning.variances.map(|variance| 0.5 * (z * z * (1.0 - variance.recip()) - variance.ln()));
        for (sum, ln_ratio) in self.0.iter_mut().zip(shifted.chain(widened)) {
            *sum = ln_add(*sum, ln_weight) + ln_ratio;
        }
    }

    pub fn ln_mean(&self) -> f64 {
        ln_mean(self.0.iter().copied())
    }
}

pub fn ln_add(a: f64, b: f64) -> f64 {
    a.max(b) + (-(a - b).abs()).exp().ln_1p()
}

pub fn ln_mean(values: impl ExactSizeIterator<Item = f64> + Clone) -> f64 {
    let (count, top) = (values.len() as f64, values.clone().fold(NOTHING, f64::max));
    top + (values.map(|value| (value - top).exp()).sum::<f64>() / count).ln()
}

/// The weight kept for changes that begin at `step` or later. It falls slowly, so that a late fault is still found soon.
pub fn weight_from(step: usize) -> f64 {
    1.0 / (1.0 + (step as f64).ln_1p())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulate::{normal, seeded};

    #[test]
    fn looking_after_every_step_stays_within_alpha() {
        let mut random = seeded(0);
        let mut alarms = |shift: f64| {
            let run = |_: &usize| {
                let mut ratios = LikelihoodRatios::default();
                (0..300).any(|step| {
                    ratios.add(
                        shift + normal(&mut random),
                        1.0,
                        (weight_from(step) - weight_from(step + 1)).ln(),
                        &MonitorTuning::default(),
                    );
                    ratios.ln_mean().exp() + weight_from(step + 1) > 1.0 / 0.1
                })
            };
            (0..2000).filter(run).count()
        };
        assert!((20..=200).contains(&alarms(0.0)));
        assert_eq!(alarms(0.6), 2000);
    }
}
