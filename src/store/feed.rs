//! Scores and refusals in the order in which they were committed.

use sqlx::{FromRow, QueryBuilder};
use uuid::Uuid;

use super::{Pools, Refusal, Result, ScoreEntry, ScoreFilter, Store};

const LOCK_NOT_AVAILABLE: &str = "55P03";

#[derive(FromRow)]
pub struct Numbered<T> {
    pub number: i64,
    #[sqlx(flatten)]
    pub entry: T,
}

impl Store {
    /// The number up to which nothing more can appear. `None` if a writer is too slow to tell just now.
    pub async fn end_of_feed(&self) -> Result<Option<i64>> {
        let postgres = match &self.pools {
            Pools::Postgres(postgres) => postgres,
            Pools::Sqlite(super::Sqlite { readers, .. }) => {
                let sql = "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = 'feed'";
                return sqlx::query_scalar(sql).fetch_one(readers).await.map(Some);
            }
        };
        let mut transaction = postgres.handle().begin().await?;
        // New scores wait behind this request, so it gives up soon.
        let lock =
            "SET LOCAL lock_timeout = '200ms'; SELECT pg_advisory_xact_lock('feed'::regclass::oid::bigint)";
        match sqlx::raw_sql(lock).execute(&mut *transaction).await {
            Err(sqlx::Error::Database(error)) if error.code().as_deref() == Some(LOCK_NOT_AVAILABLE) => {
                return Ok(None);
            }
            locked => locked?,
        };
        let sql =
            "SELECT coalesce(pg_sequence_last_value(pg_get_serial_sequence('feed', 'number')::regclass), 0)";
        let end = sqlx::query_scalar(sql).fetch_one(&mut *transaction).await?;
        transaction.commit().await?;
        Ok(Some(end))
    }

    /// The first that match among the numbers after `after`, up to and with `end`.
    pub async fn feed(
        &self,
        filter: &ScoreFilter,
        (after, end): (i64, i64),
        limit: i64,
    ) -> Result<Vec<Numbered<ScoreEntry>>> {
        macro_rules! select_numbered {
            ($columns:expr, $table:literal) => {{
                // SQLite takes a cross join in the order in which it is written.
                let mut query = QueryBuilder::new(concat!(
                    "SELECT number, ",
                    $columns,
                    " FROM feed CROSS JOIN ",
                    $table,
                    " WHERE id = score_id AND number > "
                ));
                query.push_bind(after).push(" AND number <= ").push_bind(end);
                query
            }};
        }
        let mut entries: Vec<Numbered<ScoreEntry>> = reading!(self, |pool| {
            let mut query = select_numbered!(entry_columns!(), "scores");
            push_conditions!(query, filter);
            query.push(" ORDER BY number LIMIT ").push_bind(limit).build_query_as().fetch_all(pool).await
        })?;
        if filter.may_match_refusals() {
            let refusals: Vec<Numbered<Refusal>> = reading!(self, |pool| {
                let mut query = select_numbered!("refusals.*", "refusals");
                push_refusal_conditions!(query, filter, self.has_label());
                query.push(" ORDER BY number LIMIT ").push_bind(limit).build_query_as().fetch_all(pool).await
            })?;
            entries.extend(
                refusals.into_iter().map(|row| Numbered { number: row.number, entry: row.entry.into() }),
            );
        }
        entries.sort_by_key(|row| row.number);
        entries.truncate(limit as usize);
        Ok(entries)
    }

    /// Drops the numbers of what has been deleted, up to the first that is as new as `first_kept`.
    pub(super) async fn prune_feed(&self, first_kept: Uuid) -> Result<()> {
        let sql = "DELETE FROM feed WHERE number < coalesce((SELECT min(number) FROM feed WHERE score_id >= $1), $2)
                   AND NOT EXISTS (SELECT 1 FROM scores WHERE id = score_id)
                   AND NOT EXISTS (SELECT 1 FROM refusals WHERE id = score_id)";
        writing!(self, |pool| sqlx::query(sql).bind(first_kept).bind(i64::MAX).execute(pool).await.map(drop))
    }
}
