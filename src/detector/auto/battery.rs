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

    pub fn is_veto(&self) -> bool {
        self.weight == Weight::Veto
    }
}

/// Every listed check that applies. The shares add up to 1.
pub fn learn(training: &Training) -> Result<Vec<WeightedCheck>> {
    let mut checks = Vec::new();
    for entry in CHECKS.iter().filter(|entry| !training.set.settings.skips((entry.description)().test)) {
        let learnt = (entry.learn)(training)?;
        let count = learnt.len();
        checks
            .extend(learnt.into_iter().map(|check| WeightedCheck::new((entry.description)(), check, count)));
    }
    if checks.iter().all(WeightedCheck::is_veto) {
        return Err(Error::InvalidSetting("`skip_tests` leaves no test that applies to these runs".into()));
    }

    let mut live_share = 1.0;
    if training.set.noise.is_some() {
        // Theory then judges the residuals, and is far sharper than any calibration.
        let (by_theory, calibrated): (Vec<_>, Vec<_>) =
            checks.iter_mut().partition(|check| check.description.has_theory);
        live_share -= TUNING.monitor.theory_share;
        share_out(calibrated.into_iter().map(|check| &mut check.weight), live_share);
        let weights = by_theory.into_iter().map(|check| {
            check.live_weight = None;
            &mut check.weight
        });
        share_out(weights, TUNING.monitor.theory_share);
    }
    share_out(checks.iter_mut().map(|check| &mut check.weight), 1.0);
    share_out(checks.iter_mut().filter_map(|check| check.live_weight.as_mut()), live_share);
    Ok(checks)
}

/// Moves most of the weight of the checks on whole runs to the others.
pub fn favour_steps(checks: &mut [WeightedCheck]) {
    for check in checks.iter_mut().filter(|check| check.description.extent == Extent::Overall) {
        check.weight = check.weight.times(TUNING.whole_run.weight_in_free_motion);
    }
    share_out(checks.iter_mut().map(|check| &mut check.weight), 1.0);
}
