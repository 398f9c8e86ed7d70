//! A short stretch of the residuals stands out.

use super::prelude::*;
use super::squares::{worst_window, worst_window_ln_p};
use super::tail_rule::GUMBEL_SPREAD;

pub const KIND: CheckKind = CheckKind {
    name: "burst",
    test: Test::Burst,
    restore: |parameters| Ok(Box::new(Burst { channel: parameters.signal()? })),
    learn: |training| Ok(NewCheck::for_each(training.dynamics.channels(), |channel| Burst { channel })),
    weight: |tuning| Weight::Share(tuning.weights.minor),
    theory_weight: Some(Weight::Share(0.1)),
    live_weight: Some(Weight::Share(0.55)),
    extent: Extent::Brief,
    tail: TailRule::logarithmic(2.0, LeastSpread::Additive),
};

#[derive(Debug)]
struct Burst {
    channel: usize,
}

impl Check for Burst {
    fn parameters(&self) -> Parameters {
        Parameters::of_signal(self.channel)
    }

    fn measure(&self, stretch: &Stretch) -> Result<Outcome> {
        Ok(Outcome::Measured(worst_window(&stretch.squares(self.channel))))
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities { live: Some(self), theory: Some(self), event: Some(self), ..Abilities::default() }
    }
}

impl LiveCheck for Burst {
    fn track(
        &self,
        state: &mut LiveState,
        window: &Stretch,
        step: usize,
        tuning: &MonitorTuning,
    ) -> Statistic {
        let z = window.residuals.normal_scores[self.channel][step];
        state.ratios.add(z, window.residuals.steps.predicted[(self.channel, step)], 0.0, tuning);
        Statistic { size: state.ratios.ln_mean(), spread: GUMBEL_SPREAD, offset: 0.0 }
    }
}

impl TheoryCheck for Burst {
    fn ln_p(&self, whole: &Stretch) -> Result<f64> {
        Ok(worst_window_ln_p(&whole.squares(self.channel)))
    }
}

impl EventCheck for Burst {
    fn first_event(&self, whole: &Stretch, is_clear: &dyn Fn(Statistic) -> bool) -> Deviation {
        let squares = whole.squares(self.channel);
        let ends: Vec<usize> = (1..squares.len()).collect();
        let clear_after = ends.partition_point(|&end| !is_clear(worst_window(&squares[..end])));
        Deviation::around_step(whole.residuals, self.channel, clear_after)
    }
}
