//! Deletes what has grown too old.

use chrono::{DateTime, SecondsFormat, TimeDelta, Utc};
use sqlx::QueryBuilder;
use uuid::Uuid;

use super::audit::audit;
use super::{Result, ScoreFilter, Sizing, Store};
use crate::runtime::clock::{first_id_at, time_of};

/// A sweep waits until something is overdue by a hundredth of its keeping time, or by this. A busy line would otherwise
/// add to the audit list every few seconds.
const LONGEST_GRACE: TimeDelta = TimeDelta::hours(1);

#[derive(Clone, Copy)]
pub struct Expiry {
    pub now: DateTime<Utc>,
    pub kept_for: TimeDelta,
}

impl Expiry {
    pub fn time(self) -> DateTime<Utc> {
        self.now - self.kept_for
    }

    pub fn is_overdue(self, id: Uuid) -> bool {
        time_of(id) < self.time() - (self.kept_for / 100).min(LONGEST_GRACE)
    }

    fn first_kept(self) -> Uuid {
        first_id_at(self.time().timestamp_millis())
    }

    /// For the audit list.
    fn in_words(self, what: &str, ids: &[Uuid], flag: &str) -> String {
        let [first, last] = [ids.iter().min(), ids.iter().max()]
            .map(|id| time_of(id.copied().unwrap_or_default()).to_rfc3339_opts(SecondsFormat::Secs, true));
        let days = self.kept_for.as_seconds_f64() / 86_400.0;
        format!("{what}: {}, from {first} to {last}, under {flag} {days}", ids.len())
    }
}

impl Store {
    /// Those with a mark stay, since they guard retraining. Refusals go too.
    pub async fn delete_expired_scores(&self, expiry: Expiry) -> Result<()> {
        macro_rules! statements {
            ($table:literal, $condition:literal) => {
                (
                    $table,
                    concat!("SELECT id FROM ", $table, " WHERE id < $1", $condition, " ORDER BY id LIMIT 1"),
                    // A few at a time, so that new scores need not wait.
                    concat!(
                        "DELETE FROM ",
                        $table,
                        " WHERE id IN (SELECT id FROM ",
                        $table,
                        " WHERE id < $1",
                        $condition,
                        " ORDER BY id LIMIT 500)",
                        $condition,
                        " RETURNING id"
                    ),
                )
            };
        }
        let first_kept = expiry.first_kept();
        for (table, oldest, delete) in
            [statements!("scores", " AND mark = '' AND NOT is_disputed"), statements!("refusals", "")]
        {
            let oldest = reading!(self, |pool| sqlx::query_scalar(oldest)
                .bind(first_kept)
                .fetch_optional(pool)
                .await)?;
            if oldest.is_some_and(|id| expiry.is_overdue(id)) {
                while self.delete_some(table, delete, expiry).await? {}
                self.prune_feed(first_kept).await?;
                self.prune_relayed_ids(first_kept).await?;
            }
        }
        Ok(())
    }

    /// False if there was none.
    async fn delete_some(&self, table: &str, delete: &'static str, expiry: Expiry) -> Result<bool> {
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let ids: Vec<Uuid> =
                sqlx::query_scalar(delete).bind(expiry.first_kept()).fetch_all(&mut *transaction).await?;
            if ids.is_empty() {
                return Ok(false);
            }
            let detail = expiry.in_words(table, &ids, "--retention-days");
            audit(&mut transaction, "", "scores_expired", "retention", &detail).await?;
            transaction.commit().await?;
        });
        Ok(true)
    }

    /// The next few that passed and have no mark, oldest first.
    pub async fn scores_with_expired_samples(&self, expiry: Expiry) -> Result<Vec<Uuid>> {
        let sql = "SELECT id FROM scores WHERE id > coalesce((SELECT reached FROM sweeps WHERE name = 'samples'), $1)
                   AND id < $2 AND passed AND mark = '' ORDER BY id LIMIT 100";
        let end = expiry.first_kept();
        reading!(self, |pool| sqlx::query_scalar(sql).bind(Uuid::nil()).bind(end).fetch_all(pool).await)
    }

    /// How many of these scores passed, have no mark, and are so old that their samples have been dropped.
    pub async fn count_without_samples(&self, filter: &ScoreFilter) -> Result<i64> {
        reading!(self, |pool| {
            let mut query = QueryBuilder::new(
                "SELECT count(*) FROM scores WHERE id <= (SELECT reached FROM sweeps WHERE name = 'samples')
                 AND passed AND mark = '' AND NOT is_disputed",
            );
            push_conditions!(query, filter);
            query.build_query_scalar().fetch_one(pool).await
        })
    }

    /// Stores records without their samples, unless they have been marked meanwhile. The sweep has then come to `reached`.
    pub async fn shrink_records(
        &self,
        records: &[(Uuid, Vec<u8>)],
        reached: Uuid,
        expiry: Expiry,
    ) -> Result<()> {
        let shrink = "UPDATE scores SET record = $2 WHERE id = $1 AND mark = '' AND NOT is_disputed";
        let advance = "INSERT INTO sweeps (name, reached) VALUES ('samples', $1)
                       ON CONFLICT (name) DO UPDATE SET reached = $1 WHERE sweeps.reached < $1";
        let bytes = records.iter().map(|(_, record)| record.len()).sum();
        writing!(self, |pool| {
            let mut transaction = pool.for_bytes(bytes).begin().await?;
            let is_first =
                sqlx::query(advance).bind(reached).execute(&mut *transaction).await?.rows_affected() > 0;
            let mut shrunk = Vec::new();
            for (id, record) in records {
                if sqlx::query(shrink).bind(id).bind(record).execute(&mut *transaction).await?.rows_affected()
                    > 0
                {
                    shrunk.push(*id);
                }
            }
            // Another process may have done the same.
            if is_first && !shrunk.is_empty() {
                let detail = expiry.in_words("runs", &shrunk, "--sample-retention-days");
                audit(&mut transaction, "", "samples_expired", "retention", &detail).await?;
            }
            transaction.commit().await
        })
    }

    /// Those that retraining made for versions which have not been active since `time`.
    pub async fn delete_datasets_of_versions_retired_before(&self, time: DateTime<Utc>) -> Result<()> {
        let expired = "SELECT datasets.id, datasets.name, model, version FROM datasets
                       JOIN versions ON versions.id = made_for JOIN models ON models.name = model
                       WHERE datasets.name IS NOT NULL AND version <> active_version
                       AND finished_at < $1 AND coalesce(retired_at, finished_at) < $1";
        let delete =
            "UPDATE datasets SET name = NULL WHERE id = $1 AND name IS NOT NULL AND made_for IS NOT NULL";
        let datasets: Vec<(i64, String, String, i64)> =
            reading!(self, |pool| sqlx::query_as(expired).bind(time).fetch_all(pool).await)?;
        for (id, name, model, version) in datasets {
            writing!(self, |pool| {
                let mut transaction = pool.begin().await?;
                if sqlx::query(delete).bind(id).execute(&mut *transaction).await?.rows_affected() > 0 {
                    let detail = format!(
                        "under --sample-retention-days, as version {version} of {model} is not in use"
                    );
                    audit(&mut transaction, "", "dataset_deleted", &name, &detail).await?;
                }
                transaction.commit().await?;
            });
            self.purge_datasets().await?;
        }
        Ok(())
    }
}
