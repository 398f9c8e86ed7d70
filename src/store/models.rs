//! Model names and their versions.

use std::collections::BTreeSet;

use chrono::{DateTime, Utc};
use plumbline_core::{ModelFile, Recipe, Report};
use plumbline_runs::WarningCode;
use serde::Serialize;
use sqlx::FromRow;
use utoipa::ToSchema;

use super::approval::{LOCK_MODEL, ModelState, Switch};
use super::audit::audit;
use super::json::{Column, Nullable, json};
use super::{Artifact, Dataset, Result, Sizing, Store};
use crate::runtime::clock::now;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema, sqlx::Type)]
#[serde(rename_all = "snake_case")]
#[sqlx(type_name = "text", rename_all = "snake_case")]
pub enum Status {
    Queued,
    Training,
    Ready,
    Failed,
    Cancelled,
}

impl Status {
    pub fn is_pending(self) -> bool {
        matches!(self, Self::Queued | Self::Training)
    }
}

#[derive(FromRow)]
pub struct Version {
    pub id: i64,
    pub model: String,
    pub version: i64,
    pub active: bool,
    #[sqlx(try_from = "Column<Recipe>")]
    pub recipe: Recipe,
    pub status: Status,
    pub progress: f64,
    pub error_code: String,
    pub error: String,
    #[sqlx(try_from = "Nullable<Report>")]
    pub report: Option<Report>,
    pub created_at: DateTime<Utc>,
    pub finished_at: Option<DateTime<Utc>>,
    /// The key that asked for it. Empty for a schedule, and while the service has no keys.
    pub trained_by: String,
}

impl Version {
    /// The message of its training report's warning with this code.
    pub fn warning(&self, code: WarningCode) -> Option<&str> {
        let warning = self.report.as_ref()?.warnings.iter().find(|warning| warning.code == code)?;
        Some(&warning.message)
    }
}

#[derive(FromRow, Serialize, ToSchema)]
pub struct ModelEntry {
    #[schema(example = "pump")]
    pub name: String,
    /// The version that scores, or 0 for none.
    pub active_version: i64,
    pub latest_version: i64,
    pub latest_status: Status,
    /// Whether benches are held to the active version's terms, and a change takes a second admin.
    pub locked: bool,
    /// The key that locked it, or empty.
    pub locked_by: String,
}

pub enum Deletion {
    Done,
    NoSuchVersion,
    /// A locked model keeps its active version, and its last.
    Locked,
}

macro_rules! select_versions {
    ($rest:literal) => {
        concat!(
            "SELECT id, model, version, version = active_version AS active, recipe, status, progress,
                    error_code, error, report, created_at, finished_at, trained_by
             FROM versions JOIN models ON name = model WHERE model = $1 AND ",
            $rest
        )
    };
}

macro_rules! select_models {
    ($rest:literal) => {
        concat!(
            "SELECT name, active_version, version AS latest_version, status AS latest_status,
                    locked_by IS NOT NULL AS locked, coalesce(locked_by, '') AS locked_by
             FROM models JOIN versions ON model = name
             WHERE version = (SELECT max(version) FROM versions WHERE model = name) AND ",
            $rest
        )
    };
}

pub(super) const NEXT_VERSION: &str = "INSERT INTO models (name, last_version) VALUES ($1, 1)
    ON CONFLICT (name) DO UPDATE SET last_version = models.last_version + 1 RETURNING last_version";

