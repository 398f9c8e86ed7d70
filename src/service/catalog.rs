//! Which version scores for a name, and that version's model, both cached.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use moka::future::Cache;
use plumbline_core::{ModelVersion, Recipe, stored};

use super::{Error, Result};
use crate::store::{Artifact, ModelState, Status, Store};

/// How long a change made by another process can go unnoticed.
const LOOKUP_LIFETIME: Duration = Duration::from_secs(1);

#[derive(Clone)]
struct Cached {
    model: Arc<ModelVersion>,
    bytes: usize,
}

pub struct Catalog {
    store: Store,
    /// (epoch, name, version asked for) → (row id, version)
    lookups: Cache<(u64, String, i64), (i64, i64)>,
    /// By epoch and name.
    states: Cache<(u64, String), ModelState>,
    models: Cache<i64, Cached>,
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
        let kilobytes = |_: &i64, cached: &Cached| u32::try_from(cached.bytes / 1024 + 1).unwrap_or(u32::MAX);
        Self {
            store,
            lookups: Cache::builder().time_to_live(LOOKUP_LIFETIME).build(),
            states: Cache::builder().time_to_live(LOOKUP_LIFETIME).build(),
            models: Cache::builder()
                .eviction_policy(moka::policy::EvictionPolicy::lru())
                .weigher(kilobytes)
                .max_capacity(cache_bytes / 1024)
                .build(),
            epoch: AtomicU64::new(0),
            changes_under_way: AtomicU64::new(0),
        }
    }

    /// Hold the result while activating, publishing or deleting a version, or locking a model.
    pub fn change(&self) -> Change<'_> {
        self.changes_under_way.fetch_add(1, SeqCst);
        Change(self)
    }

    /// Version 0 is the active one.
    pub async fn get(&self, name: &str, version: i64) -> Result<Arc<ModelVersion>> {
        let (id, version) = if self.changes_under_way.load(SeqCst) > 0 {
            Box::pin(self.look_up(name, version)).await?
        } else {
            let key = (self.epoch.load(SeqCst), name.to_owned(), version);
            let lookup = async { Box::pin(self.look_up(name, version)).await };
            self.lookups.try_get_with(key, lookup).await.map_err(Arc::unwrap_or_clone)?
        };
        let load = async { Box::pin(self.load(name, version)).await };
        Ok(self.models.try_get_with(id, load).await.map_err(Arc::unwrap_or_clone)?.model)
    }

    pub async fn state(&self, name: &str) -> Result<ModelState> {
        let look_up = async {
            let state = Box::pin(self.store.promptly(0, self.store.model_state(name))).await?;
            state.ok_or_else(|| Error::no_model(name))
        };
        if self.changes_under_way.load(SeqCst) > 0 {
            return look_up.await;
        }
        let key = (self.epoch.load(SeqCst), name.to_owned());
        self.states.try_get_with(key, look_up).await.map_err(Arc::unwrap_or_clone)
    }

    async fn look_up(&self, name: &str, wanted: i64) -> Result<(i64, i64)> {
        let model =
            self.store.promptly(0, self.store.model(name)).await?.ok_or_else(|| Error::no_model(name))?;
        let version = if wanted == 0 { model.active_version } else { wanted };
        if version == 0 {
            return Err(Error::not_ready(name, model.latest_version, model.latest_status));
        }
        match self.store.promptly(0, self.store.version(name, version)).await? {
            Some(found) if found.status == Status::Ready => Ok((found.id, version)),
            Some(found) => Err(Error::not_ready(name, version, found.status)),
            None => Err(Error::no_version(name, version)),
        }
    }

    async fn load(&self, name: &str, version: i64) -> Result<Cached> {
        let gone = || Error::no_version(name, version);
        let row = self.store.version(name, version).await?.ok_or_else(gone)?;
        let artifact = self.store.artifact(row.id).await?.ok_or_else(gone)?;
        let bytes = artifact.size();
        let reading =
            tokio::task::spawn_blocking(move || read_version(&row.model, version, &row.recipe, &artifact));
        Ok(Cached { model: Arc::new(reading.await.map_err(Error::internal)??), bytes })
    }
}

/// Work for a compute thread.
pub(super) fn read_version(
    name: &str,
    version: i64,
    recipe: &Recipe,
    artifact: &Artifact,
) -> Result<ModelVersion> {
    let bytes = artifact.intact_bytes().ok_or_else(|| Error::damaged(name, version))?;
    Ok(ModelVersion::new(name.to_owned(), version, recipe, stored::from_bytes(bytes)?))
}
