//! All that is remembered of a live run's steps.

use serde::{Deserialize, Serialize};

use super::observation::{AlarmLevel, Cause, Observation};
use crate::auto::{StepEvidence, Tracker};
use crate::checks::{LikelihoodRatios, ln_add, ln_mean, weight_from};
use crate::log::LogFilter;
use crate::types::{MonitorTuning, Steps, Test};

/// How many false alarms a live run allows: a chance for a run that ends, or a rate for endless monitoring.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum AlarmBudget {
    /// The chance that a good run alarms at any point.
    Alpha(f64),
    /// The least mean number of samples between false alarms.
    SamplesBetween(f64),
}

impl AlarmBudget {
    /// The mean number of samples between false alarms, or `None` for a run that ends.
    pub fn samples_between(self) -> Option<f64> {
        if let Self::SamplesBetween(samples) = self { Some(samples) } else { None }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MonitorState {
    /// Steps that start before this place on the grid have been judged.
    pub next_tick: usize,
    pub steps: usize,
    /// For each channel, where the noise is taken as known.
    pub ratios: Vec<LikelihoodRatios>,
    /// For each of `auto`'s live checks.
    pub trackers: Vec<Tracker>,
    /// The least so far. In endless monitoring, the present one.
    pub ln_p: f64,
    pub has_alarmed: bool,
    /// Where a log is watched, from its first sample on.
    pub follower: Option<LogFilter>,
    /// Whether the next sample follows a pause that no time stamp shows.
    pub has_paused: bool,
}

/// What one stream is judged by.
pub(super) struct Rules<'a> {
    pub budget: AlarmBudget,
    /// The p-value below which it alarms.
    pub level: f64,
    /// The steps over which the checks were calibrated. They start afresh after as many.
    pub epoch: usize,
    /// The share of alpha with which theory judges the residuals.
    pub theory_share: f64,
    pub tuning: &'a MonitorTuning,
}

impl MonitorState {
    /// The share of alpha for the epoch that the next step belongs to.
    pub(super) fn epoch_share(&self, rules: &Rules) -> f64 {
        let first = rules.tuning.first_epoch_share;
        match (rules.budget, (self.steps / rules.epoch) as f64) {
            (AlarmBudget::SamplesBetween(_), _) => 1.0,
            (_, 0.0) => first,
            (_, later) => (1.0 - first) / (later * (later + 1.0)),
        }
    }

    /// Ville's bound for a run, and Shiryaev and Roberts's for an epoch of endless monitoring.
    pub(super) fn advance_ratios(&mut self, steps: &Steps, step: usize, rules: &Rules) -> StepEvidence {
        let (weight, unspent) = match rules.budget {
            AlarmBudget::Alpha(_) => {
                (weight_from(self.steps) - weight_from(self.steps + 1), weight_from(self.steps + 1))
            }
            AlarmBudget::SamplesBetween(_) => (1.0 / rules.epoch as f64, 0.0),
        };
        self.ratios.resize(steps.z.rows(), LikelihoodRatios::default());
        for (channel, ratios) in self.ratios.iter_mut().enumerate() {
            ratios.add(steps.z[(channel, step)], steps.predicted[(channel, step)], weight.ln(), rules.tuning);
        }
        let channels: Vec<f64> = self.ratios.iter().map(LikelihoodRatios::ln_mean).collect();
        StepEvidence {
            ln_p: -ln_add(ln_mean(channels.iter().copied()), unspent.ln()),
            test: Test::Dynamics,
            signal: (0..channels.len()).max_by(|&a, &b| channels[a].total_cmp(&channels[b])),
        }
    }

    /// Counts a step that ends at `tick`, and raises the alarm if it is due.
    pub(super) fn note(&mut self, evidence: StepEvidence, tick: usize, rules: &Rules) -> Observation {
        let is_endless = matches!(rules.budget, AlarmBudget::SamplesBetween(_));
        self.ln_p = evidence.ln_p.clamp(-1e300, if is_endless { 0.0 } else { self.ln_p });
        self.steps += 1;
        let mut alarm_level = AlarmLevel::Calm;
        if self.ln_p.exp() < rules.level && (is_endless || !self.has_alarmed) {
            self.has_alarmed = true;
            alarm_level = AlarmLevel::Alarm(Cause::Test(evidence.test, evidence.signal));
            if is_endless {
                (self.steps, self.ratios) = (0, Vec::new());
            }
        }
        Observation { tick, evidence: self.ln_p / rules.level.ln(), alarm_level }
    }
}
