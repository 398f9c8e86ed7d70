//! New samples of a log → steps, and the evidence at each.

use super::observation::{Observation, Standing, Watched};
use super::watch::{AlarmBudget, Watch};
use crate::detector::log::baseline::Baseline;
use crate::detector::log::follower::{Follower, Innovation};
use crate::detector::numeric::Matrix;
use crate::detector::types::run::Run;
use crate::detector::types::steps::Steps;

impl Baseline {
    /// The p-value at the limit: about the chance of a false alarm within one window.
    pub(super) fn level(&self, budget: AlarmBudget) -> f64 {
        let window = self.tuning.window as f64;
        budget.samples_between().map_or(0.0, |between| window / (between + window))
    }

    /// Judges the samples of `run` that `watch` has not seen.
    pub(super) fn watch(&self, watch: &mut Watch, run: &Run, between: f64) -> Watched {
        let (lens, limit) = (self.lens(), self.limits.for_rate(between, &self.tuning));
        let ln_level = self.level(AlarmBudget::SamplesBetween(between)).ln();
        let follower = watch.follower.get_or_insert_with(|| Follower::new(self.frames.len(), lens.window));
        let (mut steps, mut observations) = (Steps::none(run.states.rows(), 1), Vec::new());
        for sample in run.ticks.partition_point(|&tick| tick < watch.next_tick)..run.samples() {
            let tick = run.ticks[sample];
            let gap = if std::mem::take(&mut watch.has_paused) { usize::MAX } else { tick - watch.next_tick };
            if let Some(innovation) = follower.add(lens, &self.standardised(run, sample), gap) {
                self.add_step(&mut steps, tick - 1, &innovation);
            }
            let statistics = follower.statistics(lens);
            let evidence = statistics.ratios(&self.extremes).largest();
            let standing = match evidence {
                _ if evidence < limit.clears_below => Standing::Calm,
                _ if evidence <= limit.raises_above => Standing::Uneasy,
                _ => Standing::Alarm(self.cause(follower, &statistics)),
            };
            observations.push(Observation { tick, evidence: evidence / limit.raises_above, standing });
            // An exponential tail through the usual evidence and the limit.
            watch.ln_p = ln_level * ((evidence - limit.usual) / (limit.raises_above - limit.usual)).max(0.0);
            watch.next_tick = tick + 1;
        }
        Watched {
            steps,
            observations,
            calm_to_clear: self.tuning.calm_samples,
            samples_to_settle: 2 * lens.window,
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
