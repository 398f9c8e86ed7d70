//! Hands a relay's records to its server, in the order in which they were made.

use std::sync::Arc;
use std::time::Duration;

use plumbline_core::stored;
use plumbline_runs::ErrorCode;
use uuid::Uuid;

use super::state::{Relay, note};
use super::upstream::Failure;
use crate::records::{Handover, Record, RelayedOutcome, RelayedRun, RunHeading};
use crate::runtime::clock;
use crate::service::{Error, Result, Service};
use crate::store::Reading;
use crate::store::ScoreEntry;

const PERIOD: Duration = Duration::from_millis(500);
const MOST_RUNS: i64 = 50;
/// A handover is closed once its stored records are this large.
const ENOUGH_BYTES: usize = 512 << 10;
const TOO_LARGE: u16 = 413;

impl Service {
    pub async fn keep_handing_over(self: Arc<Self>) {
        let Some(relay) = &self.relay else { return };
        let mut most_runs = MOST_RUNS;
        loop {
            let outcome = self.hand_over(relay, most_runs).await;
            let is_too_large = matches!(outcome, Err(Failure::Refused { status: TOO_LARGE, .. }));
            let has_more = outcome == Ok(true) || (is_too_large && most_runs > 1);
            most_runs = if is_too_large { 1 } else { (2 * most_runs).min(MOST_RUNS) };
            note(&mut relay.standing().handover, "hand over its records", outcome.err());
            if !has_more {
                tokio::time::sleep(PERIOD).await;
            }
        }
    }

    pub async fn keep_deleting_what_was_sent(self: Arc<Self>) {
        let Some(relay) = &self.relay else { return };
        loop {
            if let Err(error) = self.delete_what_was_sent(relay).await {
                tracing::warn!(%error, "cannot delete what has expired");
            }
            tokio::time::sleep(10 * PERIOD).await;
        }
    }

    async fn delete_what_was_sent(&self, relay: &Relay) -> Result<()> {
        if let Reading::Believed(now) = self.store.read_clock().await? {
            while self.store.delete_sent_before(now - relay.retention).await? {}
        }
        Ok(())
    }

    pub(in crate::service) async fn measure_outbox(&self, relay: &Relay) -> Result<()> {
        let ((waiting, bytes), oldest) =
            (self.store.outbox_size().await?, self.store.outbox(i64::MAX, 1).await?);
        let mut standing = relay.standing();
        (standing.waiting, standing.is_full) = (waiting, bytes >= relay.outbox_bytes);
        standing.waiting_since = oldest.first().map(|&(_, id)| clock::time_of(id));
        Ok(())
    }

    /// Whether there was anything to hand over.
    async fn hand_over(&self, relay: &Relay, most_runs: i64) -> std::result::Result<bool, Failure> {
        let (runs, last) = self.next_waiting(most_runs).await.map_err(Failure::local)?;
        let Some(last) = last else { return Ok(false) };
        let (mut handover, sent) = send(relay, Handover { relay: relay.name.clone(), runs }).await?;
        match (sent, &mut handover.runs[..]) {
            // One record that can never arrive must not hold up all later ones.
            (Err(Failure::Refused { status: TOO_LARGE, detail }), [run]) => {
                if let RelayedOutcome::Scored(record) = &run.outcome {
                    let verdict = record.score.verdict.name();
                    run.outcome = RelayedOutcome::unchecked(verdict, ErrorCode::BodyTooLarge.name(), &detail);
                }
                send(relay, handover).await?.1?;
            }
            (sent, _) => sent?,
        }
        self.store.mark_sent(last).await.map_err(Failure::local)?;
        Ok(true)
    }

    /// The runs, and the last one's number in the feed.
    async fn next_waiting(&self, most_runs: i64) -> Result<(Vec<RelayedRun>, Option<i64>)> {
        let end = self.store.end_of_feed().await?.unwrap_or(0);
        let (mut runs, mut last, mut bytes) = (Vec::new(), None, 0);
        for (number, id) in self.store.outbox(end, most_runs).await? {
            let record = self.store.score_record(id, i64::MAX).await?.and_then(|(_, record)| record);
            bytes += record.as_ref().map_or(0, Vec::len);
            let run = match record {
                Some(record) => self.relayed_score(id, record).await?,
                None => self.store.refusal(id).await?.map(|refusal| {
                    let outcome = RelayedOutcome::Refused {
                        code: refusal.code.clone(),
                        detail: refusal.detail.clone(),
                    };
                    relayed(refusal.into(), outcome)
                }),
            };
            runs.extend(run);
            last = Some(number);
            if bytes >= ENOUGH_BYTES {
                break;
            }
        }
        Ok((runs, last))
    }

    async fn relayed_score(&self, id: Uuid, bytes: Vec<u8>) -> Result<Option<RelayedRun>> {
        let Some(entry) = self.store.score_entry(id).await? else { return Ok(None) };
        let reading = tokio::task::spawn_blocking(move || stored::from_bytes::<Record>(&bytes));
        let outcome = match reading.await.map_err(Error::internal)?.map_err(Error::from) {
            Ok(mut record) => {
                record.drop_steps();
                // For the end of endless monitoring, only the row says so.
                record.is_episode = entry.is_episode;
                RelayedOutcome::Scored(Box::new(record))
            }
            Err(error) => RelayedOutcome::unchecked(&entry.verdict, error.code.name(), &error.detail),
        };
        Ok(Some(relayed(entry, outcome)))
    }
}

/// Gives the handover back, with how it went.
async fn send(
    relay: &Relay,
    handover: Handover,
) -> std::result::Result<(Handover, std::result::Result<(), Failure>), Failure> {
    let writing = tokio::task::spawn_blocking(move || (stored::to_bytes(&handover), handover));
    let (body, handover) = writing.await.map_err(Failure::local)?;
    Ok((handover, relay.upstream.post(format!("/v1/relays/{}/records", relay.id), body).await.map(drop)))
}

fn relayed(entry: ScoreEntry, outcome: RelayedOutcome) -> RelayedRun {
    // A test was not made after it was recorded here, which the server cannot know.
    let tested_at = entry.tested_at().min(clock::time_of(entry.place()));
    let ScoreEntry { id, model, version, run, serial, station, position, master, labels, request_id, .. } =
        entry;
    let heading =
        RunHeading { model, version, run, serial, station, position, master, labels, request_id, tested_at };
    RelayedRun { id, heading, outcome }
}
