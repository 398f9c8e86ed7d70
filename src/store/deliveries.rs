//! The queue of events for webhooks. A process holds a webhook by a lease while it sends.
//!
//! A webhook is known by its secret too, since another may take its name during a turn.

use std::time::Duration;

use chrono::{DateTime, Utc};
use sqlx::FromRow;

use super::audit::audit;
use super::{Result, Store, Webhook};
use crate::runtime::clock::now;

#[derive(FromRow)]
pub struct Delivery {
    pub id: i64,
    pub event_id: String,
    pub kind: String,
    pub body: String,
    pub delivered: bool,
    pub attempts: i64,
    pub last_error: String,
    pub created_at: DateTime<Utc>,
}

#[derive(FromRow)]
pub struct Outgoing {
    pub id: i64,
    pub event_id: String,
    pub body: String,
    /// The attempts that reached the receiver and failed.
    pub refusals: i64,
}

pub struct Attempt {
    pub delivery: i64,
    /// `None` if it arrived.
    pub error: Option<String>,
    pub refusals: i64,
    /// When it arrived, or is to be sent again.
    pub due_at: DateTime<Utc>,
    /// The receiver has asked not to be called before this.
    pub paused_until: Option<DateTime<Utc>>,
}

/// What is due later than this was put off before the clock was set back, and is due now.
#[derive(Clone, Copy)]
pub struct LongestWaits {
    pub of_webhook: Duration,
    pub of_pause: Duration,
    pub of_event: Duration,
}

impl Store {
    /// Newest first.
    pub async fn deliveries(
        &self,
        webhook: &str,
        only_waiting: bool,
        before: i64,
        limit: i64,
    ) -> Result<Vec<Delivery>> {
        let sql = "SELECT * FROM deliveries WHERE webhook = $1 AND id < $2 AND NOT (delivered AND $4)
                   ORDER BY id DESC LIMIT $3";
        reading!(self, |pool| {
            sqlx::query_as(sql)
                .bind(webhook)
                .bind(before)
                .bind(limit)
                .bind(only_waiting)
                .fetch_all(pool)
                .await
        })
    }

    /// The webhooks that have something to send and that nobody holds. They are now held `until` then.
    pub async fn claim_webhooks(&self, until: DateTime<Utc>, waits: LongestWaits) -> Result<Vec<Webhook>> {
        // Three questions, since each is answered by an index however many events wait.
        macro_rules! due {
            () => {
                " WHERE off_reason = '' AND (due_at <= $1 OR due_at > $2)
                  AND (paused_until IS NULL OR paused_until <= $1 OR paused_until > $3) AND (
                  EXISTS (SELECT 1 FROM deliveries WHERE webhook = name AND NOT delivered AND refusals = 0) OR
                  EXISTS (SELECT 1 FROM deliveries WHERE webhook = name AND NOT delivered AND due_at <= $1) OR
                  EXISTS (SELECT 1 FROM deliveries WHERE webhook = name AND NOT delivered AND due_at > $4))"
            };
        }
        let now = now();
        let (of_webhook, of_pause, of_event) =
            (now + waits.of_webhook, now + waits.of_pause, now + waits.of_event);
        // Asking takes no lock, and nearly always finds nothing.
        let waiting = concat!("SELECT name FROM webhooks", due!());
        let is_idle = reading!(self, |pool| {
            let waiting = sqlx::query(waiting).bind(now).bind(of_webhook).bind(of_pause).bind(of_event);
            waiting.fetch_optional(pool).await?.is_none()
        });
        if is_idle {
            return Ok(Vec::new());
        }
        let claim = concat!("UPDATE webhooks SET due_at = $5", due!(), " RETURNING *");
        writing!(self, |pool| {
            let claim = sqlx::query_as(claim).bind(now).bind(of_webhook).bind(of_pause).bind(of_event);
            claim.bind(until).fetch_all(pool).await
        })
    }

