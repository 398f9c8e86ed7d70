//! The alarms of live runs.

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
        let sql = "SELECT number, raised_at, cleared_at, onset, channel, summary, score FROM alarms
                   WHERE stream_id = $1 AND number > $2 ORDER BY number LIMIT $3";
        reading!(self, |pool| sqlx::query_as(sql).bind(stream).bind(after).bind(limit).fetch_all(pool).await)
    }
}
