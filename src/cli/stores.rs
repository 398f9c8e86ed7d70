//! Commands on a whole store.

use std::path::Path;

use anyhow::Context;

use super::keys::ACTOR;
use crate::server::Location;

pub async fn copy(location: &Location) -> anyhow::Result<()> {
    location.database_url.as_ref().context("give the Postgres database to copy into as --database-url")?;
    let source = Location { database_url: None, data_dir: location.data_dir.clone() }.open_existing().await?;
    for (table, rows) in source.copy_into(&location.open().await?).await? {
        say!("{rows:>9} {table}");
    }
    Ok(())
}

pub async fn back_up(location: &Location, file: &Path) -> anyhow::Result<()> {
    location.open_existing().await?.back_up(file).await?;
    say!("Copied the store in {} to {}.", std::path::absolute(&location.data_dir)?.display(), file.display());
    Ok(())
}

pub async fn accept_clock(location: &Location) -> anyhow::Result<()> {
    let now = location.open_existing().await?.accept_clock(ACTOR).await?;
    say!("Retention now takes it to be {}.", now.format("%F %R UTC"));
    Ok(())
}
