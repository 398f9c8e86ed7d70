//! Recorded scores.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use plumbline_core::{Measurement, stored};
use serde::{Deserialize, Serialize};
use sqlx::{FromRow, QueryBuilder};
use utoipa::ToSchema;
use uuid::Uuid;

use super::audit::audit;
use super::events::announce;
use super::{Result, Sizing, Store};
use crate::records::{Event, EventKind, Record};
use crate::runtime::clock::{ScoreId, first_id_at};

/// A score without its diagnostics. A refused run has the verdict `error`, its code as `cause`, and 0 for each figure.
#[derive(Default, FromRow, Serialize, ToSchema)]
pub struct ScoreEntry {
    #[schema(value_type = String)]
    pub id: Uuid,
    pub model: String,
    pub version: i64,
    pub passed: bool,
    pub verdict: String,
    pub p_value: f64,
    pub log10_p: f64,
    pub alpha: f64,
    pub summary: String,
    pub likely_fault: String,
    /// For a failure: the broken limit, or else the known fault, or else the signal that leads.
    pub cause: String,
    /// An operator's: `good`, `bad` or empty.
    pub mark: String,
    /// The fault that an operator found.
    pub fault: String,
    /// The run's `id`, file name or entry in a table's run column.
    pub run: String,
    pub serial: String,
    pub station: String,
    pub request_id: String,
    /// The name of the key that asked for it.
    pub key_name: String,
    #[sqlx(json)]
    pub labels: BTreeMap<String, String>,
    pub created_at: DateTime<Utc>,
    /// Whether it holds the samples around an alarm, and so is no unit.
    #[serde(rename = "episode")]
    pub is_episode: bool,
    /// Whether it was marked bad, and a key that is no admin's has changed that.
    #[serde(rename = "disputed")]
    pub is_disputed: bool,
    #[serde(skip)]
    pub order_id: Option<Uuid>,
}

impl ScoreEntry {
    /// In the order of all scores.
    pub fn place(&self) -> Uuid {
        self.order_id.unwrap_or(self.id)
    }
}

pub struct NewScore {
    pub entry: ScoreEntry,
    pub record: Vec<u8>,
    /// The score that is to go when this one is stored.
    replaces: Option<Uuid>,
    measurements: Vec<Measurement>,
    /// The quantity and the value of each limit that could be measured.
    values: Vec<(i64, f64)>,
}

impl NewScore {
    /// `quantities` are those of the version's limits.
    pub fn new(ScoreId { id, order_id }: ScoreId, record: Record, quantities: &[i64]) -> Self {
        let score = &record.score;
        let entry = ScoreEntry {
            id,
            model: score.model.clone(),
            version: score.version,
            passed: score.passed,
            verdict: score.verdict.name().to_owned(),
            p_value: score.p_value,
            log10_p: score.log10_p,
            alpha: score.alpha,
            summary: score.summary.clone(),
            likely_fault: score.likely_fault.clone(),
            cause: score.cause().to_owned(),
            mark: String::new(),
            fault: String::new(),
            run: score.run.clone(),
            serial: score.serial.clone(),
            station: score.station.clone(),
            request_id: score.request_id.clone(),
            key_name: score.key_name.clone(),
            labels: score.labels.clone(),
            created_at: score.created_at,
            is_episode: record.is_episode,
            is_disputed: false,
            order_id,
        };
        let measured =
            quantities.iter().zip(&score.measurements).filter(|(_, measurement)| measurement.measured);
        let values = measured.map(|(&quantity, measurement)| (quantity, measurement.value)).collect();
        Self {
            entry,
            measurements: score.measurements.clone(),
            values,
            replaces: None,
            record: stored::to_bytes(&record),
        }
    }

    pub fn replacing(self, replaces: Option<Uuid>) -> Self {
        Self { replaces, ..self }
    }

