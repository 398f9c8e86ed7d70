//! Drops the samples of old runs that passed, and the datasets of versions that are long out of use.

use std::sync::Arc;
use std::time::Duration;

use chrono::{DateTime, Utc};
use plumbline_core::stored;

use super::{Result, Service};
use crate::records::Record;
use crate::runtime::clock;

const PERIOD: Duration = Duration::from_secs(5);

impl Service {
    /// Any number of processes may do so at once.
    pub async fn keep_dropping_samples(self: Arc<Self>) {
        while let Some(time) = self.samples_kept_since() {
            if let Err(error) = self.drop_samples_before(time).await {
                tracing::warn!(%error, "cannot drop old samples");
            }
            tokio::time::sleep(PERIOD).await;
        }
    }

    /// `None` if they are kept for as long as their scores.
    pub(super) fn samples_kept_since(&self) -> Option<DateTime<Utc>> {
        Some(clock::now() - self.sample_retention?)
    }

    async fn drop_samples_before(&self, time: DateTime<Utc>) -> Result<()> {
        self.store.delete_datasets_of_versions_retired_before(time).await?;
        loop {
            let ids = self.store.scores_with_expired_samples(time).await?;
            let Some(&last) = ids.last() else { return Ok(()) };
            let mut shrunk = Vec::new();
            for id in ids {
                let mut slot = self.compute.slot(0);
                let Some(bytes) = self.load_record(id, &slot.memory).await? else { continue };
                match slot.read_bytes(bytes.len(), move || without_samples(&bytes)).await? {
                    Ok(record) => shrunk.push((id, record)),
                    Err(error) => {
                        tracing::warn!(%error, %id, "a score cannot be read, and keeps its samples")
                    }
                }
            }
            self.store.shrink_records(&shrunk, last).await?;
        }
    }
}

fn without_samples(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut record: Record = stored::from_bytes(bytes)?;
    record.drop_samples();
    Ok(stored::to_bytes(&record))
}
