//! Many scores as one file, written a page at a time.

mod runs_parquet;
mod scores_csv;

use std::time::Duration;

use futures_util::stream::BoxStream;
use plumbline_core::stored;
use uuid::Uuid;

use super::{ErrorKind, Result, Service};
use crate::records::Record;
use crate::runtime::compute::ComputeSlot;
use crate::store::{ScoreEntry, ScoreFilter};

const PAGE_ROWS: u32 = 200;
/// The columns of a file come from one score of each version, up to this many.
const MOST_VERSIONS: i64 = 5000;
const PAUSE: Duration = Duration::from_millis(200);

/// A file's bytes, in order.
pub type Export = BoxStream<'static, Result<Vec<u8>>>;

/// The scores that are still to be written, newest first.
struct Pages {
    filter: ScoreFilter,
    left: u32,
}

impl Pages {
    fn new(filter: ScoreFilter, limit: Option<u32>) -> Self {
        Self { filter, left: limit.filter(|limit| *limit > 0).unwrap_or(u32::MAX) }
    }

    /// Empty at the end.
    async fn next(&mut self, service: &Service) -> Result<Vec<ScoreEntry>> {
        let entries = service.scores(&self.filter, self.left.min(PAGE_ROWS).into()).await?;
        self.filter.before = entries.last().map(ScoreEntry::place).or(self.filter.before);
        self.left -= entries.len() as u32;
        Ok(entries)
    }
}

impl Service {
    /// `None` for a score that is gone, and for a refusal. A file that has begun cannot be refused, so it waits for room.
    async fn record_to_export(&self, id: Uuid) -> Result<Option<(ComputeSlot<'_>, Record)>> {
        loop {
            let mut slot = self.compute.slot(0);
            let reading = async {
                let Some(bytes) = self.load_record(id, &slot.memory).await? else { return Ok(None) };
                Ok(Some(slot.read_bytes(bytes.len(), move || stored::from_bytes(&bytes)).await??))
            };
            let read: Result<Option<Record>> = reading.await;
            match read {
                Err(error) if error.kind == ErrorKind::Overloaded => tokio::time::sleep(PAUSE).await,
                read => return Ok(read?.map(|record| (slot, record))),
            }
        }
    }
}
