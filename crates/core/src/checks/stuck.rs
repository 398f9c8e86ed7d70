//! A sensor repeats one reading for longer than in good runs.

use std::ops::Range;

use super::prelude::*;

const SYMPTOM: &str = "is frozen at one reading";

pub const KIND: CheckKind = CheckKind {
    name: "stuck",
    test: Test::Frozen,
    restore: |parameters| Ok(Box::new(Stuck { channel: parameters.signal()? })),
    learn: |training| Ok(NewCheck::for_each(training.dynamics.channels(), |channel| Stuck { channel })),
    weight: |tuning| Weight::Share(tuning.weights.guard),
    theory_weight: None,
    live_weight: Some(Weight::Share(0.05)),
    extent: Extent::Lasting,
    tail: TailRule {
        beyond: Extrapolation::Multiples,
        ..TailRule::logarithmic(0.0, LeastSpread::Fixed(0.5))
    },
};

#[derive(Debug)]
struct Stuck {
    channel: usize,
}

impl Check for Stuck {
    fn parameters(&self) -> Parameters {
        Parameters::of_signal(self.channel)
    }

    fn measure(&self, stretch: &Stretch) -> Result<Outcome> {
        let samples = longest_repetition(stretch.run.run, self.channel, stretch.samples());
        Ok(Outcome::plain(samples.len() as f64))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let samples = longest_repetition(whole.run.run, self.channel, whole.samples());
        Some(Deviation::over_samples(whole.run.run, self.channel, Symptom::Lasting(SYMPTOM), samples))
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities { live: Some(self), ..Abilities::default() }
    }
}

impl LiveCheck for Stuck {
    fn track(&self, state: &mut LiveState, window: &Stretch, step: usize, _: &MonitorTuning) -> Statistic {
        let repeats = window.residuals.steps.observed[(self.channel, step)] == 0.0;
        state.level = if repeats { state.level + 1.0 } else { 0.0 };
        Statistic::plain(state.level + 1.0)
    }
}

/// The longest stretch of `samples` over which a channel keeps one reading.
fn longest_repetition(run: &GriddedRun, channel: usize, samples: Range<usize>) -> Range<usize> {
    let (mut longest, mut start) = (samples.start..samples.start, samples.start);
    let mut held = f64::NAN;
    for (sample, reading) in samples.clone().zip(run.readings_in(channel, samples)) {
        if reading != held {
            (start, held) = (sample, reading);
        }
        if sample + 1 - start > longest.len() {
            longest = start..sample + 1;
        }
    }
    longest
}
