//! All SQL, one file a resource. Each query is written once and compiled for both databases.
//!
//! Every transaction begins with a write. That takes the row lock in Postgres and the write lock
//! in SQLite, so neither has to upgrade a read lock.

#[macro_use]
mod statements;

mod alarms;
mod approval;
mod artifact;
mod audit;
mod copy;
mod datasets;
mod deliveries;
mod errors;
mod events;
mod feed;
mod history;
mod jobs;
mod json;
mod keys;
mod learning;
mod models;
mod outbox;
mod postgres;
mod quality;
mod refusals;
mod relays;
mod retention;
mod score_list;
mod scores;
mod stats;
mod streams;
mod webhooks;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Context;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, SqlitePool};

pub use self::alarms::{Alarm, AlarmUpdate};
pub use self::approval::{Activation, ModelState, SavedEvaluation};
pub use self::artifact::Artifact;
pub use self::audit::AuditEntry;
pub use self::datasets::{Dataset, INSERT_BYTES, NewRun, Removal, RunEntry, StoredRun, Upload};
pub use self::deliveries::{Attempt, Delivery, LongestWaits, Outgoing};
pub use self::errors::{is_passing, unstorable_text};
pub use self::history::{Feedback, MarkCounts, ScorePoint};
pub use self::jobs::{Job, Lease, Outcome};
pub use self::keys::{Credential, KeyEntry, Probe, Role};
pub use self::learning::{Learning, Promote, Retraining};
pub use self::models::{Deletion, ModelEntry, Status, Version};
use self::postgres::{Postgres, Sizing};
pub use self::quality::{CauseCount, Moments};
pub use self::refusals::Refusal;
pub use self::relays::RelayEntry;
pub use self::score_list::{ScoreFilter, ScoreKinds};
pub use self::scores::{Mark, NewScore, ScoreEntry};
pub use self::stats::AlikeScores;
pub use self::streams::{Chunk, Extension, Stream};
pub use self::webhooks::{Webhook, WebhookEntry, WebhookFormat};

pub type Result<T> = sqlx::Result<T>;

/// How long another program may lock the SQLite file before a request is refused. Benches time out after ten seconds.
const LOCK_PATIENCE: Duration = Duration::from_secs(4);

#[derive(Clone)]
pub struct Store {
    pools: Pools,
}

#[derive(Clone)]
enum Pools {
    Postgres(Postgres),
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
            Some(url) => Pools::Postgres(
                Postgres::open(url).await.context("cannot open the Postgres database in DATABASE_URL")?,
            ),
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

    /// For work that sends about this many bytes and must not hang, since others wait for it.
    pub async fn promptly<T>(&self, bytes: usize, work: impl Future<Output = Result<T>>) -> Result<T> {
        match &self.pools {
            Pools::Postgres(postgres) => postgres.promptly(bytes, work).await,
            Pools::Sqlite { .. } => work.await,
        }
    }

    pub async fn close(&self) {
        reading!(self, |pool| pool.close().await);
        writing!(self, |pool| pool.close().await);
    }
}

async fn open_sqlite(data_dir: &Path) -> anyhow::Result<Pools> {
    tokio::fs::create_dir_all(data_dir).await?;
    let options = SqliteConnectOptions::new()
        .filename(Store::sqlite_file(data_dir))
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Full)
        .busy_timeout(LOCK_PATIENCE)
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
