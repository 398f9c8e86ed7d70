//! Live runs and their chunks.

use std::collections::HashMap;

use chrono::{DateTime, Utc};
use plumbline_core::stored;
use plumbline_runs::MeasuredRun;
use sqlx::{FromRow, QueryBuilder, Row, ValueRef};
use uuid::Uuid;

use super::audit::audit;
use super::events::announce;
use super::json::{Column, json, status_json};
use super::{AlarmUpdate, Result, Sizing, Store};
use crate::records::{Event, StoredStatus, StreamStatus, StreamTerms};

/// Of a stream's alarms, this many of the latest are kept. The records of older ones go too, unless marked.
const ALARMS_KEPT: i64 = 1000;

const SAVE_ALARM: &str =
    "INSERT INTO alarms (stream_id, number, onset, raised_at, cleared_at, channel, summary, score, began_at, ended_at)
    VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10) ON CONFLICT (stream_id, number)
    DO UPDATE SET cleared_at = $5, channel = $6, summary = $7, score = $8, ended_at = coalesce(alarms.ended_at, $10)";

#[derive(FromRow)]
pub struct Stream {
    pub id: Uuid,
    #[sqlx(try_from = "Column<StreamTerms>")]
    pub terms: StreamTerms,
    #[sqlx(try_from = "Column<StoredStatus>")]
    pub status: StreamStatus,
    pub state: Vec<u8>,
}

#[derive(Clone, FromRow)]
pub struct Chunk {
    pub first_sample: i64,
    data: Vec<u8>,
    evidence: Vec<u8>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Progress {
    pub samples: i64,
    pub closed: bool,
}

/// All that one chunk adds to a stream.
pub struct Extension {
    /// After the chunk.
    pub stream: Stream,
    pub chunk: Chunk,
    pub alarms: Vec<AlarmUpdate>,
    pub events: Vec<Event>,
    /// Chunks that end by this sample are dropped.
    pub keep_from: i64,
}

impl Extension {
    pub fn bytes(&self) -> usize {
        let records = self.alarms.iter().flat_map(|update| &update.score).map(|score| score.record.len());
        self.chunk.bytes() + self.stream.state.len() + records.sum::<usize>()
    }
}

impl Chunk {
    pub fn new(first_sample: usize, samples: MeasuredRun, evidence: &[f32]) -> Self {
        let evidence = evidence.iter().flat_map(|value| value.to_le_bytes()).collect();
        Self { first_sample: first_sample as i64, data: stored::to_bytes(&samples), evidence }
    }

    /// The number of each sample that was judged, with its evidence.
    pub fn evidence(&self) -> impl Iterator<Item = (usize, f32)> {
        let values = self.evidence.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes));
        (self.first_sample as usize..).zip(values).filter(|(_, value)| !value.is_nan())
    }

    pub fn bytes(&self) -> usize {
        self.data.len()
    }

    pub fn unpack(&self) -> std::result::Result<MeasuredRun, stored::Unreadable> {
        stored::from_bytes(&self.data)
    }
}

impl Store {
    pub async fn create_stream(&self, stream: &Stream) -> Result<()> {
        let sql = "INSERT INTO streams (id, terms, status, state, samples, closed, updated_at, is_endless)
                   VALUES ($1, $2, $3, $4, 0, false, $5, $6)";
        writing!(self, |pool| {
            let insert =
                sqlx::query(sql).bind(stream.id).bind(json(&stream.terms)).bind(status_json(&stream.status));
            let insert = insert.bind(&stream.state).bind(stream.status.updated_at);
            insert.bind(stream.terms.is_endless()).execute(pool).await.map(drop)
        })
    }

    pub async fn stream(&self, id: Uuid) -> Result<Option<Stream>> {
        let sql = "SELECT id, terms, status, state FROM streams WHERE id = $1";
        reading!(self, |pool| sqlx::query_as(sql).bind(id).fetch_optional(pool).await)
    }

    pub async fn stream_status(&self, id: Uuid) -> Result<Option<StreamStatus>> {
        let sql = "SELECT status FROM streams WHERE id = $1";
        let row: Option<Column<StoredStatus>> =
            reading!(self, |pool| sqlx::query_scalar(sql).bind(id).fetch_optional(pool).await)?;
        Ok(row.map(StreamStatus::from))
    }

