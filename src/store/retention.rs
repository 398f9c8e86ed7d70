//! Deletes what has grown too old.

use chrono::{DateTime, Utc};
use sqlx::QueryBuilder;
use uuid::Uuid;

use super::audit::audit;
use super::{Result, ScoreFilter, Sizing, Store};
use crate::runtime::clock::first_id_at;

impl Store {
    /// Those with a mark stay, since they guard retraining. Refusals go too. Returns how many went.
    pub async fn delete_scores_before(&self, time: DateTime<Utc>) -> Result<u64> {
        // A few at a time, so that new scores need not wait.
        let statements = [
            "DELETE FROM scores WHERE id IN
             (SELECT id FROM scores WHERE id < $1 AND mark = '' AND NOT is_disputed ORDER BY id LIMIT 500)",
            "DELETE FROM refusals WHERE id IN (SELECT id FROM refusals WHERE id < $1 ORDER BY id LIMIT 500)",
        ];
        let (first_kept, mut deleted) = (first_id_at(time.timestamp_millis()), 0);
        for sql in statements {
            while let rows @ 1.. =
                writing!(self, |pool| sqlx::query(sql).bind(first_kept).execute(pool).await?.rows_affected())
            {
                deleted += rows;
            }
        }
        if deleted > 0 {
            self.prune_feed(first_kept).await?;
            self.prune_relayed_ids(first_kept).await?;
        }
        Ok(deleted)
    }

    /// The next few from before `time` that passed and have no mark, oldest first.
    pub async fn scores_with_expired_samples(&self, time: DateTime<Utc>) -> Result<Vec<Uuid>> {
        let sql = "SELECT id FROM scores WHERE id > coalesce((SELECT reached FROM sweeps WHERE name = 'samples'), $1)
                   AND id < $2 AND passed AND mark = '' ORDER BY id LIMIT 100";
        let end = first_id_at(time.timestamp_millis());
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
    pub async fn shrink_records(&self, records: &[(Uuid, Vec<u8>)], reached: Uuid) -> Result<()> {
        let shrink = "UPDATE scores SET record = $2 WHERE id = $1 AND mark = '' AND NOT is_disputed";
        let advance = "INSERT INTO sweeps (name, reached) VALUES ('samples', $1)
                       ON CONFLICT (name) DO UPDATE SET reached = $1 WHERE sweeps.reached < $1";
        let bytes = records.iter().map(|(_, record)| record.len()).sum();
        writing!(self, |pool| {
            let mut transaction = pool.for_bytes(bytes).begin().await?;
            sqlx::query(advance).bind(reached).execute(&mut *transaction).await?;
            for (id, record) in records {
                sqlx::query(shrink).bind(id).bind(record).execute(&mut *transaction).await?;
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
