//! The list of who changed what. `audit!` writes to it.

use chrono::{DateTime, Utc};
use serde::Serialize;
use sqlx::FromRow;
use utoipa::ToSchema;

use super::{Result, Store};

#[derive(FromRow, Serialize, ToSchema)]
pub struct AuditEntry {
    pub id: i64,
    pub created_at: DateTime<Utc>,
    /// The key's name. Empty for the service itself, and while it has no keys.
    pub actor: String,
    #[schema(example = "version_activated")]
    pub action: String,
    /// The name of the model, dataset or key, or a score's id.
    pub subject: String,
    #[schema(example = "version 3")]
    pub detail: String,
}

impl Store {
    /// Newest first.
    pub async fn audit_entries(&self, before: i64, limit: i64) -> Result<Vec<AuditEntry>> {
        let sql = "SELECT * FROM audit WHERE id < $1 ORDER BY id DESC LIMIT $2";
        reading!(self, |pool| sqlx::query_as(sql).bind(before).bind(limit).fetch_all(pool).await)
    }
}
