//! Adding samples to a live run, and reading them back.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::Service;
use super::answer::Answer;
use super::error::{Error, Result};
use super::incoming::Incoming;
use super::stream_alarms::{self, Change};
use super::streams::{ENDLESS_SAMPLES_KEPT, joined, stream_id};
use crate::compute::Ticket;
use crate::ingest::{NoFields, RawRun, Request};
use crate::packed;
use crate::scoring::{Json, LoadedModel, json_bytes_a_step};
use crate::store::{Chunk, Extension, Stream};
use crate::streaming::{self, Live, Progress, Status};

#[derive(Default, Deserialize, ToSchema, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ChunkFields {
    /// How many samples came before this chunk. With it, a repeat is harmless.
    pub offset: Option<u64>,
}

/// A stream after a chunk, not yet stored.
struct Advanced {
    extension: Extension,
    alarms: Vec<Change>,
    answer: Vec<u8>,
}

#[derive(Serialize)]
struct Update<'a> {
    #[serde(flatten)]
    status: &'a Status,
    /// The number of the first sample in `states`.
    offset: usize,
    states: Vec<&'a [f64]>,
    /// Pairs of a sample's number and its evidence, in multiples of the limit.
    evidence: Vec<(usize, f32)>,
}

impl Service {
    /// The verdict so far as JSON, once the samples are stored.
    pub async fn add_samples(
        &self,
        id: &str,
        incoming: Incoming<'_, ChunkFields>,
        offset: Option<u64>,
    ) -> Result<Answer> {
        let (mut stream, model) = self.stream(id).await?;
        let (mut ticket, chunk) = incoming.read_for(&model, read_chunk).await?;
        let (options, samples) = (&stream.terms.options, chunk.samples());
        let answer_bytes =
            options.step_options().listed(samples) * json_bytes_a_step(model.layout.signals.channels.len());
        ticket.memory.resize(model.memory_to_score([samples].into_iter(), options)? + answer_bytes)?;
        let chunk = Arc::new(chunk);
        // Another request may get in between reading the stream and storing it.
        loop {
            let first = offset.map_or(stream.status.samples, |offset| offset as usize);
            if let Some(answer) = self.try_to_add(&mut ticket, stream, &model, &chunk, first).await? {
                return Ok(Answer::of(Json::Written(answer), &ticket.memory));
            }
            stream = self.stream(id).await?.0;
        }
    }

    /// `first` is the number of the chunk's first sample. `None` if the stream has changed meanwhile.
    async fn try_to_add(
        &self,
        ticket: &mut Ticket<'_>,
        stream: Stream,
        model: &Arc<LoadedModel>,
        chunk: &Arc<RawRun>,
        first: usize,
    ) -> Result<Option<Vec<u8>>> {
        let had = stream.status.samples;
        if first > had {
            let detail =
                format!("`offset` is {first}, but only {had} samples have arrived; send the rest from there");
            return Err(Error::conflict("samples_missing", detail));
        }
        let (end, is_endless) = (first + chunk.samples(), stream.terms.is_endless());
        if stream.status.closed && end > had {
            return Err(Error::conflict("stream_closed", "the stream is closed; open another"));
        }
        self.limits.check_samples(if is_endless { chunk.samples() } else { end })?;
        let repeated = if first < had { self.store.chunks(stream.id, first, end).await? } else { Vec::new() };

        let (own, chunk) = (model.clone(), chunk.clone());
        let operations = stream.terms.monitor(model).operations(chunk.samples(), had);
        let work = move || {
            check_repeats(&chunk, first, &repeated)?;
            advance(stream, &own, streaming::part(&chunk, had.min(end) - first, chunk.samples()))
        };
        let Advanced { mut extension, alarms, answer } = ticket.run(operations, work).await??;
        if end <= had {
            return Ok(Some(answer));
        }
        if !alarms.is_empty() {
            extension = Box::pin(self.with_alarms(ticket, extension, alarms, model.clone())).await?;
        }
        let is_stored = self.store.promptly(extension.bytes(), self.store.extend_stream(&extension)).await?;
        Ok(is_stored.then_some(answer))
    }

    /// A stream's status as JSON, with its samples from number `offset` on.
    pub async fn stream_update(&self, status: Status, offset: usize) -> Result<String> {
        let chunks = self.store.chunks(stream_id(&status.id)?, offset, status.samples).await?;
        let write = move || {
            let skipped =
                chunks.first().map_or(0, |chunk| offset.saturating_sub(chunk.first_sample as usize));
            let run = joined(&chunks)?;
            let states = (skipped..run.samples()).map(|sample| run.states.col(sample)).collect();
            let evidence = chunks.iter().flat_map(Chunk::evidence).filter(|(sample, _)| *sample >= offset);
            let evidence = evidence.map(|(sample, value)| (sample, value.min(f32::MAX))).collect();
            serde_json::to_string(&Update { status: &status, offset, states, evidence })
                .map_err(Error::internal)
        };
        self.compute.ticket(0).run(usize::MAX, write).await?
    }
}

/// Drops time stamps that start again with each chunk.
fn read_chunk(request: Request<ChunkFields, NoFields>, model: &LoadedModel) -> Result<RawRun> {
    let mut chunk = request.without_resampling().runs_for(&model.layout, None)?.one("a stream takes one")?;
    chunk.check_part(&model.layout.signals)?;
    chunk.check_nothing_lost(false)?;
    if chunk.t_counts_from_start {
        model.layout.check_rate(&std::mem::take(&mut chunk.t))?;
    }
    Ok(chunk)
}

fn check_repeats(chunk: &RawRun, first: usize, repeated: &[Chunk]) -> Result<()> {
    for stored in repeated {
        streaming::check_repeat((first, chunk), (stored.first_sample as usize, &stored.unpack()?))
            .map_err(|error| Error::conflict(error.code, error.detail))?;
    }
    Ok(())
}

fn advance(mut stream: Stream, model: &LoadedModel, samples: RawRun) -> Result<Advanced> {
    let first = stream.status.samples;
    let mut live: Live = packed::from_bytes(&stream.state)?;
    let (terms, status, before) = (&stream.terms, &mut stream.status, live.episodes.open.clone());
    let Progress { steps, evidence, mut ended } = live.advance(model, terms, &samples, status)?;
    let episodes = ended.iter_mut().chain(&mut live.episodes.open);
    let alarms = stream_alarms::changes(episodes, before.as_ref(), terms, status.samples);
    let answer = live.answer(&model.layout, terms, status, &steps);
    let keep_from = if terms.is_endless() { status.samples as i64 - ENDLESS_SAMPLES_KEPT } else { 0 };
    stream.state = packed::to_bytes(live);
    let chunk = Chunk::new(first, samples, &evidence);
    Ok(Advanced {
        extension: Extension { stream, chunk, alarms: Vec::new(), events: Vec::new(), keep_from },
        alarms,
        answer,
    })
}
