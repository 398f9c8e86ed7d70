//! A live run: what it was opened with, what clients see, and what it remembers.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use super::common::{Noise, Warning};
use super::score::Keep;
use crate::detector::v1::{Run, Watch};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Terms {
    pub options: ScoreOptions,
    pub promise: Promise,
    pub key_name: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScoreOptions {
    pub version: Option<u32>,
    pub alpha: Option<f64>,
    pub noise: Option<Noise>,
    pub serial: Option<String>,
    pub station: Option<String>,
    pub labels: Option<BTreeMap<String, String>>,
    pub request_id: Option<String>,
    pub record: Option<bool>,
    pub steps: Option<bool>,
    pub max_steps: Option<u32>,
    pub keep: Option<Keep>,
    pub dt: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub enum Promise {
    Alpha(f64),
    SamplesBetween(f64),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Status {
    pub id: String,
    pub model: String,
    pub version: i64,
    pub channels: Vec<String>,
    pub serial: String,
    pub station: String,
    pub samples: usize,
    pub alarm: bool,
    pub alarm_at: i64,
    pub alarms: usize,
    pub p_value: f64,
    pub log10_p: f64,
    pub alpha: f64,
    pub samples_between_false_alarms: f64,
    pub summary: String,
    pub closed: bool,
    pub score_id: String,
    pub warnings: Vec<Warning>,
    pub created_at: DateTime<Utc>,
    pub updated_at: DateTime<Utc>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Live {
    pub recent: Run,
    pub numbers: Vec<usize>,
    pub watch: Watch,
    pub has_times: Option<bool>,
    pub origin: Option<f64>,
    pub phase: f64,
    pub stamps: Vec<f64>,
    pub skipped: usize,
}