    /// First those that were never refused, oldest first. None once the webhook is switched off.
    pub async fn due_deliveries(
        &self,
        webhook: &Webhook,
        waits: LongestWaits,
        limit: i64,
    ) -> Result<Vec<Outgoing>> {
        macro_rules! waiting {
            ($rest:literal) => {
                concat!(
                    "SELECT id, event_id, body, refusals FROM deliveries WHERE webhook = $1 AND NOT delivered
                     AND EXISTS (SELECT 1 FROM webhooks WHERE name = $1 AND secret = $2 AND off_reason = '') AND ",
                    $rest
                )
            };
        }
        let unrefused = waiting!("refusals = 0 ORDER BY id LIMIT $3");
        let refused = waiting!("refusals > 0 AND (due_at <= $4 OR due_at > $5) ORDER BY due_at, id LIMIT $3");
        let Webhook { name, secret, .. } = webhook;
        reading!(self, |pool| {
            let mut due =
                sqlx::query_as(unrefused).bind(name).bind(secret).bind(limit).fetch_all(pool).await?;
            if let room @ 1.. = limit - due.len() as i64 {
                let refused = sqlx::query_as(refused).bind(name).bind(secret).bind(room);
                due.extend(refused.bind(now()).bind(now() + waits.of_event).fetch_all(pool).await?);
            }
            Ok(due)
        })
    }

    /// Stores how attempts ended, and holds the webhook `until` then.
    pub async fn note_attempts(
        &self,
        webhook: &Webhook,
        attempts: &[Attempt],
        until: DateTime<Utc>,
    ) -> Result<()> {
        let renew = "UPDATE webhooks SET due_at = $3, paused_until = coalesce($4, paused_until)
                     WHERE name = $1 AND secret = $2";
        let paused_until = attempts.iter().filter_map(|attempt| attempt.paused_until).max();
        let attempted =
            "UPDATE deliveries SET attempts = attempts + 1, delivered = $2, due_at = $3, refusals = $4,
                         last_error = coalesce($5, last_error) WHERE id = $1 AND NOT delivered";
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let renew = sqlx::query(renew).bind(&webhook.name).bind(&webhook.secret).bind(until);
            renew.bind(paused_until).execute(&mut *transaction).await?;
            for Attempt { delivery, error, refusals, due_at, .. } in attempts {
                let update = sqlx::query(attempted).bind(delivery).bind(error.is_none()).bind(due_at);
                update.bind(refusals).bind(error).execute(&mut *transaction).await?;
            }
            transaction.commit().await
        })
    }

    /// It is free again at `due_at`.
    pub async fn release_webhook(
        &self,
        webhook: &Webhook,
        due_at: DateTime<Utc>,
        failures: i64,
    ) -> Result<()> {
        let sql = "UPDATE webhooks SET due_at = $3, failures = $4 WHERE name = $1 AND secret = $2";
        writing!(self, |pool| {
            let release = sqlx::query(sql).bind(&webhook.name).bind(&webhook.secret).bind(due_at);
            release.bind(failures).execute(pool).await.map(drop)
        })
    }

    /// False if the webhook has no such event waiting.
    pub async fn drop_delivery(&self, webhook: &str, event_id: &str, actor: &str) -> Result<bool> {
        let sql =
            "DELETE FROM deliveries WHERE webhook = $1 AND event_id = $2 AND NOT delivered RETURNING kind";
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let delete = sqlx::query_scalar::<_, String>(sql).bind(webhook).bind(event_id);
            let Some(kind) = delete.fetch_optional(&mut *transaction).await? else { return Ok(false) };
            audit(&mut transaction, actor, "delivery_dropped", webhook, &format!("{kind}, {event_id}"))
                .await?;
            transaction.commit().await?;
        });
        Ok(true)
    }

    pub async fn delete_deliveries_done_before(&self, time: DateTime<Utc>) -> Result<()> {
        let sql = "DELETE FROM deliveries WHERE delivered AND due_at < $1";
        writing!(self, |pool| sqlx::query(sql).bind(time).execute(pool).await.map(drop))
    }
}
