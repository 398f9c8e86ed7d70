//! What scoring found, before `alpha` turns it into a verdict.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::explain::Deviation;
use super::steps::Steps;
use crate::warning::Warning;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = TestName)]
pub enum Test {
    /// The residuals are larger than those of good runs.
    Energy,
    /// A smooth change of the dynamics explains them.
    Dynamics,
    /// A short stretch stands out.
    Burst,
    /// The run is far from every training sample.
    Range,
    /// A channel that repeats from run to run is off its usual curve.
    Profile,
    /// A sensor is stuck, or hardly moves.
    Frozen,
    /// A signal that never changed in training has changed.
    Constant,
    /// The residuals point along a known fault.
    Fault,
}

/// One test's own p-value, not corrected for the other tests.
#[derive(Clone, Copy, Debug)]
pub struct Finding {
    pub test: Test,
    /// `None` for a test of the whole run.
    pub channel: Option<usize>,
    /// The number of the known fault that it looks for.
    pub fault: Option<usize>,
    pub ln_p: f64,
}

pub struct Assessment {
    /// The natural logarithm of the run's p-value.
    pub ln_p: f64,
    /// The same without the evidence that the run left the training region.
    pub ln_p_within_range: f64,
    /// What the leading test saw, if that was not in the residuals.
    pub(super) pattern: Option<Deviation>,
    /// Where the run was furthest from the training region.
    pub(super) excursion: Option<Deviation>,
    /// The known fault that fits. It means something only for a run that failed.
    pub likely_fault: Option<usize>,
    pub findings: Vec<Finding>,
    pub channel_ln_p: Vec<f64>,
    pub steps: Steps,
    pub warnings: Vec<Warning>,
}

impl Assessment {
    /// A NaN compares as "not below alpha", so it must never reach a verdict.
    pub(super) fn is_finite(&self) -> bool {
        let findings = self.findings.iter().map(|finding| &finding.ln_p);
        self.steps.is_finite()
            && findings.chain(&self.channel_ln_p).chain([&self.ln_p]).all(|p| p.is_finite())
    }

    /// Each channel's part of the evidence against the run. The parts add up to 1.
    pub fn shares(&self) -> Vec<f64> {
        let evidence = self.channel_ln_p.iter().map(|ln_p| 1e-9 - ln_p);
        let total: f64 = evidence.clone().sum();
        evidence.map(|part| part / total).collect()
    }
}
