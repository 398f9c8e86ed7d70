//! Runs that named a unit or a station, and got no verdict.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use sqlx::types::Json;
use sqlx::{FromRow, QueryBuilder};
use uuid::Uuid;

use super::audit::audit;
use super::{Pools, Result, ScoreEntry, ScoreFilter, ScoreKinds, Store};

const ROWS_A_STATEMENT: usize = 500;

#[derive(FromRow)]
pub struct Refusal {
    pub id: Uuid,
    /// Its place in the order of scores.
    pub order_id: Uuid,
    pub model: String,
    /// As asked for, or 0 for the active one.
    pub version: i64,
    pub code: String,
    pub detail: String,
    pub run: String,
    pub serial: String,
    pub station: String,
    pub position: String,
    pub master: String,
    /// As in a score's row.
    pub tested_id: Option<Uuid>,
    pub request_id: String,
    pub key_name: String,
    #[sqlx(json)]
    pub labels: BTreeMap<String, String>,
    pub created_at: DateTime<Utc>,
}

impl From<Refusal> for ScoreEntry {
    fn from(refusal: Refusal) -> Self {
        Self {
            id: refusal.id,
            model: refusal.model,
            version: refusal.version,
            passed: false,
            verdict: "error".to_owned(),
            summary: refusal.detail,
            cause: refusal.code,
            run: refusal.run,
            serial: refusal.serial,
            station: refusal.station,
            position: refusal.position,
            master: refusal.master,
            time_id: refusal.tested_id.unwrap_or(refusal.id),
            request_id: refusal.request_id,
            key_name: refusal.key_name,
            labels: refusal.labels,
            created_at: refusal.created_at,
            order_id: Some(refusal.order_id),
            ..Self::default()
        }
    }
}

impl ScoreFilter {
    /// A refusal has not passed, and has no mark.
    pub(super) fn may_match_refusals(&self) -> bool {
        self.with_refusals
            && [self.passed, self.marked, self.disputed].iter().all(|wanted| *wanted != Some(true))
            && self.mark.is_none()
            && self.fault.is_none()
            && matches!(self.kinds, ScoreKinds::Units | ScoreKinds::Masters | ScoreKinds::Tests)
    }
}

impl Store {
    pub async fn insert_refusals(&self, refusals: &[Refusal]) -> Result<()> {
        for refusals in refusals.chunks(ROWS_A_STATEMENT) {
            writing!(self, |pool| {
                let mut insert = QueryBuilder::new(
                    "INSERT INTO refusals (id, order_id, model, version, code, detail, run, serial, station,
                     request_id, key_name, labels, created_at, position, master, tested_id) ",
                );
                insert.push_values(refusals, |mut row, refusal| {
                    row.push_bind(refusal.id).push_bind(refusal.order_id).push_bind(&refusal.model);
                    row.push_bind(refusal.version).push_bind(&refusal.code).push_bind(&refusal.detail);
                    row.push_bind(&refusal.run).push_bind(&refusal.serial).push_bind(&refusal.station);
                    row.push_bind(&refusal.request_id).push_bind(&refusal.key_name);
                    row.push_bind(Json(&refusal.labels)).push_bind(refusal.created_at);
                    row.push_bind(&refusal.position).push_bind(&refusal.master).push_bind(refusal.tested_id);
                });
                insert.push(" ON CONFLICT DO NOTHING").build().persistent(false).execute(pool).await?;
            });
        }
        Ok(())
    }

    /// Newest first.
    pub(super) async fn refusals(&self, filter: &ScoreFilter, limit: i64) -> Result<Vec<Refusal>> {
        if !filter.may_match_refusals() {
            return Ok(Vec::new());
        }
        let (before, filter) =
            (filter.before.unwrap_or(Uuid::max()), ScoreFilter { before: None, ..filter.clone() });
        reading!(self, |pool| {
            let mut query = QueryBuilder::new("SELECT * FROM refusals WHERE order_id < ");
            query.push_bind(before);
            push_refusal_conditions!(query, filter, self.has_label());
            query
                .push(" ORDER BY order_id DESC LIMIT ")
                .push_bind(limit)
                .build_query_as()
                .fetch_all(pool)
                .await
        })
    }

    pub async fn count_refusals(&self, filter: &ScoreFilter) -> Result<i64> {
        if !filter.may_match_refusals() {
            return Ok(0);
        }
        reading!(self, |pool| {
            let mut query = QueryBuilder::new("SELECT count(*) FROM refusals WHERE true");
            push_refusal_conditions!(query, filter, self.has_label());
            query.build_query_scalar().fetch_one(pool).await
        })
    }

    /// The start of a condition on a label, up to its name.
    pub(super) fn has_label(&self) -> &'static str {
        match self.pools {
            Pools::Postgres(_) => " AND EXISTS (SELECT 1 FROM jsonb_each_text(labels) WHERE key = ",
            Pools::Sqlite(_) => " AND EXISTS (SELECT 1 FROM json_each(labels) WHERE key = ",
        }
    }

    pub async fn refusal(&self, id: Uuid) -> Result<Option<Refusal>> {
        let sql = "SELECT * FROM refusals WHERE id = $1";
        reading!(self, |pool| sqlx::query_as(sql).bind(id).fetch_optional(pool).await)
    }

    /// False if there is no such refusal.
    pub async fn delete_refusal(&self, id: Uuid, actor: &str) -> Result<bool> {
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let delete = sqlx::query_as("DELETE FROM refusals WHERE id = $1 RETURNING *").bind(id);
            let Some::<Refusal>(refusal) = delete.fetch_optional(&mut *transaction).await? else {
                return Ok(false);
            };
            let detail = ScoreEntry::from(refusal).in_words();
            audit(&mut transaction, actor, "score_deleted", &id.to_string(), &detail).await?;
            transaction.commit().await?;
        });
        Ok(true)
    }
}
