//! What other systems can be told.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::runtime::clock;

/// No name is a part of another, since the store finds them in a list by that.
#[derive(Clone, Copy, Deserialize, ToSchema)]
pub enum EventKind {
    #[serde(rename = "score.failed")]
    ScoreFailed,
    #[serde(rename = "master.failed")]
    MasterFailed,
    #[serde(rename = "alarm.raised")]
    AlarmRaised,
    #[serde(rename = "alarm.cleared")]
    AlarmCleared,
    #[serde(rename = "drift.started")]
    DriftStarted,
    #[serde(rename = "version.ready")]
    VersionReady,
    #[serde(rename = "version.failed")]
    VersionFailed,
}

impl EventKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::ScoreFailed => "score.failed",
            Self::MasterFailed => "master.failed",
            Self::AlarmRaised => "alarm.raised",
            Self::AlarmCleared => "alarm.cleared",
            Self::DriftStarted => "drift.started",
            Self::VersionReady => "version.ready",
            Self::VersionFailed => "version.failed",
        }
    }
}

pub struct Event {
    /// The same in every attempt, so that a receiver can drop repeats.
    pub id: String,
    pub kind: EventKind,
    pub model: String,
    pub time: DateTime<Utc>,
    pub body: String,
}

impl Event {
    pub fn new(kind: EventKind, model: &str, data: impl Serialize) -> Self {
        let (id, time) = (format!("msg_{}", Uuid::now_v7().simple()), clock::now());
        let body = json!({"type": kind.name(), "timestamp": time, "data": data}).to_string();
        Self { id, kind, model: model.to_owned(), time, body }
    }
}
