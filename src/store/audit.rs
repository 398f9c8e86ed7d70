//! The list of who changed what.

use chrono::{DateTime, Utc};
use serde::Serialize;
use sqlx::{Database, Encode, Executor, FromRow, IntoArguments, Transaction, Type};
use utoipa::ToSchema;

use super::{Result, Store};
use crate::runtime::clock::now;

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

/// Adds to the audit list, in the transaction of the change itself.
pub(super) async fn audit<DB>(
    transaction: &mut Transaction<'_, DB>,
    actor: &str,
    action: &str,
    subject: &str,
    detail: &str,
) -> Result<()>
where
    DB: Database<Arguments: IntoArguments<DB>>,
    for<'c> &'c mut DB::Connection: Executor<'c, Database = DB>,
    for<'q> &'q str: Encode<'q, DB> + Type<DB>,
    for<'q> DateTime<Utc>: Encode<'q, DB> + Type<DB>,
{
    let sql = "INSERT INTO audit (created_at, actor, action, subject, detail) VALUES ($1, $2, $3, $4, $5)";
    let insert = sqlx::query(sql).bind(now()).bind(actor).bind(action).bind(subject).bind(detail);
    insert.execute(&mut **transaction).await.map(drop)
}

impl Store {
    /// Newest first.
    pub async fn audit_entries(&self, before: i64, limit: i64) -> Result<Vec<AuditEntry>> {
        let sql = "SELECT * FROM audit WHERE id < $1 ORDER BY id DESC LIMIT $2";
        reading!(self, |pool| sqlx::query_as(sql).bind(before).bind(limit).fetch_all(pool).await)
    }
}
