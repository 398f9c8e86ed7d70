//! All SQL, one file a resource. Each query is written once and compiled for both databases.
//!
//! Every transaction begins with a write. That takes the row lock in Postgres and the write lock
//! in SQLite, so neither has to upgrade a read lock.

#[macro_use]
mod statements;

mod audit;
mod copy;
mod datasets;
mod history;
mod jobs;
mod json;
mod keys;
mod learning;
mod models;
mod scores;
mod streams;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Context;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, Connection, PgPool, SqlitePool};

pub use self::audit::AuditEntry;
pub use self::datasets::{Dataset, NewRun, Removal, RunEntry, StoredRun, Upload};
pub use self::history::{Feedback, Mark, MarkCounts, ScorePoint};
pub use self::jobs::{Job, Outcome};
pub use self::keys::{Credential, KeyEntry, Probe, Role};
pub use self::learning::{Learning, Promote, Retraining};
pub use self::models::{ModelEntry, Status, Version};
pub use self::scores::{NewScore, ScoreEntry, ScoreFilter};
pub use self::streams::{Chunk, Stream};

pub type Result<T> = sqlx::Result<T>;

#[derive(Clone)]
pub struct Store {
    pools: Pools,
}

#[derive(Clone)]
enum Pools {
    Postgres(PgPool),
    /// SQLite has one writer at a time, and a queue for one connection is fairer than its retries.
    Sqlite {
        writer: SqlitePool,
        readers: SqlitePool,
    },
}

impl Store {
    /// Connects and applies the migrations.
    pub async fn open(database_url: Option<&str>, data_dir: &Path) -> anyhow::Result<Self> {
        let pools = match database_url.filter(|url| !url.is_empty()) {
            Some(url) => {
                open_postgres(url).await.context("cannot open the Postgres database in DATABASE_URL")?
            }
            None => open_sqlite(data_dir)
                .await
                .with_context(|| format!("cannot open a SQLite database in {}", data_dir.display()))?,
        };
        Ok(Self { pools })
    }

    pub fn sqlite_file(data_dir: &Path) -> PathBuf {
        data_dir.join("plumbline.db")
    }

    pub async fn ping(&self) -> Result<()> {
        reading!(self, |pool| sqlx::query("SELECT 1").execute(pool).await.map(drop))
    }

    pub async fn close(&self) {
        reading!(self, |pool| pool.close().await);
        writing!(self, |pool| pool.close().await);
    }
}

async fn open_postgres(url: &str) -> anyhow::Result<Pools> {
    anyhow::ensure!(
        url.starts_with("postgres://") || url.starts_with("postgresql://"),
        "the URL must start with postgres://; leave it unset for SQLite"
    );
    let options = url.parse::<PgConnectOptions>()?.disable_statement_logging();
    // A pool would hide the cause of a failed connection behind its time-out.
    let mut connection = options.connect().await?;
    sqlx::migrate!("migrations/postgres").run(&mut connection).await?;
    connection.close().await?;
    let pool = PgPoolOptions::new().max_connections(10).acquire_timeout(Duration::from_secs(3));
    // A frozen process must not hold a job's row beyond its lease.
    let pool = pool.after_connect(|connection, _| {
        Box::pin(async {
            sqlx::raw_sql("SET idle_in_transaction_session_timeout = '10s'")
                .execute(connection)
                .await
                .map(drop)
        })
    });
    // A connection that has only just been used is not worth a round trip to test.
    let pool = pool.test_before_acquire(false).before_acquire(|connection, state| {
        Box::pin(
            async move { Ok(state.idle_for < Duration::from_millis(100) || connection.ping().await.is_ok()) },
        )
    });
    Ok(Pools::Postgres(pool.connect_lazy_with(options)))
}

async fn open_sqlite(data_dir: &Path) -> anyhow::Result<Pools> {
    tokio::fs::create_dir_all(data_dir).await?;
    let options = SqliteConnectOptions::new()
        .filename(Store::sqlite_file(data_dir))
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Full)
        .busy_timeout(Duration::from_secs(30))
        .disable_statement_logging();
    // SQLite shares its file safely among processes, but sqlx takes no lock for its migrations.
    let lock = tokio::fs::File::create(data_dir.join("migrations.lock")).await?.into_std().await;
    let _held = tokio::task::spawn_blocking(move || lock.lock().map(|()| lock)).await??;
    let writer = sqlite_pool(1).connect_with(options.clone()).await?;
    sqlx::migrate!("migrations/sqlite").run(&writer).await?;
    Ok(Pools::Sqlite { writer, readers: sqlite_pool(4).connect_lazy_with(options) })
}

fn sqlite_pool(connections: u32) -> SqlitePoolOptions {
    SqlitePoolOptions::new().max_connections(connections).test_before_acquire(false)
}
