//! Reading and deleting recorded scores.

use plumbline_core::stored;
use plumbline_ingest::memory::Reservation;
use plumbline_runs::excerpt;
use uuid::Uuid;

use super::answer::Answer;
use super::{Error, Result, Service, ServiceCode};
use crate::records::{Record, StepOptions};
use crate::runtime::compute::ComputeSlot;
use crate::store::{Refusal, ScoreEntry, ScoreFilter};

/// A record up to this size is fetched without asking for its size first.
const SMALL_RECORD_BYTES: i64 = 256 << 10;
/// How many times its size stored data take at once: in the database's driver, as bytes, unpacked and in use.
pub(super) const COPIES: usize = 4;

impl Service {
    pub async fn scores(&self, filter: &ScoreFilter, limit: i64) -> Result<Vec<ScoreEntry>> {
        Ok(self.store.scores(filter, limit).await?)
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
        let (store, uuid) = (&self.store, score_id(id)?);
        let is_deleted = store.delete_score(uuid, actor).await? || store.delete_refusal(uuid, actor).await?;
        if is_deleted { Ok(()) } else { Err(no_score(id)) }
    }

    pub(super) async fn record_bytes(&self, id: &str) -> Result<(ComputeSlot<'_>, Vec<u8>)> {
        let memory = self.compute.memory.reservation();
        let Some(bytes) = self.load_record(score_id(id)?, &memory).await? else {
            return Err(self.store.refusal(score_id(id)?).await?.map_or_else(|| no_score(id), was_refused));
        };
        Ok((self.compute.slot_with(bytes.len(), memory), bytes))
    }

    /// Reserves what fetching and using it takes, before it is fetched.
    pub(super) async fn load_record(&self, id: Uuid, memory: &Reservation) -> Result<Option<Vec<u8>>> {
        let Some((bytes, record)) = self.store.score_record(id, SMALL_RECORD_BYTES).await? else {
            return Ok(None);
        };
        memory.grow(COPIES * bytes as usize)?;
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
