//! Retraining from the line, and the schedule for it.

use chrono::{DateTime, Utc};
use plumbline_core::Recipe;
use serde::{Deserialize, Serialize};
use sqlx::FromRow;
use utoipa::ToSchema;
use uuid::Uuid;

use super::approval::LOCK_MODEL;
use super::audit::audit;
use super::models::NEXT_VERSION;
use super::{Result, Sizing, Store, Upload};

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema, sqlx::Type)]
#[serde(rename_all = "snake_case")]
#[sqlx(type_name = "text", rename_all = "snake_case")]
pub enum Promote {
    /// A person activates the new version.
    #[default]
    Never,
    IfBetter,
}

#[derive(Default, FromRow)]
pub struct Learning {
    pub model: String,
    /// 0 is off.
    pub every: i64,
    pub promote: Promote,
    pub round: i64,
    /// Earlier runs have been looked at.
    pub round_began: DateTime<Utc>,
    /// Why the round before made no version, or empty.
    pub refusal: String,
    /// Whether a new run ends that reason.
    pub refusal_lapses: bool,
}

/// All by which a schedule can become due.
#[derive(PartialEq, Eq, Hash, FromRow)]
pub struct Activity {
    pub model: String,
    round: i64,
    latest_version: Option<i64>,
    latest_score: Option<Uuid>,
    latest_displaced_score: Option<Uuid>,
}

/// A version with datasets of its own, which have no names yet.
pub struct Retraining {
    pub recipe: Recipe,
    /// The good runs, then those of each of the recipe's faults.
    pub uploads: Vec<Upload>,
}

const END_ROUND: &str =
    "UPDATE learning SET round = round + 1, round_began = $3, refusal = $4, refusal_lapses = $5
    WHERE model = $1 AND round = $2 AND every > 0";

impl Store {
    pub async fn learning(&self, model: &str) -> Result<Option<Learning>> {
        let sql = "SELECT * FROM learning WHERE model = $1";
        reading!(self, |pool| sqlx::query_as(sql).bind(model).fetch_optional(pool).await)
    }

    /// Of the schedules whose model has an active version and none in training.
    pub async fn idle_learnings(&self) -> Result<Vec<Activity>> {
        let sql = "SELECT model, round, (SELECT max(id) FROM versions WHERE model = name) AS latest_version,
                   (SELECT id FROM scores WHERE model = name ORDER BY id DESC LIMIT 1) AS latest_score,
                   (SELECT order_id FROM scores WHERE model = name AND order_id IS NOT NULL
                    ORDER BY order_id DESC LIMIT 1) AS latest_displaced_score
                   FROM learning JOIN models ON name = model WHERE every > 0 AND active_version > 0
                   AND model NOT IN (SELECT model FROM versions JOIN jobs ON version_id = id)";
        reading!(self, |pool| sqlx::query_as(sql).fetch_all(pool).await)
    }

    /// The latest score's place, and the latest entry of the audit list. While both stay, no `Activity` changes.
    pub async fn latest_changes(&self) -> Result<(Uuid, Option<i64>)> {
        let audited =
            reading!(self, |pool| sqlx::query_scalar("SELECT max(id) FROM audit").fetch_one(pool).await)?;
        Ok((self.latest_place().await?, audited))
    }

    pub async fn set_learning(&self, model: &str, every: i64, promote: Promote, actor: &str) -> Result<()> {
        // A new round, so that a retraining that is being prepared under the old terms is dropped.
        let sql = "INSERT INTO learning (model, every, promote, round_began) VALUES ($1, $2, $3, $4)
                   ON CONFLICT (model) DO UPDATE SET every = $2, promote = $3, refusal = '', round = learning.round + 1";
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            sqlx::query(LOCK_MODEL).bind(model).execute(&mut *transaction).await?;
            let earlier = sqlx::query_as("SELECT * FROM learning WHERE model = $1").bind(model);
            let earlier: Learning = earlier.fetch_optional(&mut *transaction).await?.unwrap_or_default();
            let set = sqlx::query(sql).bind(model).bind(every).bind(promote).bind(DateTime::UNIX_EPOCH);
            set.execute(&mut *transaction).await?;
            let detail =
                format!("{}, in place of {}", terms(every, promote), terms(earlier.every, earlier.promote));
            audit(&mut transaction, actor, "learning_set", model, &detail).await?;
            transaction.commit().await
        })
    }

    /// Ends a round that makes no version.
    pub async fn refuse_round(
        &self,
        learning: &Learning,
        at: DateTime<Utc>,
        refusal: &str,
        lapses: bool,
    ) -> Result<()> {
        writing!(self, |pool| {
            let end =
                sqlx::query(END_ROUND).bind(&learning.model).bind(learning.round).bind(at).bind(refusal);
            end.bind(lapses).execute(pool).await.map(drop)
        })
    }

    /// Stores the datasets and queues the version, all or nothing. With `round`, it ends that round at that
    /// time, and gives `None` if another process has done so.
    pub async fn queue_retraining(
        &self,
        model: &str,
        Retraining { mut recipe, uploads }: Retraining,
        round: Option<(i64, DateTime<Utc>)>,
        actor: &str,
    ) -> Result<Option<i64>> {
        let bytes = uploads.iter().map(Upload::bytes).sum();
        writing!(self, |pool| {
            let mut transaction = pool.for_bytes(bytes).begin().await?;
            let version: i64 =
                sqlx::query_scalar(NEXT_VERSION).bind(model).fetch_one(&mut *transaction).await?;
            if let Some((round, at)) = round {
                let end = sqlx::query(END_ROUND).bind(model).bind(round).bind(at).bind("").bind(true);
                if end.execute(&mut *transaction).await?.rows_affected() == 0 {
                    return Ok(None);
                }
            }
            let mut datasets = Vec::new();
            for (place, upload) in uploads.iter().enumerate() {
                for attempt in 1.. {
                    let name = name_dataset(&mut recipe, place, &format!("{model:.45}-v{version}"), attempt);
                    if let Some(id) = insert_dataset!(transaction, name, &recipe.layout, upload).await? {
                        datasets.push((id, upload.runs.len() as i64));
                        break;
                    }
                }
            }
            let version_id = insert_job!(transaction, model, version, &recipe, datasets, actor).await?;
            for (id, _) in datasets {
                let own = sqlx::query("UPDATE datasets SET made_for = $2 WHERE id = $1");
                own.bind(id).bind(version_id).execute(&mut *transaction).await?;
            }
            transaction.commit().await?;
            Ok(Some(version))
        })
    }
}

fn terms(every: i64, promote: Promote) -> String {
    format!("every {every}, promote {}", if promote == Promote::IfBetter { "if_better" } else { "never" })
}

/// Enters a name for one of `Retraining::uploads` in the recipe, and returns it.
fn name_dataset(recipe: &mut Recipe, place: usize, stem: &str, attempt: u32) -> String {
    let (entry, name) = match place.checked_sub(1).map(|fault| &mut recipe.faults[fault]) {
        None => (&mut recipe.dataset, stem.to_owned()),
        Some(fault) => (&mut fault.dataset, format!("{stem}-{:.35}", fault.name)),
    };
    *entry = if attempt == 1 { name } else { format!("{name}.{attempt}") };
    entry.clone()
}
