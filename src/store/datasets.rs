//! Datasets and their runs.

use std::collections::HashSet;

use chrono::{DateTime, Utc};
use plumbline_core::stored;
use plumbline_runs::{Layout, MeasuredRun};
use serde::Serialize;
use sqlx::FromRow;
use utoipa::ToSchema;

use super::audit::audit;
use super::json::{Column, json};
use super::{Result, Sizing, Store};
use crate::records::{UploadReport, UploadWarnings};

/// Runs are inserted this many at a time, unless they reach this size first.
const INSERT_RUNS: usize = 100;
pub const INSERT_BYTES: usize = 4 << 20;

#[derive(FromRow)]
pub struct Dataset {
    pub id: i64,
    pub name: String,
    #[sqlx(try_from = "Column<Layout>")]
    pub layout: Layout,
    #[sqlx(try_from = "Column<UploadWarnings>")]
    pub warnings: UploadWarnings,
    #[sqlx(try_from = "Column<UploadReport>")]
    pub upload: UploadReport,
    pub runs: i64,
    pub samples: i64,
    pub created_at: DateTime<Utc>,
    /// Of its runs, which may hold far more samples as they were sent. 0 in a list of datasets.
    #[sqlx(default)]
    pub stored_bytes: i64,
}

impl Dataset {
    /// What its runs take at most.
    pub fn bytes(&self) -> usize {
        self.bytes_of(self.samples)
    }

    pub fn bytes_of(&self, samples: i64) -> usize {
        let on_grid = (self.layout.signals.names().count() + 1) * size_of::<f64>();
        samples as usize * on_grid.max((self.stored_bytes / self.samples.max(1)) as usize)
    }
}

/// Checked runs that are to be stored whole or not at all.
pub struct Upload {
    pub runs: Vec<NewRun>,
    pub warnings: UploadWarnings,
    pub report: UploadReport,
}

impl Upload {
    pub(super) fn bytes(&self) -> usize {
        self.runs.iter().map(|run| run.data.len()).sum()
    }
}

