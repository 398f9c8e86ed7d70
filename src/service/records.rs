//! Reading and deleting recorded scores.

use plumbline_core::stored;
use plumbline_ingest::memory::Reservation;
use plumbline_runs::excerpt;
use uuid::Uuid;

use super::answer::Answer;
use super::datasets::{JSON_GROWTH, trajectory_json};
use super::{Error, Result, Service, ServiceCode};
use crate::records::{COPIES_TO_LOAD, Json, Record, SAMPLES_LOST, StepOptions};
use crate::runtime::compute::ComputeSlot;
use crate::store::{Refusal, ScoreEntry, ScoreFilter};

/// A record up to this size is fetched without asking for its size first.
const SMALL_RECORD_BYTES: i64 = 256 << 10;

impl Service {
    pub async fn scores(&self, filter: &ScoreFilter, limit: i64) -> Result<Vec<ScoreEntry>> {
        Ok(self.store.scores(filter, limit).await?)
    }

    pub async fn count_scores(&self, filter: &ScoreFilter) -> Result<i64> {
        Ok(self.store.count_scores(filter, i64::MAX).await? + self.store.count_refusals(filter).await?)
    }

    /// The next in the order of commit, and the number to go on from.
    pub async fn feed(&self, filter: &ScoreFilter, after: i64, limit: i64) -> Result<(Vec<ScoreEntry>, i64)> {
        let end = self.store.end_of_feed().await?.unwrap_or(after);
        if after > end {
            return Err(Error::invalid_field(format!(
                "`after` is {after}, but the feed ends at {end}, so it is of another store or a later backup; \
                 start again from 0"
            )));
        }
        let rows = self.store.feed(filter, (after, end), limit).await?;
        let next = rows.last().filter(|_| rows.len() as i64 == limit).map_or(end, |row| row.number);
        Ok((rows.into_iter().map(|row| row.entry).collect(), next))
    }

    /// A `Trajectory` as JSON.
    pub async fn scored_run(&self, id: &str) -> Result<Answer> {
        let (mut slot, record) = self.record_with_samples(id).await?;
        slot.memory.grow(JSON_GROWTH * record.input.bytes())?;
        let json = slot.run(usize::MAX, move || trajectory_json(&record.into_run_as_sent(), 1.0)).await??;
        Ok(Answer::of(Json::Written(json), &slot.memory))
    }

    pub(super) async fn record_with_samples(&self, id: &str) -> Result<(ComputeSlot<'_>, Record)> {
        let (mut slot, bytes) = self.record_bytes(id).await?;
        let record: Record = slot.read(move || stored::from_bytes(&bytes)).await??;
        if record.has_lost_samples {
            let detail = format!("score {id} keeps its verdict, but {SAMPLES_LOST}");
            return Err(Error::not_found(ServiceCode::RecordsExpired, detail));
        }
        Ok((slot, record))
    }

    /// As JSON.
    pub async fn recorded_score(&self, id: &str, options: StepOptions) -> Result<Answer> {
        let (mut slot, bytes) = self.record_bytes(id).await?;
        let json =
            slot.read(move || stored::from_bytes::<Record>(&bytes).map(|record| record.json(options, true)));
        Ok(Answer::of(json.await??, &slot.memory))
    }

    /// Or a refused run.
    pub async fn delete_score(&self, id: &str, actor: &str) -> Result<()> {
        let (store, uuid) = (&self.store, self.own_score_id(id).await?);
        let is_deleted = store.delete_score(uuid, actor).await? || store.delete_refusal(uuid, actor).await?;
        if is_deleted { Ok(()) } else { Err(no_score(id)) }
    }

    /// `id` may be the one that a relay gave the bench.
    pub(super) async fn own_score_id(&self, id: &str) -> Result<Uuid> {
        let id = score_id(id)?;
        Ok(self.store.relayed_id(id).await?.unwrap_or(id))
    }

    async fn record_bytes(&self, id: &str) -> Result<(ComputeSlot<'_>, Vec<u8>)> {
        let (memory, uuid) = (self.compute.memory.reservation(), self.own_score_id(id).await?);
        let Some(bytes) = self.load_record(uuid, &memory).await? else {
            return Err(self.store.refusal(uuid).await?.map_or_else(|| no_score(id), was_refused));
        };
        Ok((self.compute.slot_with(bytes.len(), memory), bytes))
    }

    /// Reserves what fetching and using it takes, before it is fetched.
    pub(super) async fn load_record(&self, id: Uuid, memory: &Reservation) -> Result<Option<Vec<u8>>> {
        let Some((bytes, record)) = self.store.score_record(id, SMALL_RECORD_BYTES).await? else {
            return Ok(None);
        };
        memory.grow(COPIES_TO_LOAD * bytes as usize)?;
        match record {
            Some(record) => Ok(Some(record)),
            None => Ok(self.store.score_record(id, bytes).await?.and_then(|(_, record)| record)),
        }
    }
}

pub(super) fn score_id(id: &str) -> Result<Uuid> {
    id.parse().map_err(|_| no_score(id))
}

fn was_refused(Refusal { id, detail, .. }: Refusal) -> Error {
    Error::not_found(
        ServiceCode::ScoreNotFound,
        format!("run `{id}` has no score, since it was refused: {detail}"),
    )
}

pub(super) fn no_score(id: &str) -> Error {
    Error::not_found(ServiceCode::ScoreNotFound, format!("there is no score `{}`", excerpt(id)))
}
