//! The checks that one model runs, each with its part of alpha.

use crate::detector::calibration::join::share_out;
use crate::detector::checks::check::{Description, Training, Weight};
use crate::detector::checks::list::{BoxedCheck, CHECKS};
use crate::detector::checks::test_name::Test;
use crate::detector::types::error::Result;
use crate::detector::types::tuning::TUNING;

#[derive(Debug)]
pub struct WeightedCheck {
    /// Its weights and tail rule are for training. Scoring takes those below and in the calibration table.
    pub description: Description,
    pub check: BoxedCheck,
    pub weight: Weight,
    /// `None` if live runs do without it.
    pub live_weight: Option<Weight>,
}

impl WeightedCheck {
    /// One of `count` checks that split their description's weight.
    pub fn new(description: Description, check: BoxedCheck, count: usize) -> Self {
        let part = |weight| match weight {
            Weight::Share(share) => Weight::Share(share / count as f64),
            Weight::Veto => Weight::Veto,
        };
        Self {
            description,
            check,
            weight: part(description.weight),
            live_weight: description.live.map(|live| part(live.weight)),
        }
    }

    pub fn test(&self) -> Test {
        Test::of(&self.description)
    }

    pub fn is_veto(&self) -> bool {
        self.weight == Weight::Veto
    }
}

/// Every listed check that applies. The shares add up to 1.
pub fn learn(training: &Training) -> Result<Vec<WeightedCheck>> {
    let mut checks = Vec::new();
    for entry in CHECKS {
        let learnt = (entry.learn)(training)?;
        let count = learnt.len();
        checks
            .extend(learnt.into_iter().map(|check| WeightedCheck::new((entry.description)(), check, count)));
    }
    share_out(checks.iter_mut().map(|check| &mut check.weight), 1.0);

    let mut live_share = 1.0;
    if training.set.noise.is_some() {
        // The monitor then judges the residuals by theory.
        live_share -= TUNING.monitor.theory_share;
        checks
            .iter_mut()
            .filter(|check| check.description.has_theory)
            .for_each(|check| check.live_weight = None);
    }
    share_out(checks.iter_mut().filter_map(|check| check.live_weight.as_mut()), live_share);
    Ok(checks)
}
