//! Adding samples to a live run, and reading them back.

use std::sync::Arc;

use plumbline_core::{LiveRun, ModelVersion, Progress, stored};
use plumbline_ingest::{NoFields, Request};
use plumbline_runs::MeasuredRun;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::answer::Answer;
use super::incoming::Incoming;
use super::stream_alarms::{self, Change};
use super::streams::{ENDLESS_SAMPLES_KEPT, OpenStream, joined, stream_id};
use super::{Error, Result, Service, ServiceCode};
use crate::records::{self, Json, StreamStatus, json_bytes_a_step, memory_as_sent, memory_to_score};
use crate::runtime::compute::ComputeSlot;
use crate::store::{Chunk, Extension, Stream};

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
    status: &'a StreamStatus,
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
        OpenStream { mut stream, model }: OpenStream,
        incoming: Incoming<'_, ChunkFields>,
        offset: Option<u64>,
    ) -> Result<Answer> {
        let is_endless = stream.terms.is_endless();
        let read = move |request, model: &ModelVersion| read_chunk(request, model, is_endless);
        let ((mut slot, chunk), id) = (incoming.read_for(&model, read).await?, stream.status.id.clone());
        let (options, samples) = (&stream.terms.options, chunk.samples());
        let answer_bytes =
            options.step_options().listed(samples) * json_bytes_a_step(model.layout.signals.channels.len());
        slot.memory.resize(
            memory_to_score(&model, [samples].into_iter(), options)? + answer_bytes + memory_as_sent(&chunk),
        )?;
        let chunk = Arc::new(chunk);
        // Another request may get in between reading the stream and storing it.
        loop {
            let first = offset.map_or(stream.status.samples, |offset| offset as usize);
            if let Some(answer) = self.try_to_add(&mut slot, stream, &model, &chunk, first).await? {
                return Ok(Answer::of(Json::Written(answer), &slot.memory));
            }
            stream = self.stream(&id).await?.stream;
        }
    }

    /// `first` is the number of the chunk's first sample. `None` if the stream has changed meanwhile.
    async fn try_to_add(
        &self,
        slot: &mut ComputeSlot<'_>,
        stream: Stream,
        model: &Arc<ModelVersion>,
        chunk: &Arc<MeasuredRun>,
        first: usize,
    ) -> Result<Option<Vec<u8>>> {
        let had = stream.status.samples;
        if first > had {
            let detail =
                format!("`offset` is {first}, but only {had} samples have arrived; send the rest from there");
            return Err(Error::conflict(ServiceCode::SamplesMissing, detail));
        }
        let (end, is_endless) = (first + chunk.samples(), stream.terms.is_endless());
        if stream.status.closed && end > had {
            return Err(Error::conflict(ServiceCode::StreamClosed, "the stream is closed; open another"));
        }
        self.limits.check_samples(if is_endless { chunk.samples() } else { end })?;
        let repeated = if first < had { self.store.chunks(stream.id, first, end).await? } else { Vec::new() };

        let (loaded, chunk) = (model.clone(), chunk.clone());
        let operations = stream.terms.monitor(model).operations(chunk.samples(), had);
        let work = move || {
            check_repeats(&chunk, first, &repeated)?;
            let unseen = records::unseen_part(&chunk, first, had, stream.terms.dt(&loaded));
            advance(stream, &loaded, unseen)
        };
        let Advanced { mut extension, alarms, answer } = slot.run(operations, work).await??;
        if end <= had {
            return Ok(Some(answer));
        }
        if !alarms.is_empty() {
            extension = Box::pin(self.with_alarms(slot, extension, alarms, model.clone())).await?;
        }
        let is_stored = self.store.promptly(extension.bytes(), self.store.extend_stream(&extension)).await?;
        Ok(is_stored.then_some(answer))
    }

    /// A stream's status as JSON, with its samples from number `offset` on.
    pub async fn stream_update(&self, status: StreamStatus, offset: usize) -> Result<String> {
        let chunks = self.store.chunks(stream_id(&status.id)?, offset, status.samples).await?;
        let write = move || {
            let skipped =
                chunks.first().map_or(0, |chunk| offset.saturating_sub(chunk.first_sample as usize));
            let run = joined(&chunks, 1.0)?;
            let states = (skipped..run.samples()).map(|sample| run.states.col(sample)).collect();
            let evidence = chunks.iter().flat_map(Chunk::evidence).filter(|(sample, _)| *sample >= offset);
            let evidence = evidence.map(|(sample, value)| (sample, value.min(f32::MAX))).collect();
            serde_json::to_string(&Update { status: &status, offset, states, evidence })
                .map_err(Error::internal)
        };
        self.compute.slot(0).run(usize::MAX, write).await?
    }
}

/// Drops time stamps that start again with each chunk. One wrong stamp must not end endless monitoring.
fn read_chunk(
    request: Request<ChunkFields, NoFields>,
    model: &ModelVersion,
    is_endless: bool,
) -> Result<MeasuredRun> {
    let mut chunk = request.without_resampling().runs_for(&model.layout, None)?.one("a stream takes one")?;
    if is_endless && records::mend_stamps(&mut chunk.t, model.layout.dt.unwrap_or(0.0)) {
        chunk.notes.push(StreamStatus::time_jump_warning());
    }
    chunk.check_part(&model.layout.signals)?;
    chunk.check_nothing_lost(false)?;
    if chunk.t_counts_from_start {
        chunk.shift_times(-chunk.start());
        model.layout.check_rate(&std::mem::take(&mut chunk.t))?;
    }
    Ok(chunk)
}

fn check_repeats(chunk: &MeasuredRun, first: usize, repeated: &[Chunk]) -> Result<()> {
    for stored in repeated {
        let earlier = (stored.first_sample as usize, &stored.unpack()?);
        if let Some(samples) = records::conflicting_samples((first, chunk), earlier) {
            let detail = format!(
                "samples {} to {} were sent before with other values; `offset` is the number of samples before this chunk",
                samples.start,
                samples.end - 1
            );
            return Err(Error::conflict(ServiceCode::ChunkDiffers, detail));
        }
    }
    Ok(())
}

fn advance(mut stream: Stream, model: &ModelVersion, samples: MeasuredRun) -> Result<Advanced> {
    let first = stream.status.samples;
    let mut live: LiveRun = stored::from_bytes(&stream.state)?;
    let (terms, status, before) = (&stream.terms, &mut stream.status, live.open_episode().cloned());
    let Progress { steps, evidence, mut ended, .. } = status.advance(&mut live, model, terms, &samples)?;
    let episodes = ended.iter_mut().chain(live.open_episode());
    let alarms = stream_alarms::changes(episodes, before.as_ref(), terms, status.samples);
    let answer = status.answer(&live, &model.layout, terms, &steps);
    let keep_from = if terms.is_endless() { status.samples as i64 - ENDLESS_SAMPLES_KEPT } else { 0 };
    stream.state = stored::to_bytes(&live);
    // A number that has drifted is stored as the chunk gave it, so that the whole run gets its mean.
    let conditions = live.conditions().clone().into_iter().chain(samples.conditions.clone()).collect();
    let chunk = Chunk::new(first, MeasuredRun { conditions, ..samples }, &evidence);
    Ok(Advanced {
        extension: Extension { stream, chunk, alarms: Vec::new(), events: Vec::new(), keep_from },
        alarms,
        answer,
    })
}
