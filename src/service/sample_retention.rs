//! Drops the samples of old runs that passed, and the datasets of versions that are long out of use.

use std::sync::Arc;
use std::time::Duration;

use chrono::{DateTime, TimeDelta, Utc};
use plumbline_core::stored;

use super::{Result, Service};
use crate::records::Record;
use crate::runtime::clock;
use crate::store::{Expiry, Reading};

const PERIOD: Duration = Duration::from_secs(5);

impl Service {
    /// Any number of processes may do so at once.
    pub async fn keep_dropping_samples(self: Arc<Self>) {
        while let Some(kept_for) = self.sample_retention {
            if let Err(error) = self.drop_expired_samples(kept_for).await {
                tracing::warn!(%error, "cannot drop old samples");
            }
            tokio::time::sleep(PERIOD).await;
        }
    }

    /// `None` if they are kept for as long as their scores.
    pub(super) fn samples_kept_since(&self) -> Option<DateTime<Utc>> {
        Some(clock::now() - self.sample_retention?)
    }

    async fn drop_expired_samples(&self, kept_for: TimeDelta) -> Result<()> {
        let Reading::Believed(now) = self.store.read_clock().await? else { return Ok(()) };
        let expiry = Expiry { now, kept_for };
        self.store.delete_datasets_of_versions_retired_before(expiry.time()).await?;
        let mut ids = self.store.scores_with_expired_samples(expiry).await?;
        if !ids.first().is_some_and(|oldest| expiry.is_overdue(*oldest)) {
            return Ok(());
        }
        while let Some(&last) = ids.last() {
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
            self.store.shrink_records(&shrunk, last, expiry).await?;
            ids = self.store.scores_with_expired_samples(expiry).await?;
        }
        Ok(())
    }
}

fn without_samples(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut record: Record = stored::from_bytes(bytes)?;
    record.drop_samples();
    Ok(stored::to_bytes(&record))
}