    /// Newest first.
    pub async fn streams(&self, closed: Option<bool>, before: Uuid, limit: i64) -> Result<Vec<StreamStatus>> {
        let sql = "SELECT status FROM streams WHERE id < $1 AND closed = coalesce($3, closed) ORDER BY id DESC LIMIT $2";
        let rows: Vec<Column<StoredStatus>> = reading!(self, |pool| sqlx::query_scalar(sql)
            .bind(before)
            .bind(limit)
            .bind(closed)
            .fetch_all(pool)
            .await)?;
        Ok(rows.into_iter().map(StreamStatus::from).collect())
    }

    pub async fn open_streams(&self) -> Result<Vec<StreamStatus>> {
        let sql = "SELECT status FROM streams WHERE NOT closed";
        let rows: Vec<Column<StoredStatus>> =
            reading!(self, |pool| sqlx::query_scalar(sql).fetch_all(pool).await)?;
        Ok(rows.into_iter().map(StreamStatus::from).collect())
    }

    /// The number of open streams and of their samples, and the latest change. One of them differs once any stream has
    /// grown, was closed or is gone.
    pub async fn progress_of_open_streams(&self) -> Result<(i64, i64, Option<DateTime<Utc>>)> {
        let sql = "SELECT count(*), CAST(coalesce(sum(samples), 0) AS bigint), max(updated_at) FROM streams WHERE NOT closed";
        reading!(self, |pool| sqlx::query_as(sql).fetch_one(pool).await)
    }

    pub async fn progress_of_streams(&self, ids: &[Uuid]) -> Result<HashMap<Uuid, Progress>> {
        let mut found = HashMap::new();
        for ids in ids.chunks(1000) {
            let rows: Vec<(Uuid, i64, bool)> = reading!(self, |pool| {
                let mut query = QueryBuilder::new("SELECT id, samples, closed FROM streams WHERE id IN (");
                let mut list = query.separated(", ");
                for id in ids {
                    list.push_bind(id);
                }
                query.push(")").build_query_as().persistent(false).fetch_all(pool).await
            })?;
            found.extend(rows.into_iter().map(|(id, samples, closed)| (id, Progress { samples, closed })));
        }
        Ok(found)
    }

    /// False, and nothing is stored, if another request has added to the stream or closed it.
    pub async fn extend_stream(&self, extension: &Extension) -> Result<bool> {
        let Extension { stream, chunk, alarms, events, keep_from } = extension;
        let (id, end) = (stream.id, stream.status.samples as i64);
        writing!(self, |pool| {
            let mut transaction = pool.for_bytes(extension.bytes()).begin().await?;
            let update = sqlx::query(
                "UPDATE streams SET status = $3, state = $4, samples = $5, updated_at = $6 WHERE id = $1 AND samples = $2 AND NOT closed",
            );
            let update = update.bind(id).bind(chunk.first_sample).bind(status_json(&stream.status));
            let update = update.bind(&stream.state).bind(end).bind(stream.status.updated_at);
            if update.execute(&mut *transaction).await?.rows_affected() == 0 {
                return Ok(false);
            }
            let sql = "INSERT INTO chunks (stream_id, first_sample, end_sample, data, evidence) VALUES ($1, $2, $3, $4, $5)";
            let insert = sqlx::query(sql).bind(id).bind(chunk.first_sample).bind(end).bind(&chunk.data);
            insert.bind(&chunk.evidence).execute(&mut *transaction).await?;
            if *keep_from > 0 {
                let old = sqlx::query("DELETE FROM chunks WHERE stream_id = $1 AND end_sample <= $2");
                old.bind(id).bind(keep_from).execute(&mut *transaction).await?;
            }
            for AlarmUpdate { alarm, score } in alarms {
                let save = sqlx::query(SAVE_ALARM)
                    .bind(id)
                    .bind(alarm.number)
                    .bind(alarm.onset)
                    .bind(alarm.raised_at);
                let save =
                    save.bind(alarm.cleared_at).bind(&alarm.channel).bind(&alarm.summary).bind(&alarm.score);
                let now = stream.status.updated_at;
                save.bind(now)
                    .bind((alarm.cleared_at >= 0).then_some(now))
                    .execute(&mut *transaction)
                    .await?;
                if score.is_some() {
                    let replace = " ON CONFLICT (id) DO UPDATE SET summary = excluded.summary, record = excluded.record";
                    insert_scores!(score, are_retests: false)
                        .push(replace)
                        .build()
                        .execute(&mut *transaction)
                        .await?;
                }
            }
            announce(&mut transaction, events).await?;
            if let Some(last @ 1..) = alarms.last().map(|update| update.alarm.number - ALARMS_KEPT) {
                let old = sqlx::query_scalar(
                    "DELETE FROM alarms WHERE stream_id = $1 AND number <= $2 RETURNING score",
                );
                let scores: Vec<String> = old.bind(id).bind(last).fetch_all(&mut *transaction).await?;
                for score in scores.iter().flat_map(|score| score.parse::<Uuid>()) {
                    let unmarked =
                        sqlx::query("DELETE FROM scores WHERE id = $1 AND mark = '' AND NOT is_disputed");
                    unmarked.bind(score).execute(&mut *transaction).await?;
                }
            }
            transaction.commit().await?;
        });
        Ok(true)
    }

