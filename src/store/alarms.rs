//! The alarms of live runs.

use chrono::{DateTime, Utc};
use plumbline_core::Episode;
use serde::Serialize;
use sqlx::FromRow;
use utoipa::ToSchema;
use uuid::Uuid;

use super::{NewScore, Result, Store};

/// One disturbance. Samples are numbered from the stream's first.
#[derive(Clone, FromRow, Serialize, ToSchema)]
pub struct Alarm {
    /// From 1.
    pub number: i64,
    pub raised_at: i64,
    /// −1 while it lasts.
    pub cleared_at: i64,
    /// Where the evidence began to rise.
    pub onset: i64,
    /// The signal that leads, or empty.
    pub channel: String,
    pub summary: String,
    /// The id of the score that holds the samples around it. Empty with `record: false`.
    pub score: String,
    /// When the chunk that raised it arrived. An alarm from before format 3 has none, nor has a webhook's event.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub began_at: Option<DateTime<Utc>>,
    /// The same for the chunk that cleared it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub ended_at: Option<DateTime<Utc>>,
}

impl From<&Episode> for Alarm {
    fn from(episode: &Episode) -> Self {
        Self {
            number: episode.number as i64,
            raised_at: episode.raised_at as i64,
            cleared_at: episode.cleared_at.map_or(-1, |sample| sample as i64),
            onset: episode.onset as i64,
            channel: episode.channel.clone(),
            summary: episode.summary.clone(),
            score: episode.score.clone(),
            began_at: None,
            ended_at: None,
        }
    }
}

/// An alarm that a chunk has raised, changed or cleared.
pub struct AlarmUpdate {
    pub alarm: Alarm,
    /// Takes the place of its earlier record.
    pub score: Option<NewScore>,
}

impl Store {
    /// Oldest first.
    pub async fn alarms(&self, stream: Uuid, after: i64, limit: i64) -> Result<Vec<Alarm>> {
        let sql = "SELECT number, raised_at, cleared_at, onset, channel, summary, score, began_at, ended_at FROM alarms
                   WHERE stream_id = $1 AND number > $2 ORDER BY number LIMIT $3";
        reading!(self, |pool| sqlx::query_as(sql).bind(stream).bind(after).bind(limit).fetch_all(pool).await)
    }
}
