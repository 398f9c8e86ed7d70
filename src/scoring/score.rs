//! The answer to a score request. It never holds a null, a NaN or an infinity.

use std::collections::BTreeMap;
use std::f64::consts::LN_10;

use chrono::{DateTime, Utc};
use serde::Serialize;
use utoipa::ToSchema;

use super::step_list::Step;
use crate::detector::{Steps, Test};
use crate::limits::Measurement;
use crate::warning::Warning;

#[derive(ToSchema)]
#[schema(as = Score)]
#[expect(dead_code, reason = "describes what `Record::json` writes")]
pub struct Answer {
    #[serde(flatten)]
    #[schema(inline)]
    score: Score,
    /// Empty with `steps: false`.
    steps: Vec<Step>,
}

#[derive(Clone, Debug, Default, Serialize, ToSchema)]
#[schema(as = ScoreWithoutSteps)]
pub struct Score {
    /// Empty with `record: false`.
    #[schema(example = "019b3f6e-8c1a-7d42-9a55-0c2f6f1e7b10")]
    pub id: String,
    #[schema(example = "pump")]
    pub model: String,
    #[schema(example = 3)]
    pub version: i64,
    /// True exactly when `p_value >= alpha` and no limit is broken.
    #[schema(example = false)]
    pub passed: bool,
    pub verdict: Verdict,
    /// The chance that a good run looks at least this unusual.
    #[schema(example = 3.2e-7)]
    pub p_value: f64,
    /// Accurate even where `p_value` underflows to 0.
    #[schema(example = -6.49)]
    pub log10_p: f64,
    #[schema(example = 0.01)]
    pub alpha: f64,
    /// The known fault that fits best, or empty.
    #[schema(example = "")]
    pub likely_fault: String,
    #[schema(example = "flow changes more slowly than in good runs from t = 1.2 on")]
    pub summary: String,
    /// The sample on the run's time grid at which the deviation began, or −1 for a run that passed.
    #[schema(example = 120)]
    pub onset_index: i64,
    /// The time of `onset_index`, or 0 for a run that passed.
    #[schema(example = 1.2)]
    pub onset_t: f64,
    pub chi2: Chi2,
    /// Each test's own p-value, before the correction for running several.
    pub tests: Vec<TestResult>,
    /// In the model's order, which is also that of the numbers in `steps`.
    pub channels: Vec<ChannelResult>,
    /// One for each of the model's fixed limits.
    pub measurements: Vec<Measurement>,
    pub warnings: Vec<Warning>,
    /// The run's `id`, or its entry in a table's run column.
    pub run: String,
    pub serial: String,
    pub station: String,
    pub labels: BTreeMap<String, String>,
    pub request_id: String,
    /// The name of the key that asked for it.
    pub key_name: String,
    pub created_at: DateTime<Utc>,
}

impl Score {
    /// What a failure is counted under: a broken limit, or else a known fault, or else the signal that leads.
    pub fn cause(&self) -> &str {
        let limit = self.measurements.iter().find(|own| !own.passed).map(|own| &own.name);
        let of_signals = self.tests.iter().filter(|test| !test.channel.is_empty());
        let signal = of_signals.min_by(|a, b| a.log10_p.total_cmp(&b.log10_p)).map(|test| &test.channel);
        let channel = self.channels.iter().max_by(|a, b| a.share.total_cmp(&b.share)).map(|own| &own.name);
        let mut causes = [limit, Some(&self.likely_fault), signal, channel].into_iter().flatten();
        causes.find(|cause| !self.passed && !cause.is_empty()).map_or("", |cause| cause)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(example = "anomalous")]
pub enum Verdict {
    Nominal,
    #[default]
    Anomalous,
    /// The run went where no good run has been, and nothing else is provably wrong.
    OutOfRange,
    /// A fixed limit is broken.
    OutOfLimits,
}

impl Verdict {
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
#[derive(Clone, Debug, Default, Serialize, ToSchema)]
#[schema(example = json!({"statistic": 103.4, "dof": 40, "p_value": 1.6e-7, "log10_p": -6.8}))]
pub struct Chi2 {
    pub statistic: f64,
    pub dof: usize,
    pub p_value: f64,
    pub log10_p: f64,
}

impl From<&Steps> for Chi2 {
    fn from(steps: &Steps) -> Self {
        let chi2 = steps.chi_squared();
        let ln_p = if chi2.dof == 0 { 0.0 } else { chi2.ln_p };
        Self { statistic: chi2.statistic, dof: chi2.dof, p_value: ln_p.exp(), log10_p: log10(ln_p) }
    }
}

#[derive(Clone, Debug, Serialize, ToSchema)]
#[schema(example = json!({"name": "energy", "channel": "flow", "fault": "", "p_value": 4.1e-8, "log10_p": -7.39,
    "summary": "flow changes more slowly than in good runs from t = 1.2 on"}))]
pub struct TestResult {
    pub name: Test,
    /// A channel or an input. Empty for a test on all signals together.
    pub channel: String,
    /// The known fault that a test named `fault` looks for, and otherwise empty.
    pub fault: String,
    pub p_value: f64,
    pub log10_p: f64,
    /// What it saw, if its `p_value` is below 0.05 and the run failed. Otherwise empty.
    pub summary: String,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
#[schema(example = json!({"name": "flow", "p_value": 1.2e-7, "log10_p": -6.92, "share": 0.83}))]
pub struct ChannelResult {
    pub name: String,
    pub p_value: f64,
    pub log10_p: f64,
    /// This channel's part of the evidence against the run. The parts add up to 1.
    pub share: f64,
}

/// From the natural logarithm. Adding zero turns −0 into 0.
pub fn log10(ln: f64) -> f64 {
    ln / LN_10 + 0.0
}
