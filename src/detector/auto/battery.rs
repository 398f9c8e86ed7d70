//! The checks that one model runs, each with its part of alpha.

use crate::detector::calibration::join::share_out;
use crate::detector::checks::check::{Description, Extent, Scope, Training, Weight};
use crate::detector::checks::list::{BoxedCheck, CHECKS};
use crate::detector::checks::test_name::Test;
use crate::detector::types::error::{Error, Result};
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
        let part = |weight: Weight| weight.times(1.0 / count as f64);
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

    pub fn scope(&self) -> Scope {
        self.check.scope().unwrap_or(self.description.scope)
    }

    pub fn has_theory(&self) -> bool {
        self.description.theory_weight.is_some()
    }

    pub fn is_veto(&self) -> bool {
        self.weight == Weight::Veto
    }
}

/// Every listed check that applies. `share_alpha` settles their weights.
pub fn learn(training: &Training) -> Result<Vec<WeightedCheck>> {
    let mut checks = Vec::new();
    for entry in CHECKS.iter().filter(|entry| !training.set.settings.skips((entry.description)().test)) {
        let learnt = (entry.learn)(training)?;
        let (mut description, count) = ((entry.description)(), learnt.len());
        if let Some(weight) = description.theory_weight.filter(|_| training.set.noise.is_some()) {
            // In a live run, one martingale stands for all checks that have a theory.
            (description.weight, description.live) = (weight, None);
        }
        checks.extend(learnt.into_iter().map(|check| WeightedCheck::new(description, check, count)));
    }
    if checks.iter().all(WeightedCheck::is_veto) {
        return Err(Error::InvalidSetting("`skip_tests` leaves no test that applies to these runs".into()));
    }
    Ok(checks)
}

/// Makes the shares add up to 1. Where theory judges the residuals, it is far sharper than any calibration,
/// and has a fixed part.
pub fn share_alpha(checks: &mut [WeightedCheck], is_free_motion: bool, has_stated_noise: bool) {
    for check in
        checks.iter_mut().filter(|check| is_free_motion && check.description.extent == Extent::Overall)
    {
        check.weight = check.weight.times(TUNING.whole_run.weight_in_free_motion);
    }
    let theory_share = if has_stated_noise { TUNING.monitor.theory_share } else { 0.0 };
    let (by_theory, calibrated): (Vec<_>, Vec<_>) =
        checks.iter_mut().partition(|check| has_stated_noise && check.has_theory());
    share_out(by_theory.into_iter().map(|check| &mut check.weight), theory_share);
    share_out(calibrated.into_iter().map(|check| &mut check.weight), 1.0 - theory_share);
    share_out(checks.iter_mut().filter_map(|check| check.live_weight.as_mut()), 1.0 - theory_share);
}
