//! Moving a model version from one service to another.

use std::panic::{AssertUnwindSafe, catch_unwind};

use bytes::Bytes;

use super::Service;
use super::error::{Error, Result};
use crate::detector::Model;
use crate::ingest::{Limits, check_name};
use crate::limits::check_limits;
use crate::packed;
use crate::scoring::check_alpha;
use crate::store::Version;
use crate::stored::ModelFile;

impl Service {
    pub async fn export(&self, name: &str, version: i64) -> Result<Vec<u8>> {
        let row = self.version(name, version).await?;
        let parts = row.report.zip(self.store.artifact(row.id).await?);
        let (report, artifact) = parts.ok_or_else(|| Error::not_ready(name, version, row.status))?;
        let file = ModelFile { name: row.model, version, recipe: row.recipe, report, artifact };
        self.compute.ticket(file.artifact.len()).read(move || file.write()).await?.map_err(Error::internal)
    }

    /// Adds a model file as the name's next version.
    pub async fn import(&self, name: &str, bytes: Bytes, activate: bool, actor: &str) -> Result<Version> {
        check_name("name", name)?;
        let limits = self.limits;
        let mut file =
            self.compute.ticket(bytes.len()).run(usize::MAX, move || read(&bytes, &limits)).await??;
        // Its ancestors are versions of another service.
        (file.recipe.activate, file.recipe.lineage) = (activate, None);
        let _change = self.catalog.change();
        let number = self.store.import_version(name, &file, actor).await?;
        self.version(name, number).await
    }
}

/// A file comes from outside, so its model must score a trial run.
fn read(bytes: &[u8], limits: &Limits) -> Result<ModelFile> {
    let file = ModelFile::read(bytes).map_err(|cause| unusable(&cause))?;
    let model = packed::from_bytes::<Model>(&file.artifact).map_err(|error| unusable(&error.to_string()))?;
    check_alpha(file.recipe.alpha)?;
    file.recipe.layout.check(limits)?;
    check_limits(&file.recipe.limits, &file.recipe.layout.signals)?;
    let is_consistent = || model.signals == file.recipe.layout.signals && model.try_out();
    // Parts that do not fit one another show as a failed bounds check.
    if catch_unwind(AssertUnwindSafe(is_consistent)).unwrap_or(false) {
        Ok(file)
    } else {
        Err(unusable("its parts do not fit together"))
    }
}

fn unusable(cause: &str) -> Error {
    Error::invalid("invalid_model_file", format!("the model file cannot be used: {cause:.300}"))
}
