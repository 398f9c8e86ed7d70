//! Moving a model version from one service to another.

use std::sync::Arc;

use bytes::Bytes;
use plumbline_core::{ModelFile, ModelVersion};
use plumbline_ingest::SizeLimits;
use plumbline_runs::{WarningCode, check_name};

use super::approval::WAITS_FOR_APPROVAL;
use super::learning::held_back_warning;
use super::{Error, Result, Service};
use crate::store::{Artifact, Version};

impl Service {
    pub async fn export(&self, name: &str, version: i64) -> Result<Vec<u8>> {
        let row = self.version(name, version).await?;
        let parts = row.report.zip(self.store.artifact(row.id).await?);
        let (report, artifact) = parts.ok_or_else(|| Error::not_ready(name, version, row.status))?;
        let mut slot = self.compute.slot(artifact.size());
        let write = move || {
            let artifact =
                artifact.intact_bytes().ok_or_else(|| Error::damaged(&row.model, version))?.to_vec();
            ModelFile { name: row.model, version, recipe: row.recipe, report, artifact }
                .write()
                .map_err(Error::internal)
        };
        slot.read(write).await?
    }

    /// Adds a model file as the name's next version.
    pub async fn import(&self, name: &str, bytes: Bytes, activate: bool, actor: &str) -> Result<Version> {
        check_name("name", name)?;
        let limits = self.limits;
        let (mut file, artifact, model) = self
            .compute
            .slot(bytes.len())
            .run(usize::MAX, move || read_model_file(&bytes, &limits))
            .await??;
        // Its ancestors and its challenge are those of another service.
        let challenge = self.active_version(name).await?.and_then(|active| active.recipe.challenge);
        (file.recipe.lineage, file.recipe.challenge, file.report.challenge_result) = (None, challenge, None);
        file.report.paired_sensitivity = None;
        self.warn_of_lost_sensitivity(name, &mut file.report).await?;
        let objection = self.objection_from_challenge(name, model, &file.recipe, &mut file.report).await?;
        let is_locked = self.model_state(name).await?.is_locked();
        let objection = objection.or(is_locked.then(|| WAITS_FOR_APPROVAL.to_owned()));
        // It was said of a version of another service.
        file.report.warnings.retain(|warning| warning.code != WarningCode::NotActivated);
        file.recipe.activate = activate && objection.is_none();
        file.report.warnings.extend(objection.filter(|_| activate).as_deref().map(held_back_warning));
        let _change = self.catalog.change();
        let number = self.store.import_version(name, &file, &artifact, actor).await?;
        self.version(name, number).await
    }
}

/// The file, the model's bytes that are taken out of it, and the model.
pub(super) fn read_model_file(
    bytes: &[u8],
    limits: &SizeLimits,
) -> Result<(ModelFile, Artifact, Arc<ModelVersion>)> {
    let mut file = ModelFile::read(bytes)?;
    limits.check_signals(file.recipe.layout.signals.names().count())?;
    let model = Arc::new(file.load()?);
    let artifact = Artifact::new(std::mem::take(&mut file.artifact));
    Ok((file, artifact, model))
}
