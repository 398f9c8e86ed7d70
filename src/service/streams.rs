//! Opening, closing and dropping live runs.

use std::sync::Arc;

use plumbline_core::{AlarmBudget, LiveRun, ModelVersion, stored};
use plumbline_runs::{
    Conditions, ErrorCode, MeasuredRun, Warning, WarningCode, add_conditions, check_conditions, check_name,
    excerpt, is_about_units,
};
use serde::Deserialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::access::Caller;
use super::answer::Answer;
use super::refusals::RefusalNotice;
use super::score::Scored;
use super::{Error, Result, Service, ServiceCode};
use crate::records::{self, ScoreOptions, StreamStatus, StreamTerms, memory_to_score, tagged_conditions};
use crate::runtime::clock;
use crate::runtime::compute::ComputeSlot;
use crate::store::{Alarm, Chunk, Stream};

/// Endless monitoring keeps this many of its latest samples, and closing scores those.
pub(super) const ENDLESS_SAMPLES_KEPT: i64 = 100_000;
/// About what a stream's state takes.
const STATE_BYTES: usize = 40_000;
/// A stated `dt` is checked as if this many samples had come with it.
const TRIAL_STAMPS: u8 = 9;

#[derive(Deserialize, ToSchema)]
pub struct StreamFields {
    #[schema(example = "pump")]
    pub model: String,
    /// For endless monitoring, in place of `alpha`: the least mean number of samples between false alarms.
    pub samples_between_false_alarms: Option<f64>,
    /// The run's conditions, unless its first chunk gives them.
    #[serde(default)]
    #[schema(value_type = Object, required = false, example = json!({"part": "P1", "oil": 31.5}))]
    pub conditions: Conditions,
}

/// A stream with the version that judges it.
pub struct OpenStream {
    pub(super) stream: Stream,
    pub model: Arc<ModelVersion>,
}

impl StreamFields {
    fn budget(&self, alpha: Option<f64>, model: &ModelVersion) -> Result<AlarmBudget> {
        match self.samples_between_false_alarms.filter(|samples| *samples != 0.0) {
            None => Ok(AlarmBudget::Alpha(alpha.unwrap_or(model.alpha))),
            Some(samples) if (10.0..=1e15).contains(&samples) && alpha.is_none() => {
                Ok(AlarmBudget::SamplesBetween(samples))
            }
            Some(_) => Err(Error::invalid_field(
                "`samples_between_false_alarms` must be from 10 to 1e15, and takes the place of `alpha`",
            )),
        }
    }
}

impl Service {
    pub async fn open_stream(
        &self,
        fields: StreamFields,
        options: ScoreOptions,
        actor: &str,
    ) -> Result<StreamStatus> {
        check_name("model", &fields.model)?;
        let mut options = options.merged(ScoreOptions::default(), actor.to_owned())?;
        options.check()?;
        let model = self.loaded_model(&fields.model, options.version).await?;
        self.check_terms(&model, &options).await?;
        model.check_noise(options.noise.as_ref())?;
        let (mut live, mut conditions) = (LiveRun::new(&model.layout), fields.conditions.clone());
        add_conditions(
            &mut conditions,
            tagged_conditions(&model.layout, options.station.as_ref(), options.labels.as_ref()),
        )?;
        check_conditions(&conditions)?;
        model.model.check_conditions(&conditions)?;
        live.state_conditions(&conditions)?;
        if let Some(dt) = options.dt {
            let stamps: Vec<f64> = (0..TRIAL_STAMPS).map(|sample| f64::from(sample) * dt).collect();
            model.layout.check_rate(&stamps)?;
        }
        let budget = fields.budget(options.alpha, &model)?;
        self.check_replacement(&fields.model, &options).await?;

        let id = Uuid::now_v7();
        if matches!(budget, AlarmBudget::SamplesBetween(_)) {
            self.check_no_unit(&model, &options).await?;
            // What is kept of endless monitoring is a part by nature.
            options.partial = Some(true);
        }
        options.version = Some(model.version as u32);
        // Closing twice then records one score.
        options.request_id.get_or_insert(own_request_id(id));
        let terms = StreamTerms { options, budget, key_name: actor.to_owned() };
        let status = StreamStatus::opened(id, &model, &terms);
        let stream = Stream { id, terms, status, state: stored::to_bytes(&live) };
        self.store.create_stream(&stream).await?;
        Ok(stream.status)
    }

