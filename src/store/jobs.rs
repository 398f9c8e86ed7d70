//! The training queue. A worker holds a job by a lease that it keeps renewing.

use std::ops::RangeInclusive;

use chrono::{DateTime, TimeDelta, Utc};
use plumbline_core::{Recipe, Report};
use sqlx::FromRow;

use super::approval::{LOCK_MODEL, ModelState, Switch};
use super::audit::audit;
use super::events::announce;
use super::json::{Column, json};
use super::{Artifact, Pools, Result, Sizing, Status, Store, StoredRun};
use crate::records::{Event, EventKind};
use crate::runtime::clock::now;

/// How long a dead worker's job waits before another takes it.
const LEASE: TimeDelta = TimeDelta::seconds(10);

#[derive(FromRow)]
pub struct Job {
    version_id: i64,
    claims: i64,
    /// Claims that did not end in an orderly hand-back, this one included.
    pub attempts: i64,
    dataset_id: i64,
    runs: i64,
    pub model: String,
    pub version: i64,
    #[sqlx(try_from = "Column<Recipe>")]
    pub recipe: Recipe,
    trained_by: String,
}

impl Job {
    /// The versions that it may take over from. A slow job must not displace a newer version
    /// that finished first, nor a proof against one version undo a person's choice of another.
    fn may_replace(&self) -> RangeInclusive<i64> {
        match self.recipe.lineage.filter(|lineage| lineage.must_be_better) {
            Some(lineage) => lineage.parent..=lineage.parent,
            None => 0..=self.version - 1,
        }
    }
}

/// A worker's hold on a job. Each renewal makes it another.
#[derive(FromRow, PartialEq)]
pub struct Lease {
    version_id: i64,
    lease_until: DateTime<Utc>,
}

pub enum Outcome {
    /// `held_back` says why it must not be activated, whatever its recipe asks.
    Ready {
        report: Box<Report>,
        artifact: Artifact,
        held_back: Option<String>,
    },
    Failed {
        code: &'static str,
        message: String,
    },
}

impl Outcome {
    pub fn bytes(&self) -> usize {
        if let Self::Ready { artifact, .. } = self { artifact.size() } else { 0 }
    }

    fn event(&self, Job { model, version, .. }: &Job) -> Event {
        let (kind, code, error) = match self {
            Self::Ready { .. } => (EventKind::VersionReady, "", ""),
            Self::Failed { code, message } => (EventKind::VersionFailed, *code, message.as_str()),
        };
        let data =
            serde_json::json!({"model": model, "version": version, "error_code": code, "error": error});
        Event::new(kind, model, data)
    }
}

const PUBLISH_READY: &str = "UPDATE versions
    SET status = 'ready', progress = 1, report = $1, artifact = $2, checksum = $3, finished_at = $4 WHERE id = $5";
const PUBLISH_FAILED: &str =
    "UPDATE versions SET status = 'failed', error_code = $1, error = $2, finished_at = $3 WHERE id = $4";