impl Store {
    /// Adds the name's next version and its job. `None` if a dataset has just been deleted.
    ///
    /// `bad` holds the dataset of each of the recipe's faults.
    pub async fn queue_version(
        &self,
        name: &str,
        dataset: &Dataset,
        bad: &[Dataset],
        recipe: &Recipe,
        actor: &str,
    ) -> Result<Option<i64>> {
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            // In order, so that two requests cannot deadlock. What a person trains on no longer goes with a version.
            for id in bad.iter().chain([dataset]).map(|dataset| dataset.id).collect::<BTreeSet<_>>() {
                let lock =
                    sqlx::query("UPDATE datasets SET made_for = NULL WHERE id = $1 AND name IS NOT NULL");
                if lock.bind(id).execute(&mut *transaction).await?.rows_affected() == 0 {
                    return Ok(None);
                }
            }
            let version: i64 =
                sqlx::query_scalar(NEXT_VERSION).bind(name).fetch_one(&mut *transaction).await?;
            let runs: Vec<(i64, i64)> =
                [dataset].into_iter().chain(bad).map(|dataset| (dataset.id, dataset.runs)).collect();
            insert_job!(transaction, name, version, recipe, runs, actor).await?;
            transaction.commit().await?;
            Ok(Some(version))
        })
    }

    /// Adds the name's next version, ready to score. `artifact` stands for the file's own.
    pub async fn import_version(
        &self,
        name: &str,
        file: &ModelFile,
        artifact: &Artifact,
        actor: &str,
    ) -> Result<i64> {
        writing!(self, |pool| {
            let mut transaction = pool.for_bytes(artifact.size()).begin().await?;
            let version: i64 =
                sqlx::query_scalar(NEXT_VERSION).bind(name).fetch_one(&mut *transaction).await?;
            let insert = sqlx::query(
                "INSERT INTO versions (model, version, recipe, status, progress, report, artifact, checksum, created_at, finished_at,
                 trained_by) VALUES ($1, $2, $3, 'ready', 1, $4, $5, $6, $7, $7, $8)",
            );
            let insert = insert.bind(name).bind(version).bind(json(&file.recipe)).bind(json(&file.report));
            insert
                .bind(&artifact.bytes)
                .bind(&artifact.checksum)
                .bind(now())
                .bind(actor)
                .execute(&mut *transaction)
                .await?;
            let detail = format!("version {version}, from version {} of {:.100}", file.version, file.name);
            audit(&mut transaction, actor, "version_imported", name, &detail).await?;
            let state: ModelState =
                sqlx::query_as(LOCK_MODEL).bind(name).fetch_one(&mut *transaction).await?;
            if file.recipe.activate && !state.is_locked() {
                let switch = Switch { model: name, from: state.active_version, to: version, actor, note: "" };
                switch.make(&mut transaction).await?;
            }
            transaction.commit().await?;
            Ok(version)
        })
    }

    pub async fn version(&self, name: &str, version: i64) -> Result<Option<Version>> {
        let sql = select_versions!("version = $2");
        reading!(self, |pool| sqlx::query_as(sql).bind(name).bind(version).fetch_optional(pool).await)
    }

    pub async fn versions(&self, name: &str, after: i64, limit: i64) -> Result<Vec<Version>> {
        let sql = select_versions!("version > $2 ORDER BY version LIMIT $3");
        reading!(self, |pool| sqlx::query_as(sql).bind(name).bind(after).bind(limit).fetch_all(pool).await)
    }

    pub async fn artifact(&self, version_id: i64) -> Result<Option<Artifact>> {
        let sql = "SELECT artifact, checksum FROM versions WHERE id = $1 AND status = 'ready'";
        reading!(self, |pool| sqlx::query_as(sql).bind(version_id).fetch_optional(pool).await)
    }

    /// Empty for a version that was trained before there were any.
    pub async fn checksum(&self, version_id: i64) -> Result<Vec<u8>> {
        let sql = "SELECT checksum FROM versions WHERE id = $1";
        let checksum: Option<Option<Vec<u8>>> =
            reading!(self, |pool| sqlx::query_scalar(sql).bind(version_id).fetch_optional(pool).await)?;
        Ok(checksum.flatten().unwrap_or_default())
    }

    pub async fn model(&self, name: &str) -> Result<Option<ModelEntry>> {
        reading!(self, |pool| sqlx::query_as(select_models!("name = $1"))
            .bind(name)
            .fetch_optional(pool)
            .await)
    }

    pub async fn models(&self, after: &str, limit: i64) -> Result<Vec<ModelEntry>> {
        let sql = select_models!("name > $1 ORDER BY name LIMIT $2");
        reading!(self, |pool| sqlx::query_as(sql).bind(after).bind(limit).fetch_all(pool).await)
    }

    /// Does nothing to a version whose training has ended.
    pub async fn cancel(&self, version: &Version, actor: &str) -> Result<()> {
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            sqlx::query(LOCK_MODEL).bind(&version.model).execute(&mut *transaction).await?;
            let job = sqlx::query("DELETE FROM jobs WHERE version_id = $1").bind(version.id);
            if job.execute(&mut *transaction).await?.rows_affected() > 0 {
                let sql = "UPDATE versions SET status = 'cancelled', finished_at = $2 WHERE id = $1";
                sqlx::query(sql).bind(version.id).bind(now()).execute(&mut *transaction).await?;
                let detail = format!("version {}", version.version);
                audit(&mut transaction, actor, "training_cancelled", &version.model, &detail).await?;
            }
            transaction.commit().await?;
        });
        self.purge_datasets().await
    }

    /// Deletes one version, or all with `None`, and the datasets that retraining made for them.
    pub async fn delete_versions(&self, name: &str, version: Option<i64>, actor: &str) -> Result<Deletion> {
        let (first, last) = version.map_or((1, i64::MAX), |version| (version, version));
        let statements = [
            "UPDATE models SET active_version = 0 WHERE name = $1 AND active_version BETWEEN $2 AND $3",
            "UPDATE datasets SET name = NULL
             WHERE made_for IN (SELECT id FROM versions WHERE model = $1 AND version BETWEEN $2 AND $3)",
            "DELETE FROM jobs WHERE version_id IN (SELECT id FROM versions WHERE model = $1 AND version BETWEEN $2 AND $3)",
            "DELETE FROM versions WHERE model = $1 AND version BETWEEN $2 AND $3",
        ];
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let state: Option<ModelState> =
                sqlx::query_as(LOCK_MODEL).bind(name).fetch_optional(&mut *transaction).await?;
            let (state, mut deleted) = (state.unwrap_or_default(), 0);
            for sql in statements {
                let query = sqlx::query(sql).bind(name).bind(first).bind(last);
                deleted = query.execute(&mut *transaction).await?.rows_affected();
            }
            let any = sqlx::query("SELECT id FROM versions WHERE model = $1 LIMIT 1").bind(name);
            let is_none_left = any.fetch_optional(&mut *transaction).await?.is_none();
            let was_active = (first..=last).contains(&state.active_version);
            if deleted == 0 {
                return Ok(Deletion::NoSuchVersion);
            } else if state.is_locked() && (was_active || is_none_left) {
                return Ok(Deletion::Locked);
            }
            if version.is_none() {
                let sql = "DELETE FROM learning WHERE model = $1";
                sqlx::query(sql).bind(name).execute(&mut *transaction).await?;
            }
            let (action, detail) = match version {
                Some(version) if was_active => {
                    ("version_deleted", format!("version {version}, which was active"))
                }
                Some(version) => ("version_deleted", format!("version {version}")),
                None if was_active => (
                    "model_deleted",
                    format!("{deleted} versions, with version {} active", state.active_version),
                ),
                None => ("model_deleted", format!("{deleted} versions, with none active")),
            };
            audit(&mut transaction, actor, action, name, &detail).await?;
            transaction.commit().await?;
        });
        self.purge_datasets().await?;
        Ok(Deletion::Done)
    }
}
