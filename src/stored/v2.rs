//! Format 2. Most kinds are their format 1 with what it lacks beside it.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use super::v1;
use crate::detector::v2::Follower;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Run {
    pub base: v1::Run,
    pub group: String,
    pub is_confirmed_good: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recipe {
    pub base: v1::Recipe,
    pub exclude: Vec<String>,
    pub skip_tests: Vec<String>,
    pub force_tests: Vec<String>,
    pub warnings: Vec<v1::Warning>,
    pub lineage: Option<Lineage>,
    pub limits: Vec<FixedLimit>,
    /// Of the base's layout.
    pub axis: Axis,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lineage {
    pub parent: i64,
    pub origin: i64,
    pub from: DateTime<Utc>,
    pub to: DateTime<Utc>,
    pub must_be_better: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Report {
    pub base: v1::Report,
    pub auto: Option<AutoReport>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AutoReport {
    pub calibration_groups: usize,
    pub false_alarm_bound: Option<f64>,
    pub tests: Vec<String>,
    /// For each of the base's.
    pub suspect_runs: Vec<SuspectRun>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SuspectRun {
    pub is_operating_point: bool,
    pub reason: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record {
    pub base: v1::Record,
    /// For each of the base's tests.
    pub test_summaries: Vec<String>,
    pub is_partial: bool,
    pub is_episode: bool,
    pub measurements: Vec<Measurement>,
    /// Of the base's layout.
    pub axis: Axis,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Terms {
    pub base: v1::Terms,
    pub partial: Option<bool>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Live {
    pub base: v1::Live,
    pub unjudged: usize,
    pub is_blind: bool,
    pub follower: Option<Follower>,
    pub has_paused: bool,
    pub episodes: Episodes,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layout {
    pub base: v1::Layout,
    pub axis: Axis,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Axis {
    pub name: String,
    pub unit: String,
    pub resamples: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Episodes {
    pub count: usize,
    pub open: Option<Episode>,
    pub calm: usize,
    pub uneasy_since: Option<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Episode {
    pub number: usize,
    pub onset: usize,
    pub raised_at: usize,
    pub cleared_at: Option<usize>,
    pub channel: String,
    pub summary: String,
    pub score: String,
    pub is_record_whole: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Status {
    pub base: v1::Status,
    pub alarming: bool,
    pub usual_wait: f64,
    pub chunks: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FixedLimit {
    pub name: String,
    pub channel: String,
    pub measure: Measure,
    pub from: Option<f64>,
    pub to: Option<f64>,
    pub low: Option<f64>,
    pub high: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub enum Measure {
    Min,
    Max,
    Mean,
    Rms,
    Final,
    Area,
    Duration,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Measurement {
    pub name: String,
    pub value: f64,
    pub passed: bool,
    pub is_covered: bool,
    pub quantity: i64,
}
