//! Webhooks, and the drifts that they have been told of.

use chrono::{DateTime, Utc};
use sqlx::FromRow;

use super::audit::audit;
use super::events::announce;
use super::{Result, Store};
use crate::records::Event;

#[derive(Clone, FromRow)]
pub struct Webhook {
    pub name: String,
    pub url: String,
    /// With commas between.
    pub events: String,
    /// Empty for all.
    pub model: String,
    pub secret: String,
    pub created_at: DateTime<Utc>,
    /// Since the last delivery that arrived.
    pub failures: i64,
    pub last_error: String,
}

impl Store {
    /// False if the name is taken.
    pub async fn create_webhook(&self, webhook: &Webhook, actor: &str) -> Result<bool> {
        let Webhook { name, url, events, model, secret, created_at, .. } = webhook;
        let sql = "INSERT INTO webhooks (name, url, events, model, secret, created_at, due_at)
                   VALUES ($1, $2, $3, $4, $5, $6, $6) ON CONFLICT (name) DO NOTHING";
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let insert = sqlx::query(sql).bind(name).bind(url).bind(events).bind(model).bind(secret);
            if insert.bind(created_at).execute(&mut *transaction).await?.rows_affected() == 0 {
                return Ok(false);
            }
            audit(&mut transaction, actor, "webhook_created", name, events).await?;
            transaction.commit().await?;
        });
        Ok(true)
    }

    pub async fn webhook(&self, name: &str) -> Result<Option<Webhook>> {
        let sql = "SELECT * FROM webhooks WHERE name = $1";
        reading!(self, |pool| sqlx::query_as(sql).bind(name).fetch_optional(pool).await)
    }

    /// By name.
    pub async fn webhooks(&self, after: &str, limit: i64) -> Result<Vec<Webhook>> {
        let sql = "SELECT * FROM webhooks WHERE name > $1 ORDER BY name LIMIT $2";
        reading!(self, |pool| sqlx::query_as(sql).bind(after).bind(limit).fetch_all(pool).await)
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
