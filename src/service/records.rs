//! Reading and deleting recorded scores.

use uuid::Uuid;

use super::Service;
use super::error::{Error, Result};
use crate::ingest::excerpt;
use crate::packed;
use crate::scoring::{Record, StepOptions};

impl Service {
    /// As JSON.
    pub async fn recorded_score(&self, id: &str, options: StepOptions) -> Result<Vec<u8>> {
        let bytes = self.record_bytes(id).await?;
        let mut ticket = self.compute.ticket(bytes.len());
        ticket.read(move || Ok(packed::from_bytes::<Record>(&bytes)?.json(options))).await?
    }

    pub async fn delete_score(&self, id: &str, actor: &str) -> Result<()> {
        if self.store.delete_score(score_id(id)?, actor).await? { Ok(()) } else { Err(no_score(id)) }
    }

    pub(super) async fn record_bytes(&self, id: &str) -> Result<Vec<u8>> {
        self.store.score_record(score_id(id)?).await?.ok_or_else(|| no_score(id))
    }
}

pub(super) fn score_id(id: &str) -> Result<Uuid> {
    id.parse().map_err(|_| no_score(id))
}

pub(super) fn no_score(id: &str) -> Error {
    Error::not_found("score_not_found", format!("there is no score `{}`", excerpt(id)))
}
