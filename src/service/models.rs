//! Model names, their versions, and which of those scores.

use std::collections::HashMap;

use plumbline_core::{ModelVersion, SeenRun};
use plumbline_runs::{Layout, MeasuredRun};

use super::{Error, Result, Service, ServiceCode};
use crate::records::StreamStatus;
use crate::store::{Deletion, ModelEntry, Version};

/// By digest.
pub(super) type SeenRuns = HashMap<u64, SeenRun>;

impl Service {
    pub async fn model(&self, name: &str) -> Result<ModelEntry> {
        self.store.model(name).await?.ok_or_else(|| Error::no_model(name))
    }

    pub async fn models(&self, after: &str, limit: i64) -> Result<Vec<ModelEntry>> {
        Ok(self.store.models(after, limit).await?)
    }

    pub async fn version(&self, name: &str, version: i64) -> Result<Version> {
        self.store.version(name, version).await?.ok_or_else(|| Error::no_version(name, version))
    }

    pub async fn versions(&self, name: &str, after: i64, limit: i64) -> Result<Vec<Version>> {
        Ok(self.store.versions(name, after, limit).await?)
    }

    /// `None` if the model has none, or there is no such model.
    pub(super) async fn active_version(&self, name: &str) -> Result<Option<Version>> {
        let Some(model) = self.store.model(name).await? else { return Ok(None) };
        Ok(self.store.version(name, model.active_version).await?)
    }

    /// How the version's files were read. `None` if it cannot be had, which scoring will then report.
    pub async fn layout_to_read_for(&self, name: &str, version: Option<u32>) -> Option<Layout> {
        let model = self.loaded_model(name, version).await.ok()?;
        model.layout.reading.is_some().then(|| model.layout.clone())
    }

    /// The version asked for, or for 0 and none the active one, or failing that the latest.
    pub(super) async fn version_or_active(&self, name: &str, asked: Option<u32>) -> Result<i64> {
        if let Some(version @ 1..) = asked {
            return Ok(version.into());
        }
        let model = self.model(name).await?;
        Ok(if model.active_version > 0 { model.active_version } else { model.latest_version })
    }

    /// A model of format 1 does not hold them, so its dataset stands in while it exists.
    pub(super) async fn seen_runs(&self, model: &ModelVersion) -> Result<SeenRuns> {
        if !model.model.seen_runs.is_empty() {
            return Ok(model.model.seen_runs.iter().map(|run| (run.digest, *run)).collect());
        }
        let name = self.version(&model.name, model.version).await?.recipe.dataset;
        let Some(dataset) = self.store.dataset(&name).await? else { return Ok(SeenRuns::new()) };
        let digests = self
            .store
            .run_entries(&dataset)
            .await?
            .into_iter()
            .map(|run| MeasuredRun::short_digest(&run.digest));
        Ok(digests.map(|digest| (digest, SeenRun { digest, is_good: true, held_out_ln_p: None })).collect())
    }

    /// Deletes one version, or all with `None`.
    pub async fn delete_versions(&self, name: &str, version: Option<i64>, actor: &str) -> Result<()> {
        let locked = || Error::locked(name, "keeps its active version and its last; unlock it first");
        // The store checks again. Here it saves closing live runs for a deletion that is refused anyway.
        let state = self.model_state(name).await?;
        if state.is_locked() && version.is_none_or(|version| version == state.active_version) {
            return Err(locked());
        }
        let is_judged_by_it = |stream: &StreamStatus| {
            stream.model == name && version.is_none_or(|version| version == stream.version)
        };
        if let Some(stream) = self.store.open_streams().await?.into_iter().find(is_judged_by_it) {
            let detail = format!(
                "the live run {} is open on version {}, and could no longer be scored; close or delete it first",
                stream.id, stream.version
            );
            return Err(Error::conflict(ServiceCode::VersionInUse, detail));
        }
        let _change = self.catalog.change();
        match self.store.delete_versions(name, version, actor).await? {
            Deletion::Done => Ok(()),
            Deletion::Locked => Err(locked()),
            Deletion::NoSuchVersion => {
                Err(version.map_or_else(|| Error::no_model(name), |version| Error::no_version(name, version)))
            }
        }
    }
}
