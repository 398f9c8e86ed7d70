//! The list of who changed what.

use chrono::{DateTime, Utc};
use serde::Serialize;
use sqlx::{Database, Encode, Executor, FromRow, IntoArguments, QueryBuilder, Transaction, Type};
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
    /// The name of the model, dataset or key, or the id of a score or a stream.
    pub subject: String,
    #[schema(example = "version 3, in place of version 2; alpha from 0.01 to 0.05")]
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
    pub async fn audit_entries(
        &self,
        subject: Option<&str>,
        before: i64,
        limit: i64,
    ) -> Result<Vec<AuditEntry>> {
        reading!(self, |pool| {
            let mut query = QueryBuilder::new("SELECT * FROM audit WHERE id < ");
            query.push_bind(before);
            if let Some(subject) = subject {
                query.push(" AND subject = ").push_bind(subject);
            }
            query.push(" ORDER BY id DESC LIMIT ").push_bind(limit).build_query_as().fetch_all(pool).await
        })
    }
}