    /// The score of the whole run, as JSON. A repeat gets the same.
    pub async fn close_stream(&self, id: &str) -> Result<Answer> {
        let mut is_request_id_taken = false;
        // More samples may arrive between scoring the run and closing it.
        loop {
            let stream = self.stored_stream(id).await?;
            if !stream.status.score_id.is_empty() {
                return self
                    .recorded_score(&stream.status.score_id, stream.terms.options.step_options())
                    .await;
            }
            match self.try_to_close(stream, is_request_id_taken).await {
                Err(error) if error.code == ServiceCode::RequestIdReused.into() && !is_request_id_taken => {
                    is_request_id_taken = true;
                }
                Ok(None) => {}
                Ok(Some(answer)) => return Ok(answer),
                Err(error) => return Err(error),
            }
        }
    }

    /// `None` if the stream has grown meanwhile. A bench cannot send a live run again, so one whose `request_id` is
    /// another run's is recorded under the stream's own.
    async fn try_to_close(&self, stream: Stream, is_request_id_taken: bool) -> Result<Option<Answer>> {
        let Stream { id, mut terms, mut status, .. } = stream;
        if is_request_id_taken && let Some(taken) = terms.options.request_id.replace(own_request_id(id)) {
            let message =
                format!("`request_id` `{taken}` belongs to another run, so this one is recorded without it");
            status.warnings.retain(|warning| warning.code != WarningCode::RequestIdReused);
            status.warnings.push(Warning::new(WarningCode::RequestIdReused, message));
        }
        let model = self.catalog.get(&status.model, status.version).await?;
        let is_endless = terms.is_endless();
        // It may have been opened before the lock, or on a version that has been withdrawn since.
        if !is_endless {
            self.check_terms(&model, &terms.options).await?;
        }
        let (mut slot, mut scored) = self.score_whole_stream(id, terms, &status, model).await?;
        if let Some(row) = &mut scored.row {
            // The end of a log is no unit.
            row.entry.is_episode = is_endless;
        }
        if !status.closed {
            (status.closed, status.updated_at) = (true, clock::now());
            scored.verdict.name().clone_into(&mut status.verdict);
            if !self.store.close_stream(id, &status).await? {
                return Ok(None);
            }
        }
        let request_id = scored.row.as_ref().map(|_| scored.request_id.clone());
        let answer = self.record(&mut slot, &status.model, scored).await?;
        if let Some(request_id) = request_id
            && let Some(score) = self.store.score_id_of_request(&status.model, &request_id).await?
        {
            status.score_id = score.to_string();
            self.store.close_stream(id, &status).await?;
        }
        Ok(Some(answer))
    }

    async fn score_whole_stream(
        &self,
        id: Uuid,
        terms: StreamTerms,
        status: &StreamStatus,
        model: Arc<ModelVersion>,
    ) -> Result<(ComputeSlot<'_>, Scored)> {
        let samples = if terms.is_endless() {
            status.samples.min(2 * ENDLESS_SAMPLES_KEPT as usize)
        } else {
            status.samples
        };
        let memory = self.compute.memory.reservation();
        memory.grow(memory_to_score(&model, [samples].into_iter(), &terms.options)?)?;
        let chunks = self.store.chunks(id, 0, status.samples).await?;
        let mut slot = self.compute.slot_with(chunks.iter().map(Chunk::bytes).sum(), memory);
        let alarm = status.alarm.then(|| {
            Warning::new(
                WarningCode::StreamAlarmed,
                format!("the live run raised an alarm: {}", status.summary),
            )
        });
        let is_about_run = |warning: &&Warning| {
            is_about_units(warning)
                || matches!(warning.code, WarningCode::RequestIdReused | WarningCode::TimeJumped)
        };
        let notes: Vec<Warning> = status.warnings.iter().filter(is_about_run).cloned().chain(alarm).collect();
        let refused_at = status.refused_at.clone();
        let work = move || {
            let mut run = joined(&chunks, terms.dt(&model))?;
            check_sent_again(&run, &refused_at, terms.dt(&model))?;
            run.notes.extend(notes);
            let options = ScoreOptions { key_name: terms.key_name, ..terms.options };
            Scored::new(clock::next_score_id(), &model, run, options, true)
        };
        let scored = slot.run(usize::MAX, work).await??;
        Ok((slot, scored))
    }

