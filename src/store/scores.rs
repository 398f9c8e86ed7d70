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
use super::{Pools, Result, Sizing, Store};
use crate::records::{Event, EventKind, Record};
use crate::runtime::clock::{self, ScoreId};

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
    /// Which of the unit's several screws or joints, or empty.
    pub position: String,
    /// `good` or `bad` for a check with a master part, and empty for a unit.
    pub master: String,
    pub request_id: String,
    /// The name of the key that asked for it.
    pub key_name: String,
    #[sqlx(json)]
    pub labels: BTreeMap<String, String>,
    pub created_at: DateTime<Utc>,
    /// When the test was made.
    #[serde(rename = "tested_at", serialize_with = "as_time")]
    #[schema(value_type = DateTime<Utc>)]
    pub time_id: Uuid,
    /// Whether it is of endless monitoring, and so is no unit.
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

    pub fn tested_at(&self) -> DateTime<Utc> {
        clock::time_of(self.time_id)
    }

    pub(super) fn tested_id(&self) -> Option<Uuid> {
        Some(self.time_id).filter(|time_id| *time_id != self.id)
    }

    /// For a master part: whether it got the verdict that it should. One that was refused did not.
    pub fn is_as_expected(&self) -> bool {
        self.verdict != "error" && self.passed == (self.master == Mark::Good.name())
    }

    /// What the audit list keeps of one that goes.
    pub(super) fn in_words(&self) -> String {
        let names = [
            ("serial", &self.serial),
            ("position", &self.position),
            ("station", &self.station),
            ("master", &self.master),
            ("mark", &self.mark),
        ];
        let names = names
            .iter()
            .filter(|(_, value)| !value.is_empty())
            .map(|(name, value)| format!("{name} `{value}`, "));
        let time = self.tested_at().to_rfc3339_opts(chrono::SecondsFormat::Secs, true);
        format!(
            "{}verdict {}, model {}, version {}, tested at {time}",
            names.collect::<String>(),
            self.verdict,
            self.model,
            self.version
        )
    }
}

fn as_time<S: serde::Serializer>(time_id: &Uuid, serializer: S) -> std::result::Result<S::Ok, S::Error> {
    clock::time_of(*time_id).serialize(serializer)
}

pub struct NewScore {
    pub entry: ScoreEntry,
    pub record: Vec<u8>,
    /// The score that is to go when this one is stored.
    replaces: Option<Uuid>,
    measurements: Vec<Measurement>,
    /// The quantity and the value of each limit that could be measured.
    values: Vec<(i64, f64)>,
    is_partial: bool,
}

