//! Webhooks, and the drifts that they have been told of.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use sqlx::FromRow;
use utoipa::ToSchema;

use super::audit::audit;
use super::events::announce;
use super::{Result, Store};
use crate::records::Event;
use crate::runtime::clock::now;

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema, sqlx::Type)]
#[serde(rename_all = "snake_case")]
#[sqlx(type_name = "text", rename_all = "snake_case")]
pub enum WebhookFormat {
    /// `{type, timestamp, data}`, for programs.
    #[default]
    Standard,
    /// `{text}`, for a chat.
    Text,
}

#[derive(FromRow)]
pub struct Webhook {
    pub name: String,
    pub url: String,
    /// With commas between.
    pub events: String,
    /// Empty for all.
    pub model: String,
    pub secret: String,
    pub created_at: DateTime<Utc>,
    pub format: WebhookFormat,
    /// Empty while it is on.
    pub off_reason: String,
    /// How often in a row the receiver has been unreachable or overloaded.
    pub failures: i64,
}

/// With the state of its events that have not arrived.
#[derive(FromRow)]
pub struct WebhookEntry {
    #[sqlx(flatten)]
    pub webhook: Webhook,
    pub waiting: i64,
    pub failed_attempts: i64,
    pub last_error: String,
}

/// A receiver that cannot be reached comes first among the errors, as that holds up all events.
macro_rules! entries {
    ($rest:literal) => {
        concat!(
            "SELECT webhooks.*,
             (SELECT count(*) FROM deliveries WHERE webhook = name AND NOT delivered) AS waiting,
             (SELECT CAST(coalesce(sum(attempts), 0) AS bigint) FROM deliveries WHERE webhook = name AND NOT delivered)
             AS failed_attempts,
             coalesce((SELECT last_error FROM deliveries WHERE webhook = name AND NOT delivered AND attempts > 0
                       ORDER BY refusals > 0, id DESC LIMIT 1), '') AS last_error
             FROM webhooks ",
            $rest
        )
    };
}

impl Store {
    /// False if the name is taken.
    pub async fn create_webhook(&self, webhook: &Webhook, actor: &str) -> Result<bool> {
        let Webhook { name, url, events, model, secret, created_at, format, .. } = webhook;
        let sql = "INSERT INTO webhooks (name, url, events, model, secret, created_at, due_at, format)
                   VALUES ($1, $2, $3, $4, $5, $6, $6, $7) ON CONFLICT (name) DO NOTHING";
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let insert = sqlx::query(sql).bind(name).bind(url).bind(events).bind(model).bind(secret);
            if insert.bind(created_at).bind(format).execute(&mut *transaction).await?.rows_affected() == 0 {
                return Ok(false);
            }
            audit(&mut transaction, actor, "webhook_created", name, events).await?;
            transaction.commit().await?;
        });
        Ok(true)
    }

    pub async fn webhook(&self, name: &str) -> Result<Option<WebhookEntry>> {
        let sql = entries!("WHERE name = $1");
        reading!(self, |pool| sqlx::query_as(sql).bind(name).fetch_optional(pool).await)
    }

    /// By name.
    pub async fn webhooks(&self, after: &str, limit: i64) -> Result<Vec<WebhookEntry>> {
        let sql = entries!("WHERE name > $1 ORDER BY name LIMIT $2");
        reading!(self, |pool| sqlx::query_as(sql).bind(after).bind(limit).fetch_all(pool).await)
    }

    /// Off for a reason, or else on. Either way, its waiting events are due as soon as it is on.
    pub async fn switch_webhook(&self, name: &str, off_reason: Option<&str>, actor: &str) -> Result<()> {
        let switch = "UPDATE webhooks SET off_reason = $2, paused_until = NULL, failures = 0 WHERE name = $1";
        let hurry = "UPDATE deliveries SET due_at = $2 WHERE webhook = $1 AND NOT delivered AND due_at > $2";
        let action = if off_reason.is_some() { "webhook_disabled" } else { "webhook_enabled" };
        let reason = off_reason.unwrap_or_default();
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            if sqlx::query(switch).bind(name).bind(reason).execute(&mut *transaction).await?.rows_affected()
                > 0
            {
                sqlx::query(hurry).bind(name).bind(now()).execute(&mut *transaction).await?;
                audit(&mut transaction, actor, action, name, reason).await?;
            }
            transaction.commit().await
        })
    }

    /// With its deliveries. False if there is no such webhook.
    pub async fn delete_webhook(&self, name: &str, actor: &str) -> Result<bool> {
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let delete = sqlx::query("DELETE FROM webhooks WHERE name = $1").bind(name);
            if delete.execute(&mut *transaction).await?.rows_affected() == 0 {
                return Ok(false);
            }
            audit(&mut transaction, actor, "webhook_deleted", name, "").await?;
            transaction.commit().await?;
        });
        Ok(true)
    }

    /// The names and active versions of the models whose drift a webhook wants to hear of.
    pub async fn models_watched_for_drift(&self) -> Result<Vec<(String, i64)>> {
        let sql = "SELECT name, active_version FROM models WHERE active_version > 0 AND EXISTS
                   (SELECT 1 FROM webhooks WHERE events LIKE '%drift.started%' AND webhooks.model IN ('', models.name))";
        reading!(self, |pool| sqlx::query_as(sql).fetch_all(pool).await)
    }

    pub async fn drifting_stations(&self, model: &str, version: i64) -> Result<Vec<String>> {
        let sql = "SELECT station FROM drifts WHERE model = $1 AND version = $2";
        reading!(self, |pool| sqlx::query_scalar(sql).bind(model).bind(version).fetch_all(pool).await)
    }

    /// Announces `event`, unless another process has.
    pub async fn start_drift(&self, version: i64, station: &str, event: Event) -> Result<()> {
        let sql = "INSERT INTO drifts (model, version, station) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING";
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let insert = sqlx::query(sql).bind(&event.model).bind(version).bind(station);
            if insert.execute(&mut *transaction).await?.rows_affected() > 0 {
                announce(&mut transaction, &[event]).await?;
            }
            transaction.commit().await
        })
    }

    pub async fn end_drift(&self, model: &str, version: i64, station: &str) -> Result<()> {
        let sql = "DELETE FROM drifts WHERE model = $1 AND version = $2 AND station = $3";
        writing!(self, |pool| sqlx::query(sql)
            .bind(model)
            .bind(version)
            .bind(station)
            .execute(pool)
            .await
            .map(drop))
    }
}
