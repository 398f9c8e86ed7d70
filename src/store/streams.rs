//! Live runs and their chunks.

use chrono::{DateTime, Utc};
use sqlx::FromRow;
use uuid::Uuid;

use super::json::json;
use super::{Result, Sizing, Store};
use crate::ingest::RawRun;
use crate::packed;
use crate::streaming::{Status, Terms};

#[derive(FromRow)]
pub struct Stream {
    pub id: Uuid,
    pub terms: Terms,
    pub status: Status,
    pub state: Vec<u8>,
}

#[derive(FromRow)]
pub struct Chunk {
    pub first_sample: i64,
    data: Vec<u8>,
}

impl Chunk {
    pub fn new(first_sample: usize, samples: RawRun) -> Self {
        Self { first_sample: first_sample as i64, data: packed::to_bytes(samples) }
    }

    pub fn bytes(&self) -> usize {
        self.data.len()
    }

    pub fn unpack(&self) -> std::result::Result<RawRun, packed::Error> {
        packed::from_bytes(&self.data)
    }
}

impl Store {
    pub async fn create_stream(&self, stream: &Stream) -> Result<()> {
        let sql = "INSERT INTO streams (id, terms, status, state, samples, closed, updated_at) VALUES ($1, $2, $3, $4, 0, false, $5)";
        writing!(self, |pool| {
            let insert =
                sqlx::query(sql).bind(stream.id).bind(json(&stream.terms)).bind(json(&stream.status));
            insert.bind(&stream.state).bind(stream.status.updated_at).execute(pool).await.map(drop)
        })
    }

    pub async fn stream(&self, id: Uuid) -> Result<Option<Stream>> {
        let sql = "SELECT id, terms, status, state FROM streams WHERE id = $1";
        reading!(self, |pool| sqlx::query_as(sql).bind(id).fetch_optional(pool).await)
    }

    pub async fn stream_status(&self, id: Uuid) -> Result<Option<Status>> {
        let sql = "SELECT status FROM streams WHERE id = $1";
        reading!(self, |pool| sqlx::query_scalar(sql).bind(id).fetch_optional(pool).await)
    }

    /// Newest first.
    pub async fn streams(&self, before: Uuid, limit: i64) -> Result<Vec<Status>> {
        let sql = "SELECT status FROM streams WHERE id < $1 ORDER BY id DESC LIMIT $2";
        reading!(self, |pool| sqlx::query_scalar(sql).bind(before).bind(limit).fetch_all(pool).await)
    }

    /// Stores a chunk with the state after it, and drops chunks that end by `keep_from`. False, and
    /// nothing is stored, if another request has added to the stream or closed it.
    pub async fn extend_stream(&self, stream: &Stream, chunk: &Chunk, keep_from: i64) -> Result<bool> {
        let (id, end) = (stream.id, stream.status.samples as i64);
        writing!(self, |pool| {
            let mut transaction = pool.for_bytes(chunk.data.len() + stream.state.len()).begin().await?;
            let update = sqlx::query(
                "UPDATE streams SET status = $3, state = $4, samples = $5, updated_at = $6 WHERE id = $1 AND samples = $2 AND NOT closed",
            );
            let update = update.bind(id).bind(chunk.first_sample).bind(json(&stream.status));
            let update = update.bind(&stream.state).bind(end).bind(stream.status.updated_at);
            if update.execute(&mut *transaction).await?.rows_affected() == 0 {
                return Ok(false);
            }
            let sql =
                "INSERT INTO chunks (stream_id, first_sample, end_sample, data) VALUES ($1, $2, $3, $4)";
            let insert = sqlx::query(sql).bind(id).bind(chunk.first_sample).bind(end).bind(&chunk.data);
            insert.execute(&mut *transaction).await?;
            if keep_from > 0 {
                let old = sqlx::query("DELETE FROM chunks WHERE stream_id = $1 AND end_sample <= $2");
                old.bind(id).bind(keep_from).execute(&mut *transaction).await?;
            }
            transaction.commit().await?;
        });
        Ok(true)
    }

    /// In order, those that hold any of the samples `from..to`.
    pub async fn chunks(&self, id: Uuid, from: usize, to: usize) -> Result<Vec<Chunk>> {
        let sql = "SELECT first_sample, data FROM chunks WHERE stream_id = $1 AND end_sample > $2 AND first_sample < $3 ORDER BY end_sample";
        reading!(self, |pool| sqlx::query_as(sql)
            .bind(id)
            .bind(from as i64)
            .bind(to as i64)
            .fetch_all(pool)
            .await)
    }

    /// False if more samples have arrived than `status` counts.
    pub async fn close_stream(&self, id: Uuid, status: &Status) -> Result<bool> {
        let sql =
            "UPDATE streams SET closed = true, status = $3, updated_at = $4 WHERE id = $1 AND samples = $2";
        writing!(self, |pool| {
            let update = sqlx::query(sql)
                .bind(id)
                .bind(status.samples as i64)
                .bind(json(status))
                .bind(status.updated_at);
            Ok(update.execute(pool).await?.rows_affected() > 0)
        })
    }

    /// False if there is no such stream.
    pub async fn delete_stream(&self, id: Uuid) -> Result<bool> {
        let sql = "DELETE FROM streams WHERE id = $1";
        Ok(writing!(self, |pool| sqlx::query(sql).bind(id).execute(pool).await?.rows_affected()) > 0)
    }

    pub async fn delete_streams_idle_since(&self, time: DateTime<Utc>) -> Result<()> {
        writing!(self, |pool| sqlx::query("DELETE FROM streams WHERE updated_at < $1")
            .bind(time)
            .execute(pool)
            .await
            .map(drop))
    }
}
