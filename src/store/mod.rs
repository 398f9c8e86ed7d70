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
mod believed_time;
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
mod sqlite;
mod stats;
mod streams;
mod webhooks;

use std::path::{Path, PathBuf};

use anyhow::Context;

pub use self::alarms::{Alarm, AlarmUpdate};
pub use self::approval::{Activation, ModelState, SavedEvaluation};
pub use self::artifact::Artifact;
pub use self::audit::AuditEntry;
pub use self::believed_time::Reading;
pub use self::datasets::{Dataset, INSERT_BYTES, NewRun, Removal, RunEntry, StoredRun, Upload};
pub use self::deliveries::{Attempt, Delivery, LongestWaits, Outgoing};
pub use self::errors::{Ailment, ailment, is_passing, unstorable_text};
pub use self::history::{Feedback, MarkCounts, ScorePoint};
pub use self::jobs::{Job, Lease, Outcome};
pub use self::keys::{Credential, KeyEntry, Probe, Role};
pub use self::learning::{Activity, Learning, Promote, Retraining};
pub use self::models::{Deletion, ModelEntry, Status, Version};
pub use self::postgres::root_file;
use self::postgres::{Postgres, Sizing};
pub use self::quality::{CauseCount, Moments};
pub use self::refusals::Refusal;
pub use self::relays::RelayEntry;
pub use self::retention::Expiry;
pub use self::score_list::{ScoreFilter, ScoreKinds};
pub use self::scores::{Mark, NewScore, ScoreEntry};
use self::sqlite::Sqlite;
pub use self::stats::AlikeScores;
pub use self::streams::{Chunk, Extension, Progress, Stream};
pub use self::webhooks::{Webhook, WebhookEntry, WebhookFormat};

pub type Result<T> = sqlx::Result<T>;

#[derive(Clone)]
pub struct Store {
    pools: Pools,
}

#[derive(Clone)]
enum Pools {
    Postgres(Postgres),
    Sqlite(Sqlite),
}

impl Store {
    /// Connects and applies the migrations.
    pub async fn open(database_url: Option<&str>, data_dir: &Path) -> anyhow::Result<Self> {
        let pools = match database_url.filter(|url| !url.is_empty()) {
            Some(url) => Pools::Postgres(
                Postgres::open(url).await.context("cannot open the Postgres database in DATABASE_URL")?,
            ),
            None => Pools::Sqlite(
                Sqlite::open(Self::sqlite_file(data_dir))
                    .await
                    .with_context(|| format!("cannot open a SQLite database in {}", data_dir.display()))?,
            ),
        };
        Ok(Self { pools })
    }

    pub fn sqlite_file(data_dir: &Path) -> PathBuf {
        data_dir.join("plumbline.db")
    }

    /// For the care of its file. Postgres looks after its own.
    pub fn sqlite(&self) -> Option<&Sqlite> {
        if let Pools::Sqlite(sqlite) = &self.pools { Some(sqlite) } else { None }
    }

    pub async fn ping(&self) -> Result<()> {
        reading!(self, |pool| sqlx::query("SELECT 1").execute(pool).await.map(drop))
    }

    /// For work that sends about this many bytes and must not hang, since others wait for it.
    pub async fn promptly<T>(&self, bytes: usize, work: impl Future<Output = Result<T>>) -> Result<T> {
        match &self.pools {
            Pools::Postgres(postgres) => postgres.promptly(bytes, work).await,
            Pools::Sqlite(_) => work.await,
        }
    }

    pub async fn close(&self) {
        reading!(self, |pool| pool.close().await);
        // The file alone then holds everything, for whoever copies it.
        if let Some(sqlite) = self.sqlite()
            && let Err(error) = sqlite.empty_log().await
        {
            tracing::warn!(%error, "the latest changes stay in the database's -wal file");
        }
        writing!(self, |pool| pool.close().await);
    }
}
