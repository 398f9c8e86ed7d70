//! Reads recorded runs, within bounds that do not depend on how many there are.

use std::sync::Arc;

use chrono::{DateTime, TimeDelta, Utc};
use plumbline_core::stored;
use rayon::prelude::*;
use uuid::Uuid;

use crate::records::Record;
use crate::runtime::clock;
use crate::service::{Result, Service};
use crate::store::{Mark, ScoreFilter, ScoreKinds, Version};

/// Of records, in one pass.
const MOST_BYTES: usize = 96 << 20;
/// A record is about this many times as large as its samples.
const SAMPLES_SHARE: usize = 5;
/// Few, so that a bench's score never waits long for a thread.
const RECORDS_A_TURN: usize = 8;

pub fn scores_of(model: &str) -> ScoreFilter {
    ScoreFilter { model: Some(model.to_owned()), kinds: ScoreKinds::Learnable, ..ScoreFilter::default() }
}

pub fn marked(model: &str, mark: Mark) -> ScoreFilter {
    ScoreFilter { mark: Some(mark), ..scores_of(model) }
}

/// Scores that were marked bad, until a key that is no admin's changed that. They count as bad.
pub fn disputed(model: &str) -> ScoreFilter {
    ScoreFilter { disputed: Some(true), kinds: ScoreKinds::NoMasters, ..scores_of(model) }
}

/// Runs that were recorded later are new to a version.
pub fn learnt_until(version: &Version) -> DateTime<Utc> {
    version.recipe.lineage.map_or(version.created_at, |lineage| lineage.to)
}

/// In no order of time, so that the first part of any length is a fair sample.
pub fn scattered(mut ids: Vec<Uuid>) -> Vec<Uuid> {
    // An id's last bits are random.
    ids.sort_by_key(|id| id.as_u128() as u32);
    ids
}

impl Service {
    /// From when a model's scores are later than `time`. That is another time if the clock has since been set back.
    pub(super) async fn start_after(&self, model: &str, time: DateTime<Utc>) -> Result<DateTime<Utc>> {
        let now = clock::now();
        if time <= now {
            return Ok(time);
        }
        let first = self.store.first_displaced_score(model).await?.map_or(now, clock::time_of);
        Ok(first - TimeDelta::milliseconds(1))
    }

    /// Works through the records of `ids` in order, as far as the bound allows. Deleted ones are skipped.
    pub(super) async fn map_records<T: Send + 'static>(
        &self,
        ids: Vec<Uuid>,
        work: impl Fn(Record) -> T + Send + Sync + 'static,
    ) -> Result<Vec<(Uuid, T)>> {
        let (work, mut slot) = (Arc::new(work), self.compute.slot(0));
        let (mut results, mut bytes) = (Vec::new(), 0);
        for turn in ids.chunks(RECORDS_A_TURN) {
            let mut records = Vec::new();
            slot.memory.shrink_to(bytes / SAMPLES_SHARE);
            for &id in turn {
                if bytes < MOST_BYTES
                    && let Some(record) = self.load_record(id, &slot.memory).await?
                {
                    bytes += record.len();
                    records.push((id, record));
                }
            }
            let work = work.clone();
            let of_record = move |(id, record): (Uuid, Vec<u8>)| Ok((id, work(stored::from_bytes(&record)?)));
            let of_turn = move || records.into_par_iter().map(of_record).collect::<Result<Vec<_>>>();
            results.extend(slot.run(usize::MAX, of_turn).await??);
        }
        Ok(results)
    }
}
