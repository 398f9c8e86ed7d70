//! The model as it would be without one fold of the training runs.

use plumbline_runs::Result;

use super::battery::WeightedCheck;
use crate::checks::{BoxedCheck, Check, Training};
use crate::gp::Posterior;

pub struct FoldModel<'a> {
    pub checks: &'a [WeightedCheck],
    pub posteriors: Vec<Posterior>,
    /// For each check that learns from the runs.
    refitted: Vec<Option<BoxedCheck>>,
}

impl<'a> FoldModel<'a> {
    pub fn without(training: &Training, checks: &'a [WeightedCheck], runs: &[usize]) -> Result<Self> {
        let refit = |weighted: &WeightedCheck| {
            training.set.control.check().and_then(|()| weighted.check.without(runs, training))
        };
        Ok(Self {
            posteriors: training.steps.posteriors_without(training.dynamics, runs, training.set.control)?,
            refitted: checks.iter().map(refit).collect::<Result<_>>()?,
            checks,
        })
    }

    pub fn check(&self, number: usize) -> &dyn Check {
        &**self.refitted[number].as_ref().unwrap_or(&self.checks[number].check)
    }
}
