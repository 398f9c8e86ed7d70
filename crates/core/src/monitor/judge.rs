//! New samples → steps, and the monitor's state moved on by each.

use plumbline_runs::{GriddedRun, Result};

use super::observation::MonitorOutput;
use super::state::{AlarmBudget, MonitorState, Rules};
use crate::auto::{LiveWindow, StepEvidence};
use crate::calibration::{Weighted, strongest};
use crate::checks::Weight;
use crate::model::{Detector, Model};
use crate::numeric::numerical_failure;
use crate::types::{StatedNoise, Steps};

/// Alarms of the rule for runs that are no more than this many steps apart are one disturbance.
const MOST_STEPS_WITHIN_EPISODE: usize = 100;

impl Model {
    pub(super) fn level(&self, budget: AlarmBudget) -> f64 {
        match budget {
            AlarmBudget::Alpha(alpha) => alpha,
            // An alarm may come early within its epoch, so one epoch is added.
            AlarmBudget::SamplesBetween(samples) => {
                let epoch = (self.epoch() * self.structure().stride) as f64;
                epoch / (samples + epoch)
            }
        }
    }

    pub(super) fn watch(
        &self,
        state: &mut MonitorState,
        run: &GriddedRun,
        noise: Option<&StatedNoise>,
        budget: AlarmBudget,
    ) -> Result<MonitorOutput> {
        let (stride, length, rules) = (self.structure().stride, self.segment_ticks(), self.rules(budget));
        let mut output = MonitorOutput {
            steps: Steps::none(self.signals.channels.len(), stride),
            observations: Vec::new(),
            calm_to_clear: budget
                .samples_between()
                .map_or(usize::MAX, |_| rules.epoch.min(MOST_STEPS_WITHIN_EPISODE)),
            samples_to_settle: 0,
        };
        let mut segments: Vec<usize> =
            run.ticks.iter().filter(|&&tick| tick >= state.next_tick).map(|tick| tick / length).collect();
        segments.dedup();
        for segment in segments {
            let samples = run.between(self.context_start(segment), (segment + 1) * length);
            match &self.learnt {
                Detector::Chi2(_) => {
                    let Some(steps) = self.residuals(&samples, noise, 1.0)? else { continue };
                    judge_new_steps(state, &steps, None, &rules, &mut output)?;
                }
                Detector::Auto(model) => {
                    let Some(window) = LiveWindow::new(model, &samples, noise)? else { continue };
                    judge_new_steps(state, &window.residuals.steps, Some(&window), &rules, &mut output)?;
                }
            }
        }
        // Steps that gaps have made impossible are passed too.
        state.next_tick =
            run.ticks.last().map_or(0, |last| (last + 1).saturating_sub(stride)).max(state.next_tick);
        Ok(output)
    }

    /// The most samples before a chunk that its steps are whitened with.
    pub(super) fn context_ticks(&self) -> usize {
        (self.monitor.context_segments + 1) * self.segment_ticks()
    }

    fn rules(&self, budget: AlarmBudget) -> Rules<'_> {
        let theory_share = match &self.learnt {
            Detector::Chi2(_) => 1.0,
            Detector::Auto(model) if model.noise.is_some() => self.monitor.theory_share,
            Detector::Auto(_) => 0.0,
        };
        Rules { budget, level: self.level(budget), epoch: self.epoch(), theory_share, tuning: &self.monitor }
    }

    fn epoch(&self) -> usize {
        match &self.learnt {
            Detector::Chi2(_) => self.monitor.plain_epoch,
            Detector::Auto(model) => model.calibration.usual_steps.1,
        }
    }

    pub(super) fn segment_ticks(&self) -> usize {
        self.monitor.segment_steps * self.structure().stride
    }

    pub(super) fn context_start(&self, segment: usize) -> usize {
        let first_step = segment.saturating_sub(self.monitor.context_segments) * self.segment_ticks();
        first_step.saturating_sub(self.structure().lags * self.structure().stride)
    }
}

/// `checks` holds the same steps, for a model with calibrated checks.
fn judge_new_steps(
    state: &mut MonitorState,
    steps: &Steps,
    checks: Option<&LiveWindow>,
    rules: &Rules,
    output: &mut MonitorOutput,
) -> Result<()> {
    if !steps.is_finite() {
        return Err(numerical_failure());
    }
    let with_share = |evidence: StepEvidence, share| {
        (evidence, Weighted { ln_p: evidence.ln_p, weight: Weight::Share(share) })
    };
    for step in steps.ticks.partition_point(|&tick| tick < state.next_tick)..steps.count() {
        if state.steps.is_multiple_of(rules.epoch) {
            state.trackers.clear();
        }
        let calibrated = checks.and_then(|checks| checks.advance(&mut state.trackers, step, rules.tuning));
        let calibrated = calibrated.map(|evidence| with_share(evidence, state.epoch_share(rules)));
        let theoretical = (rules.theory_share > 0.0)
            .then(|| with_share(state.advance_ratios(steps, step, rules), rules.theory_share));
        let leading = strongest(calibrated.into_iter().chain(theoretical));
        let (evidence, ln_p) = leading.filter(|(_, ln_p)| !ln_p.is_nan()).ok_or_else(numerical_failure)?;

        let tick = steps.ticks[step] + steps.stride;
        output.observations.push(state.note(StepEvidence { ln_p, ..evidence }, tick, rules));
        output.steps.push(steps, step);
        state.next_tick = steps.ticks[step] + 1;
    }
    Ok(())
}
