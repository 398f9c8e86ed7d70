//! Model names, their versions, and which of those scores.

use std::collections::HashMap;

use plumbline_core::{ModelVersion, SeenRun};
use plumbline_runs::MeasuredRun;

use super::{Error, Result, Service};
use crate::store::{ModelEntry, Version};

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

    pub async fn activate(&self, name: &str, version: i64, actor: &str) -> Result<()> {
        let _change = self.catalog.change();
        if self.store.activate(name, version, actor).await? {
            return Ok(());
        }
        Err(Error::not_ready(name, version, self.version(name, version).await?.status))
    }

    /// Deletes one version, or all with `None`.
    pub async fn delete_versions(&self, name: &str, version: Option<i64>, actor: &str) -> Result<()> {
        let _change = self.catalog.change();
        if self.store.delete_versions(name, version, actor).await? {
            return Ok(());
        }
        Err(version.map_or_else(|| Error::no_model(name), |version| Error::no_version(name, version)))
    }
}
