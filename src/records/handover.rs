//! What a relay and its server say to one another.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::record::Record;

/// What a relay reports of itself, about once a second.
#[derive(Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Heartbeat {
    #[schema(example = "bench-3")]
    pub name: String,
    /// The records that the server does not have yet.
    pub waiting: u32,
    /// How long the oldest of those has waited.
    pub waiting_seconds: u32,
    /// Whether it refuses runs, for lack of room to keep them.
    pub is_full: bool,
    /// Why it cannot take a version or hand over its records, or empty.
    pub trouble: String,
}

/// The server's answer: each model that has an active version.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct ActiveVersions {
    pub models: Vec<ActiveVersion>,
}

#[derive(Serialize, Deserialize, ToSchema, sqlx::FromRow)]
pub struct ActiveVersion {
    pub model: String,
    pub version: i64,
    /// Tells it from the version of this number of a model that has been deleted.
    pub created_at: DateTime<Utc>,
    /// Both are `null` unless the model is locked.
    pub locked_by: Option<String>,
    pub locked_at: Option<DateTime<Utc>>,
}

/// Records on their way to the server, oldest first.
#[derive(Serialize, Deserialize)]
pub struct Handover {
    pub relay: String,
    pub runs: Vec<RelayedRun>,
}

#[derive(Serialize, Deserialize)]
pub struct RelayedRun {
    /// The id that the bench was given.
    pub id: Uuid,
    pub heading: RunHeading,
    pub outcome: RelayedOutcome,
}

/// Whose run it is. This much is kept even of a run that the server cannot judge.
#[derive(Serialize, Deserialize)]
pub struct RunHeading {
    pub model: String,
    pub version: i64,
    pub run: String,
    pub serial: String,
    pub station: String,
    pub position: String,
    pub master: String,
    pub labels: BTreeMap<String, String>,
    pub request_id: String,
    pub tested_at: DateTime<Utc>,
}

#[derive(Serialize, Deserialize)]
pub enum RelayedOutcome {
    /// Without its steps, which the server works out again.
    Scored(Box<Record>),
    Refused {
        code: String,
        detail: String,
    },
}

impl RelayedOutcome {
    /// For a run with a verdict that cannot be checked, and so must not count as a pass.
    pub fn unchecked(verdict: &str, code: &str, cause: &str) -> Self {
        let detail = format!("the bench was told `{verdict}`, but the server cannot check that: {cause}");
        Self::Refused { code: code.to_owned(), detail }
    }
}
