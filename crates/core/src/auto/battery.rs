//! The checks that one model runs, each with its part of alpha.

use plumbline_runs::{Error, Result};

use crate::calibration::share_out;
use crate::checks::{
    BoxedCheck, CHECKS, CheckKind, Extent, NewCheck, Scope, Subject, Training, Usage, Weight,
};
use crate::gp::TrainingSet;
use crate::types::Test;

#[derive(Debug)]
pub struct WeightedCheck {
    pub kind: &'static CheckKind,
    pub check: BoxedCheck,
    pub usage: Usage,
    pub weight: Weight,
    /// `None` if live runs do without it.
    pub live_weight: Option<Weight>,
    /// Whether theory takes the place of calibration where the noise is stated.
    pub has_theory: bool,
}

impl WeightedCheck {
    /// One of `count` checks that split their kind's weight.
    pub fn new(kind: &'static CheckKind, new: NewCheck, count: usize, set: &TrainingSet) -> Self {
        let (weight, live_weight) = match kind.theory_weight.filter(|_| set.noise.is_some()) {
            // In a live run, one martingale stands for all checks that have a theory.
            Some(weight) => (weight, None),
            None => ((kind.weight)(set.tuning), kind.live_weight),
        };
        let part = |weight: Weight| weight.times(1.0 / count as f64);
        Self {
            kind,
            check: new.check,
            usage: new.usage,
            weight: part(weight),
            live_weight: live_weight.map(part),
            has_theory: kind.theory_weight.is_some(),
        }
    }

    pub fn test(&self) -> Test {
        self.kind.test
    }

    pub fn is_about(&self, subject: Subject) -> bool {
        self.usage.subject == subject
    }

    pub fn needs_whole_run(&self) -> bool {
        self.usage.scope == Scope::WholeRun && !self.is_veto()
    }

    pub fn is_veto(&self) -> bool {
        self.weight == Weight::Veto
    }
}

/// Every listed check that applies. `share_alpha` settles their weights.
pub fn learn(training: &Training) -> Result<Vec<WeightedCheck>> {
    let mut checks = Vec::new();
    for kind in CHECKS.iter().filter(|kind| !training.set.settings.skips(kind.test)) {
        let learnt = (kind.learn)(training)?;
        let count = learnt.len();
        checks.extend(learnt.into_iter().map(|new| WeightedCheck::new(kind, new, count, training.set)));
    }
    if checks.iter().all(WeightedCheck::is_veto) {
        return Err(Error::invalid_field("`skip_tests` leaves no test that applies to these runs"));
    }
    Ok(checks)
}

/// Makes the shares add up to 1. Where theory judges the residuals, it is far sharper than any calibration,
/// and has a fixed part.
pub fn share_alpha(checks: &mut [WeightedCheck], is_free_motion: bool, set: &TrainingSet) {
    for check in checks.iter_mut().filter(|check| is_free_motion && check.kind.extent == Extent::Overall) {
        check.weight = check.weight.times(set.tuning.whole_run.weight_in_free_motion);
    }
    let has_stated_noise = set.noise.is_some();
    let theory_share = if has_stated_noise { set.tuning.monitor.theory_share } else { 0.0 };
    let (by_theory, calibrated): (Vec<_>, Vec<_>) =
        checks.iter_mut().partition(|check| has_stated_noise && check.has_theory);
    share_out(by_theory.into_iter().map(|check| &mut check.weight), theory_share);
    share_out(calibrated.into_iter().map(|check| &mut check.weight), 1.0 - theory_share);
    share_out(checks.iter_mut().filter_map(|check| check.live_weight.as_mut()), 1.0 - theory_share);
}
