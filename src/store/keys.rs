//! Keys and the console's sessions. Only hashes are stored.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use sqlx::{Connection, FromRow, PgConnection, SqlitePool};
use utoipa::ToSchema;

use super::audit::audit;
use super::{Pools, Postgres, Result, Store};
use crate::runtime::clock::now;

/// The name of the key in `PLUMBLINE_ADMIN_KEY`.
const FIRST_KEY: &str = "PLUMBLINE_ADMIN_KEY";
const SESSIONS_A_KEY: i64 = 200;

/// Each role may do all that the ones before it may.
#[derive(
    Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize, ToSchema, sqlx::Type, clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
#[sqlx(type_name = "text", rename_all = "snake_case")]
pub enum Role {
    /// For dashboards
    Read,
    /// For test benches
    Score,
    /// For changing datasets, models and keys
    Admin,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::Score => "score",
            Self::Admin => "admin",
        }
    }
}

#[derive(FromRow, Serialize, ToSchema)]
#[schema(as = Key)]
pub struct KeyEntry {
    pub id: i64,
    #[schema(example = "bench-3")]
    pub name: String,
    pub role: Role,
    pub created_at: DateTime<Utc>,
    pub revoked: bool,
}

#[derive(FromRow)]
pub struct Credential {
    pub hash: Vec<u8>,
    pub name: String,
    pub role: Role,
    pub is_valid: bool,
    pub is_session: bool,
}

/// Reads the keys on a connection of its own, so that a busy pool does not look like an outage. It
/// succeeds only on a server that takes writes.
pub enum Probe {
    Postgres(Postgres, Option<PgConnection>),
    Sqlite(SqlitePool),
}

impl Probe {
    /// Revoked keys too.
    pub async fn credentials(&mut self) -> Result<Vec<Credential>> {
        let sql =
            "SELECT hash, name, role, revoked_at IS NULL AS is_valid, false AS is_session FROM keys UNION ALL
                   SELECT sessions.hash, name, role, revoked_at IS NULL AND expires_at > $1, true
                   FROM sessions JOIN keys ON id = key_id";
        let (postgres, kept) = match self {
            Self::Sqlite(pool) => return sqlx::query_as(sql).bind(now()).fetch_all(&*pool).await,
            Self::Postgres(postgres, kept) => (postgres, kept),
        };
        // A connection is kept only after it has answered.
        let mut connection = postgres.primary(kept.take()).await?;
        let mut transaction = connection.begin_with(super::postgres::BEGIN).await?;
        let credentials = sqlx::query_as(sql).bind(now()).fetch_all(&mut *transaction).await?;
        transaction.commit().await?;
        *kept = Some(connection);
        Ok(credentials)
    }
}

macro_rules! entry_columns {
    () => {
        "id, name, role, created_at, revoked_at IS NOT NULL AS revoked"
    };
}

const INSERT: &str = concat!(
    "INSERT INTO keys (name, role, hash, created_at) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING RETURNING ",
    entry_columns!()
);

impl Store {
    pub fn probe(&self) -> Probe {
        match &self.pools {
            Pools::Postgres(postgres) => Probe::Postgres(postgres.clone(), None),
            Pools::Sqlite(sqlite) => Probe::Sqlite(sqlite.own_connection()),
        }
    }

    /// `None` if a valid key has that name.
    pub async fn create_key(
        &self,
        name: &str,
        role: Role,
        hash: &[u8],
        actor: &str,
    ) -> Result<Option<KeyEntry>> {
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let insert = sqlx::query_as(INSERT).bind(name).bind(role).bind(hash).bind(now());
            let Some(key) = insert.fetch_optional(&mut *transaction).await? else { return Ok(None) };
            audit(&mut transaction, actor, "key_created", name, role.name()).await?;
            transaction.commit().await?;
            Ok(Some(key))
        })
    }

    /// Replaces the variable's earlier key. One that was ever stored is left as it is, even if revoked.
    pub async fn adopt_first_key(&self, hash: &[u8]) -> Result<()> {
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let retire = sqlx::query(
                "UPDATE keys SET revoked_at = $3 WHERE name = $1 AND revoked_at IS NULL
                 AND NOT EXISTS (SELECT 1 FROM keys WHERE hash = $2)",
            );
            if retire.bind(FIRST_KEY).bind(hash).bind(now()).execute(&mut *transaction).await?.rows_affected()
                > 0
            {
                audit(&mut transaction, "", "key_revoked", FIRST_KEY, "replaced").await?;
            }
            let insert = sqlx::query(INSERT).bind(FIRST_KEY).bind(Role::Admin).bind(hash).bind(now());
            if insert.fetch_optional(&mut *transaction).await?.is_some() {
                audit(&mut transaction, "", "key_created", FIRST_KEY, Role::Admin.name()).await?;
            }
            transaction.commit().await
        })
    }

    pub async fn keys(&self, after: i64, limit: i64) -> Result<Vec<KeyEntry>> {
        let sql = concat!("SELECT ", entry_columns!(), " FROM keys WHERE id > $1 ORDER BY id LIMIT $2");
        reading!(self, |pool| sqlx::query_as(sql).bind(after).bind(limit).fetch_all(pool).await)
    }

    /// False if no valid key has that name.
    pub async fn revoke_key(&self, name: &str, actor: &str) -> Result<bool> {
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let revoke =
                sqlx::query("UPDATE keys SET revoked_at = $2 WHERE name = $1 AND revoked_at IS NULL");
            if revoke.bind(name).bind(now()).execute(&mut *transaction).await?.rows_affected() == 0 {
                return Ok(false);
            }
            audit(&mut transaction, actor, "key_revoked", name, "").await?;
            transaction.commit().await?;
        });
        Ok(true)
    }

    /// Also drops expired sessions, and a key's oldest beyond a fixed number.
    pub async fn create_session(
        &self,
        hash: &[u8],
        key_hash: &[u8],
        expires_at: DateTime<Utc>,
    ) -> Result<()> {
        let insert =
            "INSERT INTO sessions (hash, key_id, expires_at) SELECT $1, id, $3 FROM keys WHERE hash = $2";
        let prune = "DELETE FROM sessions WHERE expires_at < $2 OR hash IN (
                     SELECT sessions.hash FROM sessions JOIN keys ON id = key_id WHERE keys.hash = $1
                     ORDER BY expires_at DESC LIMIT 1000 OFFSET $3)";
        writing!(self, |pool| {
            sqlx::query(insert).bind(hash).bind(key_hash).bind(expires_at).execute(pool).await?;
            sqlx::query(prune).bind(key_hash).bind(now()).bind(SESSIONS_A_KEY).execute(pool).await.map(drop)
        })
    }

    pub async fn end_session(&self, hash: &[u8]) -> Result<()> {
        let sql = "DELETE FROM sessions WHERE hash = $1";
        writing!(self, |pool| sqlx::query(sql).bind(hash).execute(pool).await.map(drop))
    }
}
