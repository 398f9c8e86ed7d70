//! Moving a model version from one service to another.

use bytes::Bytes;
use plumbline_core::ModelFile;
use plumbline_ingest::SizeLimits;
use plumbline_runs::check_name;

use super::{Error, Result, Service};
use crate::store::Version;

impl Service {
    pub async fn export(&self, name: &str, version: i64) -> Result<Vec<u8>> {
        let row = self.version(name, version).await?;
        let parts = row.report.zip(self.store.artifact(row.id).await?);
        let (report, artifact) = parts.ok_or_else(|| Error::not_ready(name, version, row.status))?;
        let file = ModelFile { name: row.model, version, recipe: row.recipe, report, artifact };
        self.compute.slot(file.artifact.len()).read(move || file.write()).await?.map_err(Error::internal)
    }

    /// Adds a model file as the name's next version.
    pub async fn import(&self, name: &str, bytes: Bytes, activate: bool, actor: &str) -> Result<Version> {
        check_name("name", name)?;
        let limits = self.limits;
        let mut file =
            self.compute.slot(bytes.len()).run(usize::MAX, move || read(&bytes, &limits)).await??;
        // Its ancestors are versions of another service.
        (file.recipe.activate, file.recipe.lineage) = (activate, None);
        let _change = self.catalog.change();
        let number = self.store.import_version(name, &file, actor).await?;
        self.version(name, number).await
    }
}

fn read(bytes: &[u8], limits: &SizeLimits) -> Result<ModelFile> {
    let file = ModelFile::read(bytes)?;
    limits.check_signals(file.recipe.layout.signals.names().count())?;
    file.load()?;
    Ok(file)
}
