//! A relay's own store: the versions that it has copied, and the records that it has yet to hand over.

use chrono::{DateTime, Utc};
use plumbline_core::ModelFile;
use uuid::Uuid;

use super::json::json;
use super::{Artifact, Result, Sizing, Store};
use crate::records::ActiveVersion;
use crate::runtime::clock::first_id_at;

impl Store {
    /// `None` unless this is a relay's store.
    pub async fn relay_id(&self) -> Result<Option<Uuid>> {
        reading!(self, |pool| sqlx::query_scalar("SELECT relay_id FROM outbox").fetch_optional(pool).await)
    }

    /// False if the store holds a server's data.
    pub async fn become_relay(&self, id: Uuid) -> Result<bool> {
        let sql = "INSERT INTO outbox (relay_id, sent) SELECT $1, 0 WHERE NOT EXISTS (SELECT 1 FROM models)
                   AND NOT EXISTS (SELECT 1 FROM datasets) AND NOT EXISTS (SELECT 1 FROM feed)";
        Ok(writing!(self, |pool| sqlx::query(sql).bind(id).execute(pool).await?.rows_affected()) == 1)
    }

    /// The number of waiting records, and their bytes.
    pub async fn outbox_size(&self) -> Result<(i64, i64)> {
        let sql = "SELECT count(*), CAST(coalesce(sum(length(record)), 0) AS bigint)
                   FROM feed LEFT JOIN scores ON id = score_id WHERE number > (SELECT sent FROM outbox)";
        reading!(self, |pool| sqlx::query_as(sql).fetch_one(pool).await)
    }

    /// The first waiting records up to the feed's number `end`, each with its number.
    pub async fn outbox(&self, end: i64, limit: i64) -> Result<Vec<(i64, Uuid)>> {
        let sql =
            "SELECT number, score_id FROM feed WHERE number > (SELECT sent FROM outbox) AND number <= $1
                   ORDER BY number LIMIT $2";
        reading!(self, |pool| sqlx::query_as(sql).bind(end).bind(limit).fetch_all(pool).await)
    }

    pub async fn mark_sent(&self, number: i64) -> Result<()> {
        let sql = "UPDATE outbox SET sent = $1 WHERE sent < $1";
        writing!(self, |pool| sqlx::query(sql).bind(number).execute(pool).await.map(drop))
    }

    /// Deletes a few records from before `time` that the server has. False if there was none.
    pub async fn delete_sent_before(&self, time: DateTime<Utc>) -> Result<bool> {
        let sql = "DELETE FROM feed WHERE number IN (SELECT number FROM feed
                   WHERE number <= (SELECT sent FROM outbox) AND score_id < $1 ORDER BY number LIMIT 100) RETURNING score_id";
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let delete = sqlx::query_scalar(sql).bind(first_id_at(time.timestamp_millis()));
            let ids: Vec<Uuid> = delete.fetch_all(&mut *transaction).await?;
            for id in &ids {
                for sql in ["DELETE FROM scores WHERE id = $1", "DELETE FROM refusals WHERE id = $1"] {
                    sqlx::query(sql).bind(id).execute(&mut *transaction).await?;
                }
            }
            transaction.commit().await?;
            Ok(!ids.is_empty())
        })
    }

    /// Stores the server's version under its own number, and activates it.
    pub async fn copy_version(
        &self,
        active: &ActiveVersion,
        file: &ModelFile,
        artifact: &Artifact,
    ) -> Result<()> {
        let ActiveVersion { model, version, created_at, locked_by, locked_at } = active;
        let activate = "INSERT INTO models (name, last_version, active_version, locked_by, locked_at)
                        VALUES ($1, $2, $2, $3, $4) ON CONFLICT (name) DO UPDATE SET active_version = $2";
        let insert =
            "INSERT INTO versions (model, version, recipe, status, progress, report, artifact, checksum,
                      created_at, finished_at) VALUES ($1, $2, $3, 'ready', 1, $4, $5, $6, $7, $7)";
        writing!(self, |pool| {
            let mut transaction = pool.for_bytes(artifact.size()).begin().await?;
            let activate = sqlx::query(activate).bind(model).bind(version).bind(locked_by).bind(locked_at);
            activate.execute(&mut *transaction).await?;
            let delete = sqlx::query("DELETE FROM versions WHERE model = $1 AND version = $2");
            delete.bind(model).bind(version).execute(&mut *transaction).await?;
            let insert = sqlx::query(insert).bind(model).bind(version).bind(json(&file.recipe));
            let insert = insert.bind(json(&file.report)).bind(&artifact.bytes).bind(&artifact.checksum);
            insert.bind(created_at).execute(&mut *transaction).await?;
            transaction.commit().await
        })
    }

    pub async fn copy_lock(
        &self,
        ActiveVersion { model, locked_by, locked_at, .. }: &ActiveVersion,
    ) -> Result<()> {
        let sql = "UPDATE models SET locked_by = $2, locked_at = $3 WHERE name = $1";
        writing!(self, |pool| sqlx::query(sql)
            .bind(model)
            .bind(locked_by)
            .bind(locked_at)
            .execute(pool)
            .await
            .map(drop))
    }

    /// Its records stay.
    pub async fn forget_model(&self, name: &str) -> Result<()> {
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            for sql in ["DELETE FROM versions WHERE model = $1", "DELETE FROM models WHERE name = $1"] {
                sqlx::query(sql).bind(name).execute(&mut *transaction).await?;
            }
            transaction.commit().await
        })
    }
}