    pub async fn stream_status(&self, id: &str) -> Result<StreamStatus> {
        self.store
            .stream_status(stream_id(id)?)
            .await?
            .map(StreamStatus::with_silence)
            .ok_or_else(|| no_stream(id))
    }

    /// Newest first.
    pub async fn streams(&self, closed: Option<bool>, before: Uuid, limit: i64) -> Result<Vec<StreamStatus>> {
        Ok(self
            .store
            .streams(closed, before, limit)
            .await?
            .into_iter()
            .map(StreamStatus::with_silence)
            .collect())
    }

    /// Oldest first. The alarm of a run that ends is kept in the score of that run.
    pub async fn alarms(&self, id: &str, after: i64, limit: i64) -> Result<Vec<Alarm>> {
        let status = self.stream_status(id).await?;
        let mut alarms = self.store.alarms(stream_id(id)?, after, limit).await?;
        alarms
            .iter_mut()
            .filter(|alarm| alarm.score.is_empty())
            .for_each(|alarm| alarm.score.clone_from(&status.score_id));
        Ok(alarms)
    }

    pub async fn delete_stream(&self, id: &str, caller: &Caller) -> Result<()> {
        let stream = self.stored_stream(id).await?;
        self.check_owner(&stream.status.model, "live run", &stream.terms.key_name, caller).await?;
        if !self.store.delete_stream(&stream, &caller.name).await? {
            return Err(no_stream(id));
        }
        let Stream { terms, status, .. } = stream;
        // Otherwise its station would show the pass before it again.
        if !status.closed && !terms.is_endless() && status.samples > 0 {
            let cause =
                if status.alarm { format!(", after the alarm: {}", status.summary) } else { String::new() };
            let notice = RefusalNotice {
                origin: terms.options.origin(),
                run: String::new(),
                code: ErrorCode::Cancelled.name(),
                detail: format!("the live run was dropped without a verdict{cause}"),
            };
            self.record_refusals(&status.model, &terms.key_name, vec![notice]).await;
        }
        Ok(())
    }

    pub async fn stream(&self, id: &str) -> Result<OpenStream> {
        let stream = self.stored_stream(id).await?;
        Ok(OpenStream { model: self.catalog.get(&stream.status.model, stream.status.version).await?, stream })
    }

    async fn stored_stream(&self, id: &str) -> Result<Stream> {
        self.store
            .promptly(STATE_BYTES, self.store.stream(stream_id(id)?))
            .await?
            .ok_or_else(|| no_stream(id))
    }
}

/// Consecutive chunks as one run, whose samples are `dt` apart.
pub(super) fn joined(chunks: &[Chunk], dt: f64) -> Result<MeasuredRun> {
    let parts = chunks.iter().map(|chunk| Ok(chunk.unpack()?)).collect::<Result<Vec<_>>>()?;
    Ok(records::joined(parts, dt))
}

/// A chunk that was refused and then left out may hold the very fault, such as a reading that was out of range.
fn check_sent_again(run: &MeasuredRun, refused_at: &[usize], dt: f64) -> Result<()> {
    let has_gap_before =
        |&sample: &usize| sample > 0 && sample < run.t.len() && run.t[sample] - run.t[sample - 1] > 1.5 * dt;
    let Some(sample) = refused_at.iter().copied().find(has_gap_before) else { return Ok(()) };
    let detail = format!(
        "a chunk was refused after {sample} samples and not sent again, so the run has a gap there; test the unit again"
    );
    Err(Error::invalid(ErrorCode::TooMuchMissing, detail))
}

fn own_request_id(stream: Uuid) -> String {
    format!("stream:{stream}")
}

pub(super) fn stream_id(id: &str) -> Result<Uuid> {
    id.parse().map_err(|_| no_stream(id))
}

fn no_stream(id: &str) -> Error {
    Error::not_found(
        ServiceCode::StreamNotFound,
        format!("there is no stream `{}`; one that stays idle expires", excerpt(id)),
    )
}
