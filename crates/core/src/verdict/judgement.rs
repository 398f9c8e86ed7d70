//! A run's verdict, with its reasons. It never holds a NaN or an infinity.

use std::f64::consts::LN_10;

use plumbline_runs::Warning;
use serde::{Deserialize, Serialize};

use super::time_base::TimeBase;
use crate::limits::Measurement;
use crate::results::SkippedTest;
use crate::types::{Steps, Test};

/// All that follows from a run and a version.
pub struct Judgement {
    /// The run has passed only if this is `Nominal`.
    pub verdict: Verdict,
    /// The natural logarithm of the chance that a good run looks at least this unusual.
    pub ln_p: f64,
    /// What that chance was compared with.
    pub alpha: f64,
    /// The known fault that fits best, or empty.
    pub likely_fault: String,
    /// One sentence that an operator can act on.
    pub summary: String,
    /// The place on the grid at which the deviation began, if the detector failed the run.
    pub onset: Option<usize>,
    /// Each test's p-value, before the correction for running several.
    pub tests: Vec<TestResult>,
    /// The tests that did not judge the run.
    pub skipped: Vec<SkippedTest>,
    /// In the model's order.
    pub channels: Vec<ChannelResult>,
    /// One for each fixed limit.
    pub measurements: Vec<Measurement>,
    /// What the user should know.
    pub warnings: Vec<Warning>,
    /// The per-step diagnostics.
    pub steps: Steps,
    /// Gives the time of each place on the grid.
    pub time_base: TimeBase,
}

/// The outcome for one run, which has passed only if it is `nominal`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
#[cfg_attr(feature = "openapi", schema(example = "anomalous"))]
pub enum Verdict {
    /// The run moves like the good ones, and keeps all limits.
    Nominal,
    /// The run's p-value is below alpha.
    #[default]
    Anomalous,
    /// The run went where no good run has been, and nothing else is provably wrong.
    OutOfRange,
    /// A fixed limit is broken.
    OutOfLimits,
}

impl Verdict {
    /// The name that the API uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Nominal => "nominal",
            Self::Anomalous => "anomalous",
            Self::OutOfRange => "out_of_range",
            Self::OutOfLimits => "out_of_limits",
        }
    }
}

/// ‖z‖² over the steps scored, uncalibrated. With the method `chi2` it is the verdict.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[cfg_attr(feature = "openapi", schema(example = json!({"statistic": 103.4, "dof": 40, "p_value": 1.6e-7, "log10_p": -6.8})))]
pub struct Chi2 {
    /// The sum of the squared whitened residuals.
    pub statistic: f64,
    /// The degrees of freedom: channels times steps.
    pub dof: usize,
    /// The chance that a χ² variable with `dof` degrees of freedom exceeds `statistic`.
    pub p_value: f64,
    /// The base-10 logarithm of `p_value`, which stays exact where that rounds to 0.
    pub log10_p: f64,
}

impl From<&Steps> for Chi2 {
    fn from(steps: &Steps) -> Self {
        let chi2 = steps.chi_squared();
        let ln_p = if chi2.dof == 0 { 0.0 } else { chi2.ln_p };
        Self { statistic: chi2.statistic, dof: chi2.dof, p_value: ln_p.exp(), log10_p: log10(ln_p) }
    }
}

/// What one test found in a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[cfg_attr(feature = "openapi", schema(example = json!({"name": "energy", "channel": "flow", "fault": "", "p_value": 4.1e-8, "log10_p": -7.39,
    "summary": "flow changes more slowly than in good runs from t = 1.2 on"})))]
pub struct TestResult {
    /// Which test this is.
    pub name: Test,
    /// A channel or an input. Empty for a test on all signals together.
    pub channel: String,
    /// The known fault that a test named `fault` looks for, and otherwise empty.
    pub fault: String,
    /// The chance that a good run does at least this badly in the test, not corrected for the other tests.
    pub p_value: f64,
    /// The base-10 logarithm of `p_value`, which stays exact where that rounds to 0.
    pub log10_p: f64,
    /// What it saw, if its `p_value` is below 0.05 and the run failed. Otherwise empty.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(required))]
    pub summary: String,
}

/// The evidence against a run in one channel.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[cfg_attr(feature = "openapi", schema(example = json!({"name": "flow", "p_value": 1.2e-7, "log10_p": -6.92, "share": 0.83})))]
pub struct ChannelResult {
    /// The channel that this evidence comes from.
    pub name: String,
    /// The chance that a good run looks at least this unusual in the channel.
    pub p_value: f64,
    /// The base-10 logarithm of `p_value`, which stays exact where that rounds to 0.
    pub log10_p: f64,
    /// This channel's part of the evidence against the run. The parts add up to 1.
    pub share: f64,
}

/// From the natural logarithm. Adding zero turns −0 into 0.
pub fn log10(ln: f64) -> f64 {
    ln / LN_10 + 0.0
}
