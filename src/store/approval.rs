//! Locks, activations and kept evaluations: who trusted a version, and why.

use chrono::{DateTime, Utc};
use plumbline_core::Recipe;
use serde::Serialize;
use serde_json::Value;
use sqlx::types::Json;
use sqlx::{ColumnIndex, Database, Decode, Encode, Executor, FromRow, IntoArguments, Transaction, Type};
use utoipa::ToSchema;

use super::audit::audit;
use super::json::Column;
use super::{Result, Store};
use crate::records::recipe_changes;
use crate::runtime::clock::now;

/// Taken first by whatever changes a name's versions, so that such changes cannot deadlock.
pub(super) const LOCK_MODEL: &str = "UPDATE models SET last_version = last_version WHERE name = $1
    RETURNING active_version, locked_by, locked_at";

/// Which version scores, and who has locked that.
#[derive(Clone, Default, FromRow, PartialEq)]
pub struct ModelState {
    /// 0 for none.
    pub active_version: i64,
    /// `None` unless the model is locked.
    pub locked_by: Option<String>,
    pub locked_at: Option<DateTime<Utc>>,
}

/// One time that a version became the active one.
#[derive(FromRow, Serialize, ToSchema)]
#[schema(as = ActivationEntry)]
pub struct Activation {
    /// The key's name. Empty for a schedule, and while the service has no keys.
    pub actor: String,
    /// Why the version was trusted, or empty.
    pub note: String,
    pub created_at: DateTime<Utc>,
}

#[derive(FromRow, Serialize, ToSchema)]
pub struct SavedEvaluation {
    pub actor: String,
    pub created_at: DateTime<Utc>,
    /// As `evaluate` answered.
    #[sqlx(json)]
    #[schema(value_type = Object)]
    pub result: Value,
}

/// A change of the active version.
pub(super) struct Switch<'a> {
    pub model: &'a str,
    /// 0 for none.
    pub from: i64,
    pub to: i64,
    pub actor: &'a str,
    pub note: &'a str,
}

impl ModelState {
    pub fn is_locked(&self) -> bool {
        self.locked_by.is_some()
    }
}

impl Switch<'_> {
    /// The model's row must be locked, and the version ready.
    pub(super) async fn make<DB>(&self, transaction: &mut Transaction<'_, DB>) -> Result<()>
    where
        DB: Database<Arguments: IntoArguments<DB>>,
        for<'c> &'c mut DB::Connection: Executor<'c, Database = DB>,
        for<'q> &'q str: Encode<'q, DB> + Type<DB>,
        for<'q> i64: Encode<'q, DB> + Type<DB>,
        for<'q> DateTime<Utc>: Encode<'q, DB> + Type<DB>,
        for<'r> Column<Recipe>: Decode<'r, DB> + Type<DB>,
        usize: ColumnIndex<DB::Row>,
    {
        let Self { model, from, to, actor, note } = *self;
        let activate = sqlx::query("UPDATE models SET active_version = $2 WHERE name = $1");
        activate.bind(model).bind(to).execute(&mut **transaction).await?;
        let retire = sqlx::query("UPDATE versions SET retired_at = $3 WHERE model = $1 AND version = $2");
        retire.bind(model).bind(from).bind(now()).execute(&mut **transaction).await?;
        let remember = sqlx::query("UPDATE versions SET was_active = true WHERE model = $1 AND version = $2");
        remember.bind(model).bind(to).execute(&mut **transaction).await?;
        let record = sqlx::query(
            "INSERT INTO activations (version_id, actor, note, created_at)
             SELECT id, $3, $4, $5 FROM versions WHERE model = $1 AND version = $2",
        );
        record.bind(model).bind(to).bind(actor).bind(note).bind(now()).execute(&mut **transaction).await?;

        let mut recipes = Vec::<Recipe>::new();
        for version in [from, to] {
            let select = sqlx::query_scalar("SELECT recipe FROM versions WHERE model = $1 AND version = $2");
            let recipe: Option<Column<Recipe>> =
                select.bind(model).bind(version).fetch_optional(&mut **transaction).await?;
            recipes.extend(recipe.map(Recipe::from));
        }
        audit(transaction, actor, "version_activated", model, &self.in_words(&recipes)).await
    }

    /// `recipes` are those of the two versions, or only of the new one.
    fn in_words(&self, recipes: &[Recipe]) -> String {
        let mut parts = vec![format!("version {}", self.to)];
        if let [before, after] = recipes {
            parts[0] += &format!(", in place of version {}", self.from);
            parts.extend(recipe_changes(before, after));
        }
        parts.extend((!self.note.is_empty()).then(|| format!("note: {}", self.note)));
        parts.join("; ")
    }
}