    /// Whether one insert is sure to store all of it.
    fn is_plain(&self) -> bool {
        self.entry.passed
            && self.entry.serial.is_empty()
            && self.entry.labels.is_empty()
            && self.measurements.is_empty()
            && self.replaces.is_none()
    }

    fn failure(&self) -> Option<Event> {
        #[derive(Serialize)]
        struct Failure<'a> {
            #[serde(flatten)]
            entry: &'a ScoreEntry,
            measurements: &'a [Measurement],
        }
        let Self { entry, measurements, .. } = self;
        (!entry.passed)
            .then(|| Event::new(EventKind::ScoreFailed, &entry.model, Failure { entry, measurements }))
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Mark {
    Good,
    Bad,
}

impl Mark {
    pub fn name(self) -> &'static str {
        if self == Self::Good { "good" } else { "bad" }
    }
}

impl Store {
    /// Writes all or none, and returns the ids of those whose `request_id` was new.
    pub async fn insert_scores(&self, scores: &[&NewScore]) -> Result<Vec<Uuid>> {
        let bytes = scores.iter().map(|score| score.record.len()).sum();
        self.promptly(bytes, self.insert_rows(scores, bytes)).await
    }

    async fn insert_rows(&self, scores: &[&NewScore], bytes: usize) -> Result<Vec<Uuid>> {
        /// Skips a repeated `request_id`, and a second first attempt of a serial.
        const UNLESS_TAKEN: &str = " ON CONFLICT DO NOTHING RETURNING id";
        const DELETE_REPLACED: &str =
            "DELETE FROM scores WHERE id = $1 AND mark = '' AND NOT is_disputed RETURNING verdict, is_retest";
        writing!(self, |pool| {
            let pool = pool.for_bytes(bytes);
            // One statement spares two round trips.
            if scores.iter().all(|score| score.is_plain()) {
                return insert_scores!(scores, are_retests: false)
                    .push(UNLESS_TAKEN)
                    .build_query_scalar()
                    .fetch_all(pool)
                    .await;
            }
            let mut transaction = pool.begin().await?;
            let mut ids: Vec<Uuid> = insert_scores!(scores, are_retests: false)
                .push(UNLESS_TAKEN)
                .build_query_scalar()
                .fetch_all(&mut *transaction)
                .await?;
            let is_retest =
                |score: &&&NewScore| !score.entry.serial.is_empty() && !ids.contains(&score.entry.id);
            let retests: Vec<&NewScore> = scores.iter().filter(is_retest).copied().collect();
            if !retests.is_empty() {
                let stored: Vec<Uuid> = insert_scores!(retests, are_retests: true)
                    .push(UNLESS_TAKEN)
                    .build_query_scalar()
                    .fetch_all(&mut *transaction)
                    .await?;
                ids.extend(stored);
            }
            let new = || scores.iter().filter(|score| ids.contains(&score.entry.id));
            for (entry, earlier) in new().filter_map(|score| Some((&score.entry, score.replaces?))) {
                let replaced: Option<(String, bool)> =
                    sqlx::query_as(DELETE_REPLACED).bind(earlier).fetch_optional(&mut *transaction).await?;
                let Some((verdict, is_retest)) = replaced else { continue };
                let inherit = sqlx::query("UPDATE scores SET is_retest = $2 WHERE id = $1").bind(entry.id);
                inherit.bind(is_retest).execute(&mut *transaction).await?;
                let detail = format!("serial `{}`, verdict {verdict}, by score {}", entry.serial, entry.id);
                audit(&mut transaction, &entry.key_name, "score_replaced", &earlier.to_string(), &detail)
                    .await?;
            }

            let labels: Vec<_> = new()
                .flat_map(|score| score.entry.labels.iter().map(|label| (score.entry.id, label)))
                .collect();
            if !labels.is_empty() {
                let mut insert = QueryBuilder::new("INSERT INTO score_labels (score_id, name, value) ");
                insert.push_values(labels, |mut row, (id, (name, value))| {
                    row.push_bind(id).push_bind(name).push_bind(value);
                });
                insert.build().persistent(false).execute(&mut *transaction).await?;
            }
            let measured = new().flat_map(|score| score.values.iter().map(|value| (&score.entry, value)));
            let measured: Vec<_> = measured.collect();
            if !measured.is_empty() {
                let mut insert =
                    QueryBuilder::new("INSERT INTO measurements (score_id, quantity, model, value) ");
                insert.push_values(measured, |mut row, (entry, &(quantity, value))| {
                    row.push_bind(entry.id).push_bind(quantity).push_bind(&entry.model).push_bind(value);
                });
                insert.build().persistent(false).execute(&mut *transaction).await?;
            }
            let failures: Vec<Event> = new().filter_map(|score| score.failure()).collect();
            announce(&mut transaction, &failures).await?;
            transaction.commit().await?;
            Ok(ids)
        })
    }

