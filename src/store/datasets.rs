//! Datasets and their runs.

use std::collections::HashSet;

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use sqlx::types::Json;
use sqlx::{FromRow, QueryBuilder};
use utoipa::ToSchema;

use super::{Result, Store, now};
use crate::ingest::{Layout, Quality, Reading};
use crate::warning::Warning;

/// Appending again and again must not grow the list without end.
const MAX_WARNINGS: usize = 100;

#[derive(FromRow)]
pub struct Dataset {
    pub id: i64,
    pub name: String,
    #[sqlx(json)]
    pub layout: Layout,
    #[sqlx(json)]
    pub warnings: Vec<Warning>,
    #[sqlx(json)]
    pub upload: UploadReport,
    pub runs: i64,
    pub samples: i64,
    pub created_at: DateTime<Utc>,
}

/// About the latest upload.
#[derive(Clone, Default, Serialize, Deserialize, ToSchema)]
pub struct UploadReport {
    /// How each of the first 100 files was read.
    pub read: Vec<Reading>,
    /// One for each channel, then one for each input.
    pub quality: Vec<Quality>,
}

/// Checked runs that are to be stored whole or not at all.
pub struct Upload {
    pub runs: Vec<NewRun>,
    pub warnings: Vec<Warning>,
    pub report: UploadReport,
}

#[derive(FromRow, Serialize, ToSchema)]
#[schema(as = TrajectoryEntry)]
pub struct RunEntry {
    #[schema(example = "run-1")]
    pub id: String,
    #[schema(example = 21)]
    pub samples: i64,
    /// An earlier run with the same values. Only where there is one.
    #[serde(skip_serializing_if = "String::is_empty")]
    #[sqlx(skip)]
    #[schema(required = false)]
    pub duplicate_of: String,
    #[serde(skip)]
    pub digest: Vec<u8>,
}

pub struct NewRun {
    pub id: String,
    /// An id that the user did not choose may change, if a concurrent upload took it.
    pub id_is_chosen: bool,
    pub samples: i64,
    pub digest: Vec<u8>,
    pub data: Vec<u8>,
}

macro_rules! insert_runs {
    ($transaction:expr, $dataset_id:expr, $first:expr, $runs:expr) => {
        for (chunk_number, chunk) in $runs.chunks(100).enumerate() {
            let positions = $first + 100 * chunk_number as i64..;
            QueryBuilder::new("INSERT INTO trajectories (dataset_id, position, id, samples, digest, data) ")
                .push_values(chunk.iter().zip(positions), |mut row, (run, position)| {
                    row.push_bind($dataset_id).push_bind(position).push_bind(&run.id);
                    row.push_bind(run.samples).push_bind(&run.digest).push_bind(&run.data);
                })
                .build()
                .persistent(false)
                .execute(&mut *$transaction)
                .await?;
        }
    };
}

