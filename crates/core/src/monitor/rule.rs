//! Picks the rule that one stream is watched by.

use plumbline_runs::{GriddedRun, Result, Warning};

use super::observation::MonitorOutput;
use super::state::{AlarmBudget, MonitorState};
use crate::gp::Structure;
use crate::log::Baseline;
use crate::model::{EndlessRule, Model};
use crate::types::StatedNoise;

/// A model, and what one stream asks of it.
#[derive(Clone, Copy)]
pub struct Monitor<'a> {
    /// The model that judges the samples.
    pub model: &'a Model,
    /// How many false alarms the stream allows.
    pub budget: AlarmBudget,
    /// Replaces the parts of the model's noise that it names.
    pub noise: Option<&'a StatedNoise>,
}

impl Monitor<'_> {
    /// With the samples between false alarms. Stated noise asks for the model that can use it.
    fn baseline(&self) -> Option<(&Baseline, f64)> {
        let EndlessRule::Log(baseline) = &self.model.endless else { return None };
        Some((baseline, self.budget.samples_between().filter(|_| self.noise.is_none())?))
    }

    /// The level below which a live run's p-value raises the alarm.
    pub fn level(&self) -> f64 {
        self.baseline()
            .map_or_else(|| self.model.level(self.budget), |(baseline, _)| baseline.level(self.budget))
    }

    /// A warning if the training data are too few to support the rate.
    pub fn rate_warning(&self) -> Option<Warning> {
        match self.baseline() {
            Some((baseline, between)) => baseline.length_warning(between),
            None => self.model.alpha_warning(self.level()),
        }
    }

    pub(crate) fn is_endless(&self) -> bool {
        self.budget.samples_between().is_some()
    }

    pub(crate) fn counts_every_alarm(&self) -> bool {
        self.is_endless() && matches!(self.model.endless, EndlessRule::EveryAlarm)
    }

    /// Which samples in a row a step needs.
    pub(crate) fn structure(&self) -> Structure {
        self.baseline()
            .map_or_else(|| self.model.structure(), |_| Structure { lags: 1, stride: 1, clock: false })
    }

    /// Samples before this place on the grid will not be needed again.
    pub(crate) fn first_tick_needed(&self, state: &MonitorState) -> usize {
        match self.baseline() {
            Some(_) => state.next_tick.saturating_sub(self.structure().context()),
            None => self.model.context_start(state.next_tick / self.model.segment_ticks()),
        }
    }

    /// Roughly how many floating-point operations `new` samples take, with so many `before` them.
    pub fn operations(&self, new: usize, before: usize) -> usize {
        match self.baseline() {
            Some((baseline, _)) => new * baseline.frames.len() * (12 * baseline.frames.len() + 1000),
            None => self.model.operations(new + before.min(self.model.context_ticks())),
        }
    }

    /// Judges the steps of `run` that `state` has not seen.
    pub(crate) fn watch(&self, state: &mut MonitorState, run: &GriddedRun) -> Result<MonitorOutput> {
        match self.baseline() {
            Some((baseline, between)) => Ok(baseline.watch(state, run, between)),
            None => self.model.watch(state, run, self.noise, self.budget),
        }
    }
}
