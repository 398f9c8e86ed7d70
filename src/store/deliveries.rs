//! The queue of events for webhooks. A process holds a webhook by a lease while it sends.

use std::time::Duration;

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

/// What is due later than this was put off before the clock was set back, and is due now.
#[derive(Clone, Copy)]
pub struct LongestWaits {
    pub of_webhook: Duration,
    pub of_event: Duration,
}

/// `$1` is now, and `$2` the end of an event's longest wait.
macro_rules! delivery_is_due {
    () => {
        " AND NOT delivered AND (attempts = 0 OR deliveries.due_at <= $1 OR deliveries.due_at > $2)"
    };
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
    pub async fn claim_webhooks(&self, until: DateTime<Utc>, waits: LongestWaits) -> Result<Vec<Webhook>> {
        macro_rules! due {
            () => {
                concat!(
                    " WHERE (due_at <= $1 OR due_at > $3) AND EXISTS (SELECT 1 FROM deliveries WHERE webhook = webhooks.name",
                    delivery_is_due!(),
                    ")"
                )
            };
        }
        let now = now();
        let (of_event, of_webhook) = (now + waits.of_event, now + waits.of_webhook);
        // Asking takes no lock, and nearly always finds nothing.
        let waiting = concat!("SELECT name FROM webhooks", due!());
        let is_idle = reading!(self, |pool| {
            sqlx::query(waiting)
                .bind(now)
                .bind(of_event)
                .bind(of_webhook)
                .fetch_optional(pool)
                .await?
                .is_none()
        });
        if is_idle {
            return Ok(Vec::new());
        }
        let claim = concat!("UPDATE webhooks SET due_at = $4", due!(), " RETURNING *");
        writing!(self, |pool| {
            sqlx::query_as(claim).bind(now).bind(of_event).bind(of_webhook).bind(until).fetch_all(pool).await
        })
    }

    pub async fn due_deliveries(
        &self,
        webhook: &str,
        waits: LongestWaits,
        limit: i64,
    ) -> Result<Vec<Outgoing>> {
        let sql = concat!(
            "SELECT id, event_id, body, attempts FROM deliveries WHERE webhook = $3",
            delivery_is_due!(),
            " ORDER BY due_at, id LIMIT $4"
        );
        reading!(self, |pool| {
            let due = sqlx::query_as(sql).bind(now()).bind(now() + waits.of_event);
            due.bind(webhook).bind(limit).fetch_all(pool).await
        })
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
