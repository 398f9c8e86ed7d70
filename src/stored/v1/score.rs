//! A recorded score.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use super::common::{Layout, Noise, Warning};
use super::run::Run;
use crate::packed::Matrix;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record {
    pub score: Score,
    pub steps: Steps,
    pub clock: Clock,
    pub step_options: StepOptions,
    pub input: Run,
    pub layout: Layout,
    pub noise: Option<Noise>,
    pub own_dt: Option<f64>,
    pub fingerprint: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Score {
    pub id: String,
    pub model: String,
    pub version: i64,
    pub passed: bool,
    pub verdict: Verdict,
    pub p_value: f64,
    pub log10_p: f64,
    pub alpha: f64,
    pub likely_fault: String,
    pub summary: String,
    pub onset_index: i64,
    pub onset_t: f64,
    pub chi2: Chi2,
    pub tests: Vec<TestResult>,
    pub channels: Vec<ChannelResult>,
    pub warnings: Vec<Warning>,
    pub run: String,
    pub serial: String,
    pub station: String,
    pub labels: BTreeMap<String, String>,
    pub request_id: String,
    pub key_name: String,
    pub created_at: DateTime<Utc>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Nominal,
    Anomalous,
    OutOfRange,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Chi2 {
    pub statistic: f64,
    pub dof: usize,
    pub p_value: f64,
    pub log10_p: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TestResult {
    pub name: String,
    pub channel: String,
    pub fault: String,
    pub p_value: f64,
    pub log10_p: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ChannelResult {
    pub name: String,
    pub p_value: f64,
    pub log10_p: f64,
    pub share: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Steps {
    pub ticks: Vec<usize>,
    pub stride: usize,
    pub observed: Matrix,
    pub predicted: Matrix,
    pub gp_variance: Matrix,
    pub noise_variance: Matrix,
    pub z: Matrix,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Clock {
    pub start: f64,
    pub dt: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StepOptions {
    pub steps: Option<bool>,
    pub max_steps: Option<u32>,
    pub keep: Option<Keep>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Keep {
    Thinned,
    Worst,
}
