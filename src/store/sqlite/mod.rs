//! SQLite as a plant has it: on a disk that fills, and in a file that a crash or a copy may have harmed.

mod damage;
mod folder;
mod health;
mod space;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, SqlitePool};

use self::health::Health;
use super::errors::{self, Ailment};

/// How long another program may lock the file before a request is refused. Benches time out after ten seconds.
const LOCK_PATIENCE: Duration = Duration::from_secs(4);
const TENDING_PERIOD: Duration = Duration::from_secs(1);
const CANNOT_TEND: &str = "cannot give freed space back";

#[derive(Clone)]
pub struct Sqlite {
    /// SQLite has one writer at a time, and a queue for one connection is fairer than its retries.
    pub writer: SqlitePool,
    pub readers: SqlitePool,
    file: Arc<Path>,
    health: Arc<Mutex<Health>>,
}

impl Sqlite {
    /// Connects and applies the migrations.
    pub async fn open(file: PathBuf) -> anyhow::Result<Self> {
        let file: Arc<Path> = file.into();
        let path = file.clone();
        let _lock = tokio::task::spawn_blocking(move || folder::prepare(&path)).await??;
        let options = SqliteConnectOptions::new()
            .filename(&file)
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            .pragma("journal_size_limit", folder::LOG_BYTES.to_string())
            .busy_timeout(LOCK_PATIENCE)
            .disable_statement_logging();
        let migrated = async {
            let writer = pool(1).connect_with(options.clone()).await?;
            sqlx::migrate!("migrations/sqlite").run(&writer).await?;
            Ok(writer)
        };
        let writer = migrated.await.map_err(with_advice)?;
        Ok(Self { writer, readers: pool(4).connect_lazy_with(options), file, health: Arc::default() })
    }

    /// One that no other work waits for.
    pub fn own_connection(&self) -> SqlitePool {
        pool(1).connect_lazy_with((*self.readers.connect_options()).clone())
    }

    /// For the start of a service.
    pub async fn inspect(&self) {
        self.report(self.look_for_damage().await, "cannot check the database file");
        if self.ailment().is_none() {
            self.report(
                self.make_shrinkable().await,
                "the database file will use freed space again, but will not shrink",
            );
        }
        self.report(self.tend().await, CANNOT_TEND);
    }

    pub async fn keep_tending(self) {
        loop {
            tokio::time::sleep(TENDING_PERIOD).await;
            self.report(self.tend().await, CANNOT_TEND);
        }
    }

    pub fn ailment(&self) -> Option<Ailment> {
        let health = self.health();
        let is_short = health.space.is_full || health.space.has_refused();
        if health.is_damaged { Some(Ailment::Damaged) } else { is_short.then_some(Ailment::DiskFull) }
    }

    /// What is left is then kept for deleting.
    pub fn is_full(&self) -> bool {
        self.health().space.is_full
    }

    /// A query has failed with this.
    pub fn note(&self, ailment: Ailment) {
        match ailment {
            Ailment::DiskFull => self.health().space.note_refusal(),
            Ailment::Damaged => self.health().is_damaged = true,
        }
    }

    fn report(&self, outcome: sqlx::Result<()>, consequence: &str) {
        let Err(error) = outcome else { return };
        match errors::ailment(&error) {
            Some(Ailment::Damaged) => self.report_damage(&error.to_string()),
            // That is logged once.
            Some(Ailment::DiskFull) if self.is_full() => {}
            _ => tracing::warn!(%error, "{consequence}"),
        }
    }

    fn health(&self) -> MutexGuard<'_, Health> {
        self.health.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn with_advice(error: anyhow::Error) -> anyhow::Error {
    match error.chain().find_map(|cause| errors::ailment(cause.downcast_ref()?)) {
        Some(ailment) => error.context(ailment.advice()),
        None => error,
    }
}

fn pool(connections: u32) -> SqlitePoolOptions {
    SqlitePoolOptions::new().max_connections(connections).test_before_acquire(false)
}
