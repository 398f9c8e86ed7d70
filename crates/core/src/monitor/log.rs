//! New samples of a log → steps, and the evidence at each.

use plumbline_runs::{GriddedRun, Matrix};

use super::observation::{AlarmLevel, Cause, MonitorOutput, Observation};
use super::state::{AlarmBudget, MonitorState};
use crate::log::{Baseline, Innovation, LogFilter};
use crate::types::Steps;

impl Baseline {
    /// The p-value at the limit: about the chance of a false alarm within one window.
    pub(super) fn level(&self, budget: AlarmBudget) -> f64 {
        let window = self.tuning.window as f64;
        budget.samples_between().map_or(0.0, |between| window / (between + window))
    }

    /// Judges the samples of `run` that `state` has not seen.
    pub(super) fn watch(&self, state: &mut MonitorState, run: &GriddedRun, between: f64) -> MonitorOutput {
        let (log_model, limit) = (self.log_model(), self.limits.for_rate(between, &self.tuning));
        let ln_level = self.level(AlarmBudget::SamplesBetween(between)).ln();
        let filter =
            state.follower.get_or_insert_with(|| LogFilter::new(self.frames.len(), log_model.window));
        let (mut steps, mut observations) = (Steps::none(run.states.rows(), 1), Vec::new());
        for sample in run.ticks.partition_point(|&tick| tick < state.next_tick)..run.samples() {
            let tick = run.ticks[sample];
            let gap = if std::mem::take(&mut state.has_paused) { usize::MAX } else { tick - state.next_tick };
            if let Some(innovation) = filter.add(log_model, &self.standardised(run, sample), gap) {
                self.add_step(&mut steps, tick - 1, &innovation);
            }
            let statistics = filter.statistics(log_model);
            let evidence = statistics.ratios(&self.extremes).largest();
            let alarm_level = match evidence {
                _ if limit.is_calm(evidence) => AlarmLevel::Calm,
                _ if limit.is_alarming(evidence) => {
                    AlarmLevel::Alarm(Cause::Log(self.cause(filter, &statistics)))
                }
                _ => AlarmLevel::Elevated,
            };
            observations.push(Observation { tick, evidence: evidence / limit.raises_above, alarm_level });
            // An exponential tail through the usual evidence and the limit.
            state.ln_p = ln_level * ((evidence - limit.usual) / (limit.raises_above - limit.usual)).max(0.0);
            state.next_tick = tick + 1;
        }
        MonitorOutput {
            steps,
            observations,
            calm_to_clear: self.tuning.calm_samples,
            samples_to_settle: 2 * log_model.window,
        }
    }

    fn add_step(&self, steps: &mut Steps, tick: usize, Innovation { change, error, whitened }: &Innovation) {
        let push = |matrix: &mut Matrix, value: &dyn Fn(usize, f64) -> f64| {
            matrix.push_col((0..matrix.rows()).map(|channel| value(channel, self.frames[channel].scale)));
        };
        steps.ticks.push(tick);
        push(&mut steps.observed, &|channel, scale| scale * change[channel]);
        push(&mut steps.predicted, &|channel, scale| scale * (change[channel] - error[channel]));
        push(&mut steps.gp_variance, &|_, _| 0.0);
        push(&mut steps.noise_variance, &|channel, scale| {
            scale * scale * self.linear.innovation_variances[channel]
        });
        push(&mut steps.z, &|channel, _| whitened[channel]);
    }
}