macro_rules! claim {
    ($locking:literal) => {
        concat!(
            "UPDATE jobs SET claims = claims + 1, attempts = attempts + 1, lease_until = $2
             WHERE version_id = (SELECT version_id FROM jobs WHERE lease_until < $1 ORDER BY version_id LIMIT 1 ",
            $locking,
            ") RETURNING version_id"
        )
    };
}

impl Store {
    pub async fn count_jobs(&self) -> Result<i64> {
        reading!(self, |pool| sqlx::query_scalar("SELECT count(*) FROM jobs").fetch_one(pool).await)
    }

    /// The oldest job that nobody holds.
    pub async fn claim_job(&self) -> Result<Option<Job>> {
        let claim = match self.pools {
            Pools::Postgres(_) => claim!("FOR UPDATE SKIP LOCKED"),
            Pools::Sqlite(_) => claim!(""),
        };
        // Asking takes no lock, and nearly always finds nothing.
        let waiting = "SELECT version_id FROM jobs WHERE lease_until < $1 LIMIT 1";
        if reading!(self, |pool| sqlx::query(waiting).bind(now()).fetch_optional(pool).await?.is_none()) {
            return Ok(None);
        }
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let claimed = sqlx::query_scalar(claim).bind(now()).bind(now() + LEASE);
            let Some::<i64>(id) = claimed.fetch_optional(&mut *transaction).await? else { return Ok(None) };
            let start = sqlx::query("UPDATE versions SET status = 'training', progress = 0 WHERE id = $1");
            start.bind(id).execute(&mut *transaction).await?;
            let job = sqlx::query_as(
                "SELECT version_id, claims, attempts, dataset_id, runs, model, version, recipe, trained_by
                 FROM jobs JOIN versions ON id = version_id WHERE id = $1",
            );
            let job = job.bind(id).fetch_one(&mut *transaction).await?;
            transaction.commit().await?;
            Ok(Some(job))
        })
    }

    /// Those that end later than any that was taken by this clock.
    pub async fn leases_from_the_future(&self) -> Result<Vec<Lease>> {
        let sql = "SELECT version_id, lease_until FROM jobs WHERE lease_until > $1";
        reading!(self, |pool| sqlx::query_as(sql).bind(now() + LEASE).fetch_all(pool).await)
    }

    /// Lets any worker claim the job, unless the lease has been renewed.
    pub async fn end_lease(&self, lease: &Lease) -> Result<()> {
        let sql = "UPDATE jobs SET lease_until = $3 WHERE version_id = $1 AND lease_until = $2";
        writing!(self, |pool| {
            let end = sqlx::query(sql).bind(lease.version_id).bind(lease.lease_until);
            end.bind(DateTime::UNIX_EPOCH).execute(pool).await.map(drop)
        })
    }

    /// What its datasets take as they are stored.
    pub async fn job_bytes(&self, job: &Job) -> Result<i64> {
        let sql = "SELECT CAST(coalesce(sum(length(data)), 0) AS bigint) FROM trajectories
                   WHERE dataset_id IN (SELECT $1 UNION SELECT dataset_id FROM job_faults WHERE version_id = $2)";
        reading!(self, |pool| sqlx::query_scalar(sql)
            .bind(job.dataset_id)
            .bind(job.version_id)
            .fetch_one(pool)
            .await)
    }

    /// In its datasets together.
    pub async fn job_samples(&self, job: &Job) -> Result<i64> {
        let sql = "SELECT samples FROM datasets WHERE id = $1 OR id IN (SELECT dataset_id FROM job_faults WHERE version_id = $2)";
        let each: Vec<i64> = reading!(self, |pool| sqlx::query_scalar(sql)
            .bind(job.dataset_id)
            .bind(job.version_id)
            .fetch_all(pool)
            .await)?;
        Ok(each.into_iter().sum())
    }

    /// The good runs, then those of each known fault.
    pub async fn job_runs(&self, job: &Job) -> Result<Vec<Vec<StoredRun>>> {
        let sql = "SELECT dataset_id, runs FROM job_faults WHERE version_id = $1 ORDER BY position";
        let bad: Vec<(i64, i64)> =
            reading!(self, |pool| sqlx::query_as(sql).bind(job.version_id).fetch_all(pool).await)?;
        let mut all = Vec::new();
        for (dataset_id, runs) in [(job.dataset_id, job.runs)].into_iter().chain(bad) {
            all.push(self.runs(dataset_id, runs).await?);
        }
        Ok(all)
    }

    /// False once the job is cancelled, deleted or another worker's.
    pub async fn renew_job(&self, job: &Job, progress: f64) -> Result<bool> {
        let sql = "UPDATE jobs SET lease_until = $3 WHERE version_id = $1 AND claims = $2";
        self.update_held(job, sql, now() + LEASE, Status::Training, progress).await
    }

    /// Lets any worker start the job afresh, at once.
    pub async fn hand_back_job(&self, job: &Job) -> Result<bool> {
        let sql =
            "UPDATE jobs SET lease_until = $3, attempts = attempts - 1 WHERE version_id = $1 AND claims = $2";
        self.update_held(job, sql, DateTime::UNIX_EPOCH, Status::Queued, 0.0).await
    }

    async fn update_held(
        &self,
        job: &Job,
        sql: &'static str,
        lease_until: DateTime<Utc>,
        status: Status,
        progress: f64,
    ) -> Result<bool> {
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let held = sqlx::query(sql).bind(job.version_id).bind(job.claims).bind(lease_until);
            if held.execute(&mut *transaction).await?.rows_affected() == 0 {
                return Ok(false);
            }
            let report = sqlx::query("UPDATE versions SET status = $2, progress = $3 WHERE id = $1");
            report.bind(job.version_id).bind(status).bind(progress).execute(&mut *transaction).await?;
            transaction.commit().await?;
        });
        Ok(true)
    }

    /// False, and nothing is published, if the job is no longer this worker's.
    pub async fn finish_job(&self, job: &Job, outcome: &Outcome) -> Result<bool> {
        writing!(self, |pool| {
            let mut transaction = pool.for_bytes(outcome.bytes()).begin().await?;
            let state: ModelState =
                sqlx::query_as(LOCK_MODEL).bind(&job.model).fetch_one(&mut *transaction).await?;
            let held = sqlx::query("DELETE FROM jobs WHERE version_id = $1 AND claims = $2");
            let held = held.bind(job.version_id).bind(job.claims);
            if held.execute(&mut *transaction).await?.rows_affected() == 0 {
                return Ok(false);
            }
            let (publish, action) = match outcome {
                Outcome::Ready { report, artifact, .. } => {
                    let publish = sqlx::query(PUBLISH_READY).bind(json(&**report));
                    (publish.bind(&artifact.bytes).bind(&artifact.checksum), "training_finished")
                }
                Outcome::Failed { code, message } => {
                    (sqlx::query(PUBLISH_FAILED).bind(code).bind(message), "training_failed")
                }
            };
            publish.bind(now()).bind(job.version_id).execute(&mut *transaction).await?;
            let detail = format!("version {}", job.version);
            audit(&mut transaction, "", action, &job.model, &detail).await?;
            announce(&mut transaction, &[outcome.event(job)]).await?;
            match outcome {
                Outcome::Ready { held_back: Some(reason), .. } => {
                    let detail = format!("{detail}: {reason}");
                    audit(&mut transaction, "", "version_held_back", &job.model, &detail).await?;
                }
                Outcome::Ready { .. }
                    if job.recipe.activate
                        && !state.is_locked()
                        && job.may_replace().contains(&state.active_version) =>
                {
                    let (model, actor) = (&job.model, &job.trained_by);
                    Switch { model, from: state.active_version, to: job.version, actor, note: "" }
                        .make(&mut transaction)
                        .await?;
                }
                _ => {}
            }
            transaction.commit().await?;
        });
        self.purge_datasets().await?;
        Ok(true)
    }
}
