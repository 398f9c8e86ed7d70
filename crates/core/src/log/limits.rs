//! From the evidence on held-out stretches to the limit for a rate of false alarms.

use serde::{Deserialize, Serialize};

use super::calm_streak::CalmStreak;
use crate::numeric::median;
use crate::types::LogWatchTuning;

const CANDIDATES: usize = 80;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AlarmLimits {
    pub samples: usize,
    /// The median of the held-out evidence.
    pub usual: f64,
    /// Highest first.
    pub candidates: Vec<Candidate>,
}

/// What a limit would have done on the held-out stretches.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Candidate {
    pub limit: f64,
    pub alarms: usize,
    pub alarming_samples: usize,
}

#[derive(Clone, Copy)]
pub struct AlarmLimit {
    pub usual: f64,
    pub raises_above: f64,
    pub clears_below: f64,
}

impl AlarmLimit {
    fn new(usual: f64, limit: f64, tuning: &LogWatchTuning) -> Self {
        Self { usual, raises_above: limit, clears_below: usual + tuning.clearing_share * (limit - usual) }
    }

    pub fn is_calm(self, evidence: f64) -> bool {
        evidence < self.clears_below
    }

    pub fn is_alarming(self, evidence: f64) -> bool {
        evidence > self.raises_above
    }
}

impl AlarmLimits {
    pub fn of(evidence: &[f64], tuning: &LogWatchTuning) -> Self {
        let usual = median(evidence.iter().copied()).min(1.0);
        let highest = evidence.iter().copied().fold(usual, f64::max).clamp(1.0 + 1e-9, tuning.highest_limit);
        let candidate = |place: usize| {
            let limit = highest - (highest - usual) * place as f64 / CANDIDATES as f64;
            replay(evidence, AlarmLimit::new(usual, limit, tuning), tuning)
        };
        Self { samples: evidence.len(), usual, candidates: (0..CANDIDATES).map(candidate).collect() }
    }

    /// The length of log that supports so many samples between false alarms.
    pub fn samples_needed(between: f64, tuning: &LogWatchTuning) -> f64 {
        tuning.alarms_to_learn_from * between
    }

    /// The lowest limit that kept the rate on held-out stretches. A log that is too short to tell gets a margin.
    pub fn for_rate(&self, between: f64, tuning: &LogWatchTuning) -> AlarmLimit {
        let (samples, window) = (self.samples as f64, tuning.window as f64);
        let most_alarming = samples * tuning.most_time_alarming.max(3.0 * window / between);
        let keeps_rate = |candidate: &&Candidate| {
            (candidate.alarms + 1) as f64 <= tuning.rate_share * samples / between
                && candidate.alarming_samples as f64 <= most_alarming
        };
        let lowest = self.candidates.iter().take_while(keeps_rate).last().or(self.candidates.first());
        let shortfall = (Self::samples_needed(between, tuning) / samples).ln();
        let with_margin =
            if shortfall > 0.0 { 1.0 + tuning.margin * shortfall * (window / samples).sqrt() } else { 0.0 };
        AlarmLimit::new(
            self.usual,
            lowest.map_or(tuning.highest_limit, |candidate| candidate.limit).max(with_margin),
            tuning,
        )
    }
}

fn replay(evidence: &[f64], limit: AlarmLimit, tuning: &LogWatchTuning) -> Candidate {
    let mut candidate = Candidate { limit: limit.raises_above, alarms: 0, alarming_samples: 0 };
    let (mut is_open, mut calm) = (false, CalmStreak::default());
    for &evidence in evidence {
        is_open &= !calm.ends_alarm(limit.is_calm(evidence), tuning.calm_samples);
        if limit.is_alarming(evidence) && !is_open {
            is_open = true;
            candidate.alarms += 1;
        }
        candidate.alarming_samples += usize::from(is_open);
    }
    candidate
}