    /// In order, those that hold any of the samples `from..to`.
    pub async fn chunks(&self, id: Uuid, from: usize, to: usize) -> Result<Vec<Chunk>> {
        let sql = "SELECT first_sample, data, evidence FROM chunks WHERE stream_id = $1 AND end_sample > $2 AND first_sample < $3 ORDER BY end_sample";
        reading!(self, |pool| sqlx::query_as(sql)
            .bind(id)
            .bind(from as i64)
            .bind(to as i64)
            .fetch_all(pool)
            .await)
    }

    /// False if more samples have arrived than `status` counts.
    pub async fn close_stream(&self, id: Uuid, status: &StreamStatus) -> Result<bool> {
        let sql =
            "UPDATE streams SET closed = true, status = $3, updated_at = $4 WHERE id = $1 AND samples = $2";
        writing!(self, |pool| {
            let update = sqlx::query(sql)
                .bind(id)
                .bind(status.samples as i64)
                .bind(status_json(status))
                .bind(status.updated_at);
            Ok(update.execute(pool).await?.rows_affected() > 0)
        })
    }

    /// Does nothing if the stream has grown or was closed meanwhile.
    pub async fn amend_stream(&self, id: Uuid, status: &StreamStatus) -> Result<()> {
        let sql = "UPDATE streams SET status = $3 WHERE id = $1 AND samples = $2 AND NOT closed";
        writing!(self, |pool| {
            sqlx::query(sql)
                .bind(id)
                .bind(status.samples as i64)
                .bind(status_json(status))
                .execute(pool)
                .await?;
        });
        Ok(())
    }

    /// False if there is no such stream.
    pub async fn delete_stream(
        &self,
        Stream { id, terms, status, .. }: &Stream,
        actor: &str,
    ) -> Result<bool> {
        let state = match (status.closed, status.alarm) {
            (true, _) => "closed",
            (false, true) => "never scored, after an alarm",
            (false, false) => "never scored",
        };
        let (model, samples, serial, key) =
            (&status.model, status.samples, terms.options.unit().0, &terms.key_name);
        let detail =
            format!("serial `{serial}`, model {model}, {samples} samples from the key `{key}`, {state}");
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let delete = sqlx::query("DELETE FROM streams WHERE id = $1").bind(id);
            if delete.execute(&mut *transaction).await?.rows_affected() == 0 {
                return Ok(false);
            }
            audit(&mut transaction, actor, "stream_deleted", &id.to_string(), &detail).await?;
            transaction.commit().await?;
        });
        Ok(true)
    }

    /// Endless ones that are open go by `endless_time` instead. An open one was never scored, so it is audited.
    pub async fn delete_streams_idle_since(
        &self,
        time: DateTime<Utc>,
        endless_time: DateTime<Utc>,
    ) -> Result<()> {
        let sql =
            "DELETE FROM streams WHERE updated_at < $1 AND (closed OR NOT is_endless OR updated_at < $2)
                   RETURNING id, CASE WHEN NOT closed THEN status END";
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let deleted = sqlx::query(sql).bind(time).bind(endless_time).fetch_all(&mut *transaction).await?;
            for row in deleted.iter().filter(|row| row.try_get_raw(1).is_ok_and(|status| !status.is_null())) {
                // One that cannot be read must expire too.
                let status = row.try_get_unchecked::<Column<StoredStatus>, _>(1).map(StreamStatus::from);
                let detail = status.map_or_else(
                    |_| "never scored".to_owned(),
                    |StreamStatus { serial, model, samples, .. }| {
                        format!("serial `{serial}`, model {model}, {samples} samples, never scored")
                    },
                );
                audit(
                    &mut transaction,
                    "",
                    "stream_expired",
                    &row.try_get::<Uuid, _>(0)?.to_string(),
                    &detail,
                )
                .await?;
            }
            transaction.commit().await
        })
    }
}