impl Store {
    /// False if the name is taken.
    pub async fn create_dataset(&self, name: &str, layout: &Layout, upload: &Upload) -> Result<bool> {
        let Upload { runs, warnings, report } = upload;
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let id: Option<i64> = sqlx::query_scalar(
                "INSERT INTO datasets (name, layout, warnings, runs, samples, created_at, upload)
                 VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT (name) DO NOTHING RETURNING id",
            )
            .bind(name)
            .bind(Json(layout))
            .bind(Json(warnings))
            .bind(runs.len() as i64)
            .bind(runs.iter().map(|run| run.samples).sum::<i64>())
            .bind(now())
            .bind(Json(report))
            .fetch_optional(&mut *transaction)
            .await?;
            let Some(id) = id else { return Ok(false) };
            insert_runs!(transaction, id, 0, runs);
            transaction.commit().await?;
        });
        Ok(true)
    }

    /// False if the dataset is gone or one of the chosen ids is taken.
    pub async fn append_runs(&self, dataset_id: i64, upload: Upload) -> Result<bool> {
        let Upload { mut runs, warnings, report } = upload;
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let row: Option<(i64, Json<Vec<Warning>>)> = sqlx::query_as(
                "UPDATE datasets SET runs = runs + $2, samples = samples + $3
                 WHERE id = $1 AND name IS NOT NULL RETURNING runs, warnings",
            )
            .bind(dataset_id)
            .bind(runs.len() as i64)
            .bind(runs.iter().map(|run| run.samples).sum::<i64>())
            .fetch_optional(&mut *transaction)
            .await?;
            let Some((total, Json(mut all_warnings))) = row else { return Ok(false) };
            let taken =
                sqlx::query_scalar("SELECT id FROM trajectories WHERE dataset_id = $1").bind(dataset_id);
            if !avoid_taken_ids(&mut runs, taken.fetch_all(&mut *transaction).await?) {
                return Ok(false);
            }
            insert_runs!(transaction, dataset_id, total - runs.len() as i64, runs);
            all_warnings.extend(warnings);
            sqlx::query("UPDATE datasets SET warnings = $2, upload = $3 WHERE id = $1")
                .bind(dataset_id)
                .bind(Json(&all_warnings[all_warnings.len().saturating_sub(MAX_WARNINGS)..]))
                .bind(Json(&report))
                .execute(&mut *transaction)
                .await?;
            transaction.commit().await?;
        });
        Ok(true)
    }

    pub async fn dataset(&self, name: &str) -> Result<Option<Dataset>> {
        reading!(self, |pool| sqlx::query_as("SELECT * FROM datasets WHERE name = $1")
            .bind(name)
            .fetch_optional(pool)
            .await)
    }

    pub async fn datasets(&self, after: &str, limit: i64) -> Result<Vec<Dataset>> {
        let sql = "SELECT * FROM datasets WHERE name > $1 ORDER BY name LIMIT $2";
        reading!(self, |pool| sqlx::query_as(sql).bind(after).bind(limit).fetch_all(pool).await)
    }

    pub async fn run_entries(&self, dataset: &Dataset) -> Result<Vec<RunEntry>> {
        let sql = "SELECT id, samples, digest FROM trajectories WHERE dataset_id = $1 AND position < $2 ORDER BY position";
        reading!(self, |pool| sqlx::query_as(sql).bind(dataset.id).bind(dataset.runs).fetch_all(pool).await)
    }

    pub async fn run_data(&self, dataset_id: i64, id: &str) -> Result<Option<Vec<u8>>> {
        let sql = "SELECT data FROM trajectories WHERE dataset_id = $1 AND id = $2";
        reading!(self, |pool| sqlx::query_scalar(sql).bind(dataset_id).bind(id).fetch_optional(pool).await)
    }

    /// The id and data of a dataset's first `count` runs.
    pub async fn runs(&self, dataset_id: i64, count: i64) -> Result<Vec<(String, Vec<u8>)>> {
        let sql =
            "SELECT id, data FROM trajectories WHERE dataset_id = $1 AND position < $2 ORDER BY position";
        reading!(self, |pool| sqlx::query_as(sql).bind(dataset_id).bind(count).fetch_all(pool).await)
    }

    /// False if there is no such dataset. Training that is already queued still gets its data.
    pub async fn delete_dataset(&self, name: &str, actor: &str) -> Result<bool> {
        let sql = "UPDATE datasets SET name = NULL WHERE name = $1";
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            if sqlx::query(sql).bind(name).execute(&mut *transaction).await?.rows_affected() == 0 {
                return Ok(false);
            }
            audit!(transaction, actor, "dataset_deleted", name, "");
            transaction.commit().await?;
        });
        self.purge_datasets().await?;
        Ok(true)
    }

    pub(super) async fn purge_datasets(&self) -> Result<()> {
        let sql = "DELETE FROM datasets WHERE name IS NULL AND id NOT IN (SELECT dataset_id FROM jobs UNION SELECT dataset_id FROM job_faults)";
        writing!(self, |pool| sqlx::query(sql).execute(pool).await.map(drop))
    }
}

fn avoid_taken_ids(runs: &mut [NewRun], stored: Vec<String>) -> bool {
    let mut number = stored.len();
    let mut taken: HashSet<String> = stored.into_iter().collect();
    if runs.iter().any(|run| run.id_is_chosen && !taken.insert(run.id.clone())) {
        return false;
    }
    for run in runs.iter_mut().filter(|run| !run.id_is_chosen) {
        while !taken.insert(run.id.clone()) {
            number += 1;
            run.id = format!("run-{number}");
        }
    }
    true
}