/// The runs of each statement, and how many come before them.
pub(super) fn in_statements(runs: &[NewRun]) -> Vec<(usize, &[NewRun])> {
    let (mut statements, mut first, mut bytes) = (Vec::new(), 0, 0);
    for (place, run) in runs.iter().enumerate() {
        bytes += run.data.len();
        let next_bytes = runs.get(place + 1).map_or(INSERT_BYTES, |next| next.data.len());
        if place + 1 - first == INSERT_RUNS || bytes + next_bytes >= INSERT_BYTES {
            statements.push((first, &runs[first..=place]));
            (first, bytes) = (place + 1, 0);
        }
    }
    statements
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

impl NewRun {
    pub fn new(run: MeasuredRun, id_is_chosen: bool) -> Self {
        let (id, samples, digest) = (run.id.clone(), run.samples() as i64, run.digest());
        Self { id, id_is_chosen, samples, digest, data: stored::to_bytes(&run) }
    }
}

/// A run that is not unpacked yet, since that is work for a compute thread.
#[derive(FromRow)]
pub struct StoredRun {
    /// Outranks the one in `data`, as the store may have had to change it.
    pub id: String,
    digest: Vec<u8>,
    data: Vec<u8>,
}

impl StoredRun {
    pub fn bytes(&self) -> usize {
        self.data.len()
    }

    pub fn short_digest(&self) -> u64 {
        MeasuredRun::short_digest(&self.digest)
    }

    pub fn unpack(self) -> std::result::Result<MeasuredRun, stored::Unreadable> {
        Ok(MeasuredRun { id: self.id, ..stored::from_bytes(&self.data)? })
    }
}

pub enum Removal {
    Done,
    NoSuchRun,
    LastRun,
    /// A job knows its runs by their positions, which a removal would shift.
    InTraining,
}

impl Store {
    /// False if the name is taken.
    pub async fn create_dataset(&self, name: &str, layout: &Layout, upload: &Upload) -> Result<bool> {
        writing!(self, |pool| {
            let mut transaction = pool.for_bytes(upload.bytes()).begin().await?;
            if insert_dataset!(transaction, name, layout, upload).await?.is_none() {
                return Ok(false);
            }
            transaction.commit().await?;
        });
        Ok(true)
    }

    /// False if the dataset is gone or one of the chosen ids is taken.
    pub async fn append_runs(&self, dataset_id: i64, upload: Upload) -> Result<bool> {
        let bytes = upload.bytes();
        let Upload { mut runs, warnings, report } = upload;
        writing!(self, |pool| {
            let mut transaction = pool.for_bytes(bytes).begin().await?;
            let row: Option<(i64, Column<UploadWarnings>)> = sqlx::query_as(
                "UPDATE datasets SET runs = runs + $2, samples = samples + $3, made_for = NULL
                 WHERE id = $1 AND name IS NOT NULL RETURNING runs, warnings",
            )
            .bind(dataset_id)
            .bind(runs.len() as i64)
            .bind(runs.iter().map(|run| run.samples).sum::<i64>())
            .fetch_optional(&mut *transaction)
            .await?;
            let Some((total, Column(mut all_warnings))) = row else { return Ok(false) };
            let taken =
                sqlx::query_scalar("SELECT id FROM trajectories WHERE dataset_id = $1").bind(dataset_id);
            if !avoid_taken_ids(&mut runs, taken.fetch_all(&mut *transaction).await?) {
                return Ok(false);
            }
            insert_runs!(transaction, dataset_id, total - runs.len() as i64, runs).await?;
            all_warnings.append(warnings);
            sqlx::query("UPDATE datasets SET warnings = $2, upload = $3 WHERE id = $1")
                .bind(dataset_id)
                .bind(json(&all_warnings))
                .bind(json(&report))
                .execute(&mut *transaction)
                .await?;
            transaction.commit().await?;
        });
        Ok(true)
    }

    pub async fn dataset(&self, name: &str) -> Result<Option<Dataset>> {
        let sql = "SELECT *, (SELECT CAST(coalesce(sum(length(data)), 0) AS bigint) FROM trajectories
                   WHERE dataset_id = datasets.id) AS stored_bytes FROM datasets WHERE name = $1";
        reading!(self, |pool| sqlx::query_as(sql).bind(name).fetch_optional(pool).await)
    }

    pub async fn datasets(&self, after: &str, limit: i64) -> Result<Vec<Dataset>> {
        let sql = "SELECT * FROM datasets WHERE name > $1 ORDER BY name LIMIT $2";
        reading!(self, |pool| sqlx::query_as(sql).bind(after).bind(limit).fetch_all(pool).await)
    }

    pub async fn run_entries(&self, dataset: &Dataset) -> Result<Vec<RunEntry>> {
        let sql = "SELECT id, samples, digest FROM trajectories WHERE dataset_id = $1 AND position < $2 ORDER BY position";
        reading!(self, |pool| sqlx::query_as(sql).bind(dataset.id).bind(dataset.runs).fetch_all(pool).await)
    }

    pub async fn run(&self, dataset_id: i64, id: &str) -> Result<Option<StoredRun>> {
        let sql = "SELECT id, digest, data FROM trajectories WHERE dataset_id = $1 AND id = $2";
        reading!(self, |pool| sqlx::query_as(sql).bind(dataset_id).bind(id).fetch_optional(pool).await)
    }

    pub async fn run_samples(&self, dataset_id: i64, id: &str) -> Result<Option<i64>> {
        let sql = "SELECT samples FROM trajectories WHERE dataset_id = $1 AND id = $2";
        reading!(self, |pool| sqlx::query_scalar(sql).bind(dataset_id).bind(id).fetch_optional(pool).await)
    }

    /// A dataset's first `count` runs.
    pub async fn runs(&self, dataset_id: i64, count: i64) -> Result<Vec<StoredRun>> {
        let sql = "SELECT id, digest, data FROM trajectories WHERE dataset_id = $1 AND position < $2 ORDER BY position";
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
            audit(&mut transaction, actor, "dataset_deleted", name, "").await?;
            transaction.commit().await?;
        });
        self.purge_datasets().await?;
        Ok(true)
    }

    pub async fn delete_run(&self, dataset: &Dataset, id: &str, actor: &str) -> Result<Removal> {
        const COUNT_DOWN: &str = "UPDATE datasets SET runs = runs - 1 WHERE id = $1 RETURNING runs";
        const DELETE: &str =
            "DELETE FROM trajectories WHERE dataset_id = $1 AND id = $2 RETURNING position, samples";
        const JOBS: &str = "SELECT version_id FROM jobs WHERE dataset_id = $1
                            UNION SELECT version_id FROM job_faults WHERE dataset_id = $1";
        // Through negative numbers, since the key is checked row by row.
        const CLOSE_UP: [&str; 2] = [
            "UPDATE trajectories SET position = -position WHERE dataset_id = $1 AND position > $2",
            "UPDATE trajectories SET position = -position - 1 WHERE dataset_id = $1 AND position < 0 - $2",
        ];
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let left: Option<i64> =
                sqlx::query_scalar(COUNT_DOWN).bind(dataset.id).fetch_optional(&mut *transaction).await?;
            let removed: Option<(i64, i64)> =
                sqlx::query_as(DELETE).bind(dataset.id).bind(id).fetch_optional(&mut *transaction).await?;
            let Some((position, samples)) = removed else { return Ok(Removal::NoSuchRun) };
            if left == Some(0) {
                return Ok(Removal::LastRun);
            }
            if sqlx::query(JOBS).bind(dataset.id).fetch_optional(&mut *transaction).await?.is_some() {
                return Ok(Removal::InTraining);
            }
            for sql in CLOSE_UP {
                sqlx::query(sql).bind(dataset.id).bind(position).execute(&mut *transaction).await?;
            }
            let shrink = sqlx::query("UPDATE datasets SET samples = samples - $2 WHERE id = $1");
            shrink.bind(dataset.id).bind(samples).execute(&mut *transaction).await?;
            audit(&mut transaction, actor, "run_deleted", &dataset.name, id).await?;
            transaction.commit().await?;
        });
        Ok(Removal::Done)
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