impl Store {
    pub async fn model_state(&self, name: &str) -> Result<Option<ModelState>> {
        let sql = "SELECT active_version, locked_by, locked_at FROM models WHERE name = $1";
        reading!(self, |pool| sqlx::query_as(sql).bind(name).fetch_optional(pool).await)
    }

    /// Locks a model that was not, or unlocks one that was. False if its state is no longer `seen`.
    pub async fn toggle_lock(&self, name: &str, seen: &ModelState, actor: &str, note: &str) -> Result<bool> {
        let lock = (!seen.is_locked()).then(|| (actor, now())).unzip();
        let version = match seen.active_version {
            0 => "with no active version".to_owned(),
            version => format!("on version {version}"),
        };
        let (action, mut detail) = match &seen.locked_by {
            None => ("model_locked", version),
            Some(locker) => ("model_unlocked", format!("{version}, locked by `{locker}`")),
        };
        detail.extend((!note.is_empty()).then(|| format!("; note: {note}")));
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let state = sqlx::query_as(LOCK_MODEL).bind(name).fetch_optional(&mut *transaction).await?;
            if state.as_ref() != Some(seen) {
                return Ok(false);
            }
            let update = sqlx::query("UPDATE models SET locked_by = $2, locked_at = $3 WHERE name = $1");
            update.bind(name).bind(lock.0).bind(lock.1).execute(&mut *transaction).await?;
            audit(&mut transaction, actor, action, name, &detail).await?;
            transaction.commit().await?;
        });
        Ok(true)
    }

    /// False if the version is not ready, or the model's state is no longer `seen`.
    pub async fn activate(
        &self,
        name: &str,
        version: i64,
        seen: &ModelState,
        actor: &str,
        note: &str,
    ) -> Result<bool> {
        let is_ready = "SELECT id FROM versions WHERE model = $1 AND version = $2 AND status = 'ready'";
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let state = sqlx::query_as(LOCK_MODEL).bind(name).fetch_optional(&mut *transaction).await?;
            let ready =
                sqlx::query(is_ready).bind(name).bind(version).fetch_optional(&mut *transaction).await?;
            if state.as_ref() != Some(seen) || ready.is_none() {
                return Ok(false);
            }
            let switch = Switch { model: name, from: seen.active_version, to: version, actor, note };
            switch.make(&mut transaction).await?;
            transaction.commit().await?;
        });
        Ok(true)
    }

    /// Oldest first.
    pub async fn activations(&self, version_id: i64) -> Result<Vec<Activation>> {
        let sql = "SELECT actor, note, created_at FROM activations WHERE version_id = $1 ORDER BY id";
        reading!(self, |pool| sqlx::query_as(sql).bind(version_id).fetch_all(pool).await)
    }

    /// False if there is no such version.
    pub async fn save_evaluation(
        &self,
        name: &str,
        version: i64,
        result: &Value,
        actor: &str,
        detail: &str,
    ) -> Result<bool> {
        let sql = "INSERT INTO evaluations (version_id, actor, result, created_at)
                   SELECT id, $3, $4, $5 FROM versions WHERE model = $1 AND version = $2";
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let insert = sqlx::query(sql).bind(name).bind(version).bind(actor).bind(Json(result)).bind(now());
            if insert.execute(&mut *transaction).await?.rows_affected() == 0 {
                return Ok(false);
            }
            audit(&mut transaction, actor, "evaluation_saved", name, detail).await?;
            transaction.commit().await?;
        });
        Ok(true)
    }

    /// Oldest first.
    pub async fn evaluations(&self, version_id: i64) -> Result<Vec<SavedEvaluation>> {
        let sql = "SELECT actor, result, created_at FROM evaluations WHERE version_id = $1 ORDER BY id";
        reading!(self, |pool| sqlx::query_as(sql).bind(version_id).fetch_all(pool).await)
    }
}
