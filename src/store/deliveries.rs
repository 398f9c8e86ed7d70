//! The queue of events for webhooks. A process holds a webhook by a lease while it sends.

use chrono::{DateTime, Utc};
use serde::Serialize;
use sqlx::FromRow;
use utoipa::ToSchema;

use super::{Result, Store, Webhook};
use crate::runtime::clock::now;

#[derive(FromRow, Serialize, ToSchema)]
pub struct Delivery {
    #[serde(skip)]
    pub id: i64,
    /// Its `webhook-id` header.
    #[serde(rename = "id")]
    event_id: String,
    #[serde(rename = "type")]
    kind: String,
    delivered: bool,
    attempts: i64,
    /// Empty if no attempt has failed.
    last_error: String,
    created_at: DateTime<Utc>,
}

#[derive(FromRow)]
pub struct Outgoing {
    pub id: i64,
    pub event_id: String,
    pub body: String,
    pub attempts: i64,
}

pub struct Attempt {
    pub delivery: i64,
    /// `None` if it arrived.
    pub error: Option<String>,
    pub retry_at: DateTime<Utc>,
}

impl Store {
    /// Newest first.
    pub async fn deliveries(&self, webhook: &str, before: i64, limit: i64) -> Result<Vec<Delivery>> {
        let sql = "SELECT id, event_id, kind, delivered, attempts, last_error, created_at FROM deliveries
                   WHERE webhook = $1 AND id < $2 ORDER BY id DESC LIMIT $3";
        reading!(self, |pool| sqlx::query_as(sql)
            .bind(webhook)
            .bind(before)
            .bind(limit)
            .fetch_all(pool)
            .await)
    }

    /// The webhooks that have something to send and that nobody holds. They are now held `until` then.
    pub async fn claim_webhooks(&self, until: DateTime<Utc>) -> Result<Vec<Webhook>> {
        macro_rules! due {
            () => {
                " WHERE due_at <= $1 AND EXISTS (SELECT 1 FROM deliveries
                  WHERE webhook = webhooks.name AND NOT delivered AND deliveries.due_at <= $1)"
            };
        }
        // Asking takes no lock, and nearly always finds nothing.
        let waiting = concat!("SELECT name FROM webhooks", due!());
        if reading!(self, |pool| sqlx::query(waiting).bind(now()).fetch_optional(pool).await?.is_none()) {
            return Ok(Vec::new());
        }
        let claim = concat!("UPDATE webhooks SET due_at = $2", due!(), " RETURNING *");
        writing!(self, |pool| sqlx::query_as(claim).bind(now()).bind(until).fetch_all(pool).await)
    }

    pub async fn due_deliveries(&self, webhook: &str, limit: i64) -> Result<Vec<Outgoing>> {
        let sql = "SELECT id, event_id, body, attempts FROM deliveries
                   WHERE webhook = $1 AND NOT delivered AND due_at <= $2 ORDER BY due_at, id LIMIT $3";
        reading!(self, |pool| sqlx::query_as(sql).bind(webhook).bind(now()).bind(limit).fetch_all(pool).await)
    }

    /// Stores how attempts ended. The webhook is free again at `due_at`.
    pub async fn release_webhook(
        &self,
        webhook: &Webhook,
        due_at: DateTime<Utc>,
        attempts: &[Attempt],
    ) -> Result<()> {
        let attempted = "UPDATE deliveries SET attempts = attempts + 1, delivered = $2, due_at = $3,
                         last_error = coalesce($4, last_error) WHERE id = $1 AND NOT delivered";
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let release = sqlx::query(
                "UPDATE webhooks SET due_at = $2, failures = $3, last_error = $4 WHERE name = $1",
            );
            let release =
                release.bind(&webhook.name).bind(due_at).bind(webhook.failures).bind(&webhook.last_error);
            release.execute(&mut *transaction).await?;
            for Attempt { delivery, error, retry_at } in attempts {
                let update = sqlx::query(attempted).bind(delivery).bind(error.is_none()).bind(retry_at);
                update.bind(error).execute(&mut *transaction).await?;
            }
            transaction.commit().await
        })
    }

    pub async fn delete_deliveries_done_before(&self, time: DateTime<Utc>) -> Result<()> {
        let sql = "DELETE FROM deliveries WHERE delivered AND due_at < $1";
        writing!(self, |pool| sqlx::query(sql).bind(time).execute(pool).await.map(drop))
    }
}
