//! The residuals are larger than those of good runs.

use super::prelude::*;
use super::squares::mean_square;
use crate::numeric::tail;

pub const KIND: CheckKind = CheckKind {
    name: "energy",
    test: Test::Energy,
    restore: |parameters| Ok(Box::new(Energy { channel: parameters.signal()? })),
    learn: |training| Ok(NewCheck::for_each(training.dynamics.channels(), |channel| Energy { channel })),
    weight: |tuning| Weight::Share(tuning.weights.minor),
    theory_weight: Some(Weight::Share(0.2)),
    live_weight: None,
    extent: Extent::Lasting,
    tail: TailRule::logarithmic(0.2, LeastSpread::Proportional),
};

#[derive(Debug)]
struct Energy {
    channel: usize,
}

impl Check for Energy {
    fn parameters(&self) -> Parameters {
        Parameters::of_signal(self.channel)
    }

    fn measure(&self, stretch: &Stretch) -> Result<Outcome> {
        Ok(Outcome::Measured(mean_square(&stretch.squares(self.channel))))
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities { theory: Some(self), ..Abilities::default() }
    }
}

impl TheoryCheck for Energy {
    fn ln_p(&self, whole: &Stretch) -> Result<f64> {
        Ok(tail::chi_squared(whole.squares(self.channel).iter().sum(), whole.steps.len() as f64))
    }
}