/// A row that has been deleted.
#[derive(FromRow)]
struct Deleted {
    #[sqlx(flatten)]
    entry: ScoreEntry,
    is_retest: bool,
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
            position: score.position.clone(),
            master: score.master.clone(),
            time_id: clock::at_time(id, score.tested_at),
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
            is_partial: record.is_partial,
            replaces: record.replaces,
            record: stored::to_bytes(&record),
        }
    }

    /// Whether one insert is sure to store all of it.
    fn is_plain(&self) -> bool {
        self.entry.passed
            && self.entry.master.is_empty()
            && self.entry.serial.is_empty()
            && self.entry.labels.is_empty()
            && self.measurements.is_empty()
            && self.replaces.is_none()
    }

    /// Two groups in this order cannot deadlock on their unique keys. A unit's attempts keep their own order.
    fn locked_key(&self) -> (&str, &str, &str) {
        let entry = &self.entry;
        (
            &entry.model,
            &entry.serial,
            if entry.serial.is_empty() { &entry.request_id } else { &entry.position },
        )
    }

    fn failure(&self) -> Option<Event> {
        #[derive(Serialize)]
        struct Failure<'a> {
            #[serde(flatten)]
            entry: &'a ScoreEntry,
            measurements: &'a [Measurement],
        }
        let Self { entry, measurements, .. } = self;
        let (kind, has_failed) = match entry.master.is_empty() {
            true => (EventKind::ScoreFailed, !entry.passed),
            false => (EventKind::MasterFailed, !entry.is_as_expected()),
        };
        has_failed.then(|| Event::new(kind, &entry.model, Failure { entry, measurements }))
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
        let mut scores = scores.to_vec();
        // Only there can two groups be written at once. SQLite numbers the feed in the order of the rows.
        if matches!(self.pools, Pools::Postgres(_)) {
            scores.sort_by_key(|score| score.locked_key());
        }
        self.promptly(bytes, self.insert_rows(&scores, bytes)).await
    }

    async fn insert_rows(&self, scores: &[&NewScore], bytes: usize) -> Result<Vec<Uuid>> {
        /// Skips a repeated `request_id`, and a second first attempt of a serial.
        const UNLESS_TAKEN: &str = " ON CONFLICT DO NOTHING RETURNING id";
        /// A relay keeps both, and leaves it to its server.
        const DELETE_REPLACED: &str = concat!(
            "DELETE FROM scores WHERE id = $1 AND mark = '' AND NOT is_disputed AND NOT EXISTS (SELECT 1 FROM outbox)
             RETURNING is_retest, ",
            entry_columns!()
        );
        /// A wrong clock must not raise the yield, so a pass never takes the place of a failure.
        const DEMOTE_LATER: &str = concat!(
            "UPDATE scores SET is_retest = true WHERE model = $1 AND serial = $2 AND position = $3
             AND serial <> '' AND NOT is_episode AND NOT is_retest AND master = '' AND ",
            time_id!(),
            " > $4 AND (passed OR NOT $5) RETURNING id"
        );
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
            let mut retest_ids: Vec<Uuid> = Vec::new();
            if !retests.is_empty() {
                retest_ids = insert_scores!(retests, are_retests: true)
                    .push(UNLESS_TAKEN)
                    .build_query_scalar()
                    .fetch_all(&mut *transaction)
                    .await?;
                ids.extend(&retest_ids);
            }
            let new = || scores.iter().filter(|score| ids.contains(&score.entry.id));
            for (entry, earlier) in new().filter_map(|score| Some((&score.entry, score.replaces?))) {
                let replaced: Option<Deleted> =
                    sqlx::query_as(DELETE_REPLACED).bind(earlier).fetch_optional(&mut *transaction).await?;
                let Some(Deleted { entry: replaced, is_retest }) = replaced else { continue };
                retest_ids.retain(|id| is_retest || *id != entry.id);
                let inherit = sqlx::query("UPDATE scores SET is_retest = $2 WHERE id = $1").bind(entry.id);
                inherit.bind(is_retest).execute(&mut *transaction).await?;
                let detail = format!("{}, by score {}", replaced.in_words(), entry.id);
                audit(&mut transaction, &entry.key_name, "score_replaced", &earlier.to_string(), &detail)
                    .await?;
            }
            // An attempt that arrives late, as from a relay, may have been the unit's first.
            for NewScore { entry, .. } in new().filter(|score| score.entry.tested_id().is_some()) {
                if !retest_ids.contains(&entry.id) {
                    continue;
                }
                let demote = sqlx::query_scalar(DEMOTE_LATER).bind(&entry.model).bind(&entry.serial);
                let demote = demote.bind(&entry.position).bind(entry.time_id).bind(entry.passed);
                let Some::<Uuid>(later) = demote.fetch_optional(&mut *transaction).await? else { continue };
                let promote = sqlx::query("UPDATE scores SET is_retest = false WHERE id = $1");
                promote.bind(entry.id).execute(&mut *transaction).await?;
                let discount = sqlx::query("UPDATE measurements SET is_retest = true WHERE score_id = $1");
                discount.bind(later).execute(&mut *transaction).await?;
                retest_ids.retain(|id| *id != entry.id);
                retest_ids.push(later);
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
            let measured = new().flat_map(|score| score.values.iter().map(move |value| (score, value)));
            let measured: Vec<_> = measured.collect();
            if !measured.is_empty() {
                let mut insert = QueryBuilder::new(
                    "INSERT INTO measurements (score_id, quantity, model, value, time_id, is_of_whole_unit, is_retest) ",
                );
                insert.push_values(
                    measured,
                    |mut row, (NewScore { entry, is_partial, .. }, &(quantity, value))| {
                        row.push_bind(entry.id).push_bind(quantity).push_bind(&entry.model).push_bind(value);
                        row.push_bind(entry.time_id).push_bind(!is_partial && entry.master.is_empty());
                        row.push_bind(retest_ids.contains(&entry.id));
                    },
                );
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
        let delete = concat!("DELETE FROM scores WHERE id = $1 RETURNING is_retest, ", entry_columns!());
        let promote = "UPDATE scores SET is_retest = false WHERE id = (SELECT id FROM scores WHERE serial <> '' AND serial = $2
                       AND model = $1 AND position = $3 AND is_retest ORDER BY coalesce(tested_id, id) LIMIT 1) RETURNING id";
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let deleted = sqlx::query_as(delete).bind(id).fetch_optional(&mut *transaction).await?;
            let Some(Deleted { entry, is_retest }) = deleted else { return Ok(false) };
            if !is_retest && !entry.is_episode && entry.master.is_empty() {
                let promote =
                    sqlx::query_scalar(promote).bind(&entry.model).bind(&entry.serial).bind(&entry.position);
                let first: Option<Uuid> = promote.fetch_optional(&mut *transaction).await?;
                let count = sqlx::query("UPDATE measurements SET is_retest = false WHERE score_id = $1");
                count.bind(first).execute(&mut *transaction).await?;
            }
            audit(&mut transaction, actor, "score_deleted", &id.to_string(), &entry.in_words()).await?;
            transaction.commit().await?;
        });
        Ok(true)
    }
}