    /// Its size, and the record itself unless that is over `most_bytes`.
    pub async fn score_record(&self, id: Uuid, most_bytes: i64) -> Result<Option<(i64, Option<Vec<u8>>)>> {
        let sql = "SELECT CAST(length(record) AS bigint), CASE WHEN length(record) <= $2 THEN record END FROM scores WHERE id = $1";
        reading!(self, |pool| sqlx::query_as(sql).bind(id).bind(most_bytes).fetch_optional(pool).await)
    }

    pub async fn score_record_of_request(&self, model: &str, request_id: &str) -> Result<Vec<u8>> {
        let sql = "SELECT record FROM scores WHERE model = $1 AND request_id = $2 AND request_id <> ''";
        reading!(self, |pool| sqlx::query_scalar(sql).bind(model).bind(request_id).fetch_one(pool).await)
    }

    pub async fn score_id_of_request(&self, model: &str, request_id: &str) -> Result<Option<Uuid>> {
        let sql = "SELECT id FROM scores WHERE model = $1 AND request_id = $2 AND request_id <> ''";
        reading!(self, |pool| sqlx::query_scalar(sql).bind(model).bind(request_id).fetch_optional(pool).await)
    }

    pub async fn score_entry(&self, id: Uuid) -> Result<Option<ScoreEntry>> {
        let sql = concat!("SELECT ", entry_columns!(), " FROM scores WHERE id = $1");
        reading!(self, |pool| sqlx::query_as(sql).bind(id).fetch_optional(pool).await)
    }

    /// False if there is no such score.
    pub async fn delete_score(&self, id: Uuid, actor: &str) -> Result<bool> {
        let delete =
            "DELETE FROM scores WHERE id = $1 RETURNING model, serial, NOT is_retest AND NOT is_episode";
        let promote = "UPDATE scores SET is_retest = false WHERE id = (SELECT id FROM scores
                       WHERE serial <> '' AND serial = $2 AND model = $1 AND is_retest ORDER BY id LIMIT 1)";
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let deleted: Option<(String, String, bool)> =
                sqlx::query_as(delete).bind(id).fetch_optional(&mut *transaction).await?;
            let Some((model, serial, was_first_attempt)) = deleted else { return Ok(false) };
            if was_first_attempt {
                sqlx::query(promote).bind(model).bind(serial).execute(&mut *transaction).await?;
            }
            audit(&mut transaction, actor, "score_deleted", &id.to_string(), "").await?;
            transaction.commit().await?;
        });
        Ok(true)
    }

    /// A few at a time, so that new scores need not wait. Those with a mark stay, since they guard retraining.
    /// Returns how many.
    pub async fn delete_some_scores_before(&self, time: DateTime<Utc>) -> Result<u64> {
        let sql = "DELETE FROM scores WHERE id IN
            (SELECT id FROM scores WHERE id < $1 AND mark = '' AND NOT is_disputed ORDER BY id LIMIT 500)";
        let first_kept = first_id_at(time.timestamp_millis());
        Ok(writing!(self, |pool| sqlx::query(sql).bind(first_kept).execute(pool).await?.rows_affected()))
    }
}
