//! Which version scores for a name, and that version's model, both cached.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

use moka::future::Cache;

use crate::detector::Model;
use crate::ingest::Layout;
use crate::packed;
use crate::store::{Status, Store};

/// How long a change made by another process can go unnoticed.
const LOOKUP_LIFETIME: Duration = Duration::from_secs(1);

pub struct LoadedModel {
    pub name: String,
    pub version: i64,
    pub alpha: f64,
    pub layout: Layout,
    pub model: Model,
    bytes: usize,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum LookupError {
    #[error("there is no model `{0}`")]
    NoModel(String),
    #[error("model `{0}` has no version {1}")]
    NoVersion(String, i64),
    #[error("{0}")]
    NotReady(String),
    #[error(transparent)]
    Database(Arc<sqlx::Error>),
    #[error("a stored model cannot be read: {0}")]
    Unreadable(String),
}

impl From<sqlx::Error> for LookupError {
    fn from(error: sqlx::Error) -> Self {
        Self::Database(Arc::new(error))
    }
}

impl LookupError {
    pub fn not_ready(name: &str, version: i64, status: Status) -> Self {
        let state = match status {
            Status::Queued | Status::Training => "is not ready yet; wait for its training to end",
            Status::Failed => "is not ready, because its training failed; its `error` says why",
            Status::Cancelled => "is not ready, because its training was cancelled; train again",
            Status::Ready => "is ready but not active; activate it, or ask for it with `version`",
        };
        Self::NotReady(format!("version {version} of model `{name}` {state}"))
    }
}

pub struct Catalog {
    store: Store,
    /// (epoch, name, version asked for) → (row id, version)
    lookups: Cache<(u64, String, i64), (i64, i64)>,
    models: Cache<i64, Arc<LoadedModel>>,
    /// Rises after each change, which retires all earlier lookups, even those still in flight.
    epoch: AtomicU64,
    changes_under_way: AtomicU64,
}

/// While this lives, lookups ask the database. So nobody who has seen a change scores without it.
pub struct Change<'a>(&'a Catalog);

impl Drop for Change<'_> {
    fn drop(&mut self) {
        self.0.epoch.fetch_add(1, SeqCst);
        self.0.changes_under_way.fetch_sub(1, SeqCst);
    }
}

impl Catalog {
    pub fn new(store: Store, cache_bytes: u64) -> Self {
        let kilobytes =
            |_: &i64, model: &Arc<LoadedModel>| u32::try_from(model.bytes / 1024 + 1).unwrap_or(u32::MAX);
        Self {
            store,
            lookups: Cache::builder().time_to_live(LOOKUP_LIFETIME).build(),
            models: Cache::builder()
                .eviction_policy(moka::policy::EvictionPolicy::lru())
                .weigher(kilobytes)
                .max_capacity(cache_bytes / 1024)
                .build(),
            epoch: AtomicU64::new(0),
            changes_under_way: AtomicU64::new(0),
        }
    }

    /// Hold the result while activating, publishing or deleting a version.
    pub fn change(&self) -> Change<'_> {
        self.changes_under_way.fetch_add(1, SeqCst);
        Change(self)
    }

    /// Version 0 is the active one.
    pub async fn get(&self, name: &str, version: i64) -> Result<Arc<LoadedModel>, LookupError> {
        let (id, version) = if self.changes_under_way.load(SeqCst) > 0 {
            Box::pin(self.look_up(name, version)).await?
        } else {
            let key = (self.epoch.load(SeqCst), name.to_owned(), version);
            let lookup = async { Box::pin(self.look_up(name, version)).await };
            self.lookups.try_get_with(key, lookup).await.map_err(Arc::unwrap_or_clone)?
        };
        let load = async { Box::pin(self.load(name, version)).await };
        self.models.try_get_with(id, load).await.map_err(Arc::unwrap_or_clone)
    }

    async fn look_up(&self, name: &str, wanted: i64) -> Result<(i64, i64), LookupError> {
        let model = self.store.model(name).await?.ok_or_else(|| LookupError::NoModel(name.to_owned()))?;
        let version = if wanted == 0 { model.active_version } else { wanted };
        if version == 0 {
            return Err(LookupError::not_ready(name, model.latest_version, model.latest_status));
        }
        match self.store.version(name, version).await? {
            Some(found) if found.status == Status::Ready => Ok((found.id, version)),
            Some(found) => Err(LookupError::not_ready(name, version, found.status)),
            None => Err(LookupError::NoVersion(name.to_owned(), version)),
        }
    }

    async fn load(&self, name: &str, version: i64) -> Result<Arc<LoadedModel>, LookupError> {
        let gone = || LookupError::NoVersion(name.to_owned(), version);
        let row = self.store.version(name, version).await?.ok_or_else(gone)?;
        let artifact = self.store.artifact(row.id).await?.ok_or_else(gone)?;
        let bytes = artifact.len();
        let model =
            tokio::task::spawn_blocking(move || packed::unpack(&artifact).map_err(|error| error.to_string()));
        let model =
            model.await.map_err(|error| error.to_string()).flatten().map_err(LookupError::Unreadable)?;
        Ok(Arc::new(LoadedModel {
            name: row.model,
            version,
            alpha: row.recipe.alpha,
            layout: row.recipe.layout,
            model,
            bytes,
        }))
    }
}
