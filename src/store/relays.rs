//! What a server knows of its relays, and of the records that they have handed over.

use chrono::{DateTime, Utc};
use sqlx::FromRow;
use uuid::Uuid;

use super::audit::audit;
use super::{Result, Store};
use crate::records::ActiveVersion;
use crate::runtime::clock::{self, ScoreId};

#[derive(FromRow)]
pub struct RelayEntry {
    pub id: Uuid,
    pub name: String,
    pub key_name: String,
    pub waiting: i64,
    pub waiting_since: Option<DateTime<Utc>>,
    pub is_full: bool,
    pub trouble: String,
    pub seen_at: DateTime<Utc>,
}

impl Store {
    /// A new one is left out once there are `most`.
    pub async fn note_relay(&self, relay: &RelayEntry, most: i64) -> Result<()> {
        let sql = "INSERT INTO relays (id, name, key_name, waiting, waiting_since, is_full, trouble, seen_at)
                   SELECT $1, $2, $3, $4, $5, $6, $7, $8 WHERE (SELECT count(*) FROM relays WHERE id <> $1) < $9
                   ON CONFLICT (id) DO UPDATE SET name = $2, key_name = $3, waiting = $4, waiting_since = $5,
                   is_full = $6, trouble = $7, seen_at = $8";
        writing!(self, |pool| {
            let insert = sqlx::query(sql).bind(relay.id).bind(&relay.name).bind(&relay.key_name);
            let insert = insert.bind(relay.waiting).bind(relay.waiting_since).bind(relay.is_full);
            insert.bind(&relay.trouble).bind(relay.seen_at).bind(most).execute(pool).await.map(drop)
        })
    }

    pub async fn relays(&self) -> Result<Vec<RelayEntry>> {
        reading!(self, |pool| sqlx::query_as("SELECT * FROM relays ORDER BY name, id").fetch_all(pool).await)
    }

    /// False if there is no such relay.
    pub async fn delete_relay(&self, id: Uuid, actor: &str) -> Result<bool> {
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let delete = sqlx::query_as("DELETE FROM relays WHERE id = $1 RETURNING *").bind(id);
            let Some(relay): Option<RelayEntry> = delete.fetch_optional(&mut *transaction).await? else {
                return Ok(false);
            };
            let detail =
                format!("last heard from at {}, with {} records waiting", relay.seen_at, relay.waiting);
            audit(&mut transaction, actor, "relay_deleted", &relay.name, &detail).await?;
            transaction.commit().await?;
        });
        Ok(true)
    }

    pub async fn active_versions(&self) -> Result<Vec<ActiveVersion>> {
        let sql = "SELECT model, version, created_at, locked_by, locked_at
                   FROM models JOIN versions ON model = name AND version = active_version ORDER BY model";
        reading!(self, |pool| sqlx::query_as(sql).fetch_all(pool).await)
    }

    pub async fn was_active(&self, model: &str, version: i64) -> Result<bool> {
        let sql = "SELECT EXISTS (SELECT 1 FROM versions WHERE model = $1 AND version = $2 AND was_active)";
        reading!(self, |pool| sqlx::query_scalar(sql).bind(model).bind(version).fetch_one(pool).await)
    }

    /// The same id each time that it is asked for. `None` once a later record has replaced this one.
    pub async fn reserve_relayed_id(&self, id_at_relay: Uuid) -> Result<Option<ScoreId>> {
        let sql = "INSERT INTO relayed_ids (id_at_relay, score_id, order_id) VALUES ($1, $2, $3)
                   ON CONFLICT (id_at_relay) DO UPDATE SET id_at_relay = $1 RETURNING score_id, order_id, is_replaced";
        let new = clock::next_score_id();
        // Fetching all lets SQLite end the statement, and so commit it.
        let rows: Vec<(Uuid, Option<Uuid>, bool)> = writing!(self, |pool| {
            sqlx::query_as(sql).bind(id_at_relay).bind(new.id).bind(new.order_id).fetch_all(pool).await
        })?;
        let &(id, order_id, is_replaced) = rows.first().ok_or(sqlx::Error::RowNotFound)?;
        Ok((!is_replaced).then_some(ScoreId { id, order_id }))
    }

    /// Before it is deleted, so that a handover that is sent again does not bring it back.
    pub async fn note_replaced(&self, id_at_relay: Uuid) -> Result<()> {
        let sql = "UPDATE relayed_ids SET is_replaced = true WHERE id_at_relay = $1";
        writing!(self, |pool| sqlx::query(sql).bind(id_at_relay).execute(pool).await.map(drop))
    }

    /// For a run that has reached the server by another way already.
    pub async fn redirect_relayed_id(&self, reserved: Uuid, stored: Uuid) -> Result<()> {
        let sql = "UPDATE relayed_ids SET score_id = $2 WHERE score_id = $1";
        writing!(self, |pool| sqlx::query(sql).bind(reserved).bind(stored).execute(pool).await.map(drop))
    }

    pub async fn relayed_id(&self, id_at_relay: Uuid) -> Result<Option<Uuid>> {
        let sql = "SELECT score_id FROM relayed_ids WHERE id_at_relay = $1";
        reading!(self, |pool| sqlx::query_scalar(sql).bind(id_at_relay).fetch_optional(pool).await)
    }

    /// Those of deleted records from before `first_kept`.
    pub(super) async fn prune_relayed_ids(&self, first_kept: Uuid) -> Result<()> {
        let sql = "DELETE FROM relayed_ids WHERE score_id < $1 AND NOT EXISTS (SELECT 1 FROM scores WHERE id = score_id)";
        writing!(self, |pool| sqlx::query(sql).bind(first_kept).execute(pool).await.map(drop))
    }
}
