//! A channel's changes are far too small, as from a sensor that has come off.

use super::prelude::*;
use crate::numeric::mean;

pub const KIND: CheckKind = CheckKind {
    name: "quiet",
    test: Test::Frozen,
    restore: |parameters| Ok(Box::new(Quiet { channel: parameters.signal()? })),
    learn: |training| Ok(NewCheck::for_each(training.dynamics.channels(), |channel| Quiet { channel })),
    weight: |tuning| Weight::Share(tuning.weights.guard),
    theory_weight: None,
    live_weight: None,
    extent: Extent::Lasting,
    tail: TailRule { scale: Scale::NegativeLog, ..TailRule::unit_free(0.5) },
};

#[derive(Debug)]
struct Quiet {
    channel: usize,
}

impl Check for Quiet {
    fn parameters(&self) -> Parameters {
        Parameters::of_signal(self.channel)
    }

    fn measure(&self, stretch: &Stretch) -> Result<Outcome> {
        let changes = &stretch.residuals.steps.observed;
        let squares = stretch.steps.clone().map(|step| changes[(self.channel, step)].powi(2));
        Ok(Outcome::plain(mean(squares).sqrt()))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let symptom = Symptom::Lasting("moves far less than in good runs");
        Some(Deviation::over_samples(whole.run.run, self.channel, symptom, whole.samples()))
    }
}
