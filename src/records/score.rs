//! The answer to a score request. It never holds a null, a NaN or an infinity.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use plumbline_core::{ChannelResult, Chi2, Measurement, Test, TestResult, Verdict};
use plumbline_runs::{Conditions, Warning};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::step_list::Step;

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

#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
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
    /// The sample on the run's time grid at which the deviation began, or −1 for a run that passed or is off as a whole.
    #[schema(example = 120)]
    pub onset_index: i64,
    /// The time of `onset_index`, or 0 where that is −1.
    #[schema(example = 1.2)]
    pub onset_t: f64,
    pub chi2: Chi2,
    /// Each test's own p-value, before the correction for running several.
    pub tests: Vec<TestResult>,
    /// The version's tests that could not judge this run, or could judge it only with some of their checks.
    #[serde(default)]
    #[schema(required)]
    pub skipped_tests: Vec<SkippedTest>,
    /// In the model's order, which is also that of the numbers in `steps`.
    pub channels: Vec<ChannelResult>,
    /// One for each of the model's fixed limits.
    #[serde(default)]
    #[schema(required)]
    pub measurements: Vec<Measurement>,
    pub warnings: Vec<Warning>,
    /// The run's `id`, or its entry in a table's run column.
    pub run: String,
    pub serial: String,
    pub station: String,
    /// Which of the unit's several screws or joints, or empty.
    #[serde(default)]
    #[schema(required)]
    pub position: String,
    /// `good` or `bad` for a check with a master part, and empty for a unit.
    #[serde(default)]
    #[schema(required)]
    pub master: String,
    pub labels: BTreeMap<String, String>,
    /// Those that the run was judged under, if any.
    #[serde(default, skip_serializing_if = "Conditions::is_empty")]
    #[schema(value_type = Object, required = false, example = json!({"part": "P1", "oil": 31.5}))]
    pub conditions: Conditions,
    pub request_id: String,
    /// The name of the key that asked for it.
    pub key_name: String,
    pub created_at: DateTime<Utc>,
    /// When the test was made. It is `created_at` unless the request or the file said otherwise.
    #[serde(default)]
    #[schema(required)]
    pub tested_at: DateTime<Utc>,
    /// Only for a run that was cut short on purpose, whose verdict is therefore on a part of the test.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[schema(required = false)]
    pub partial: bool,
    /// Only for a run that a relay has judged.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub relay: Option<RelayedVerdict>,
}

/// What the bench was told by a relay.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct RelayedVerdict {
    /// The relay's name.
    pub name: String,
    /// The score's id at the relay, which the server takes too.
    pub id: String,
    pub verdict: Verdict,
    pub p_value: f64,
}

/// A test that left something unjudged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(example = json!({"name": "duration", "reason": "the run was cut short on purpose"}))]
pub struct SkippedTest {
    pub name: Test,
    pub reason: String,
}

impl SkippedTest {
    /// One for each test and reason, however many signals that holds for.
    pub fn list(checks: &[plumbline_core::SkippedTest]) -> Vec<Self> {
        let mut tests = Vec::new();
        for check in checks {
            let test = Self { name: check.test, reason: check.reason.explanation().to_owned() };
            if !tests.contains(&test) {
                tests.push(test);
            }
        }
        tests
    }
}

impl Score {
    /// What a failure is counted under: a broken limit, or else a known fault, or else the signal that leads.
    pub fn cause(&self) -> &str {
        let limit = self.measurements.iter().find(|limit| !limit.passed).map(|limit| &limit.name);
        let of_signals = self.tests.iter().filter(|test| !test.channel.is_empty());
        let signal = of_signals.min_by(|a, b| a.log10_p.total_cmp(&b.log10_p)).map(|test| &test.channel);
        let channel =
            self.channels.iter().max_by(|a, b| a.share.total_cmp(&b.share)).map(|channel| &channel.name);
        let mut causes = [limit, Some(&self.likely_fault), signal, channel].into_iter().flatten();
        causes.find(|cause| !self.passed && !cause.is_empty()).map_or("", |cause| cause)
    }
}
