//! Scoring one run, and recording it before the answer leaves.

use plumbline_core::{ModelVersion, Verdict, stored};
use plumbline_runs::MeasuredRun;

use super::answer::Answer;
use super::incoming::Incoming;
use super::records::score_id;
use super::{Error, Result, Service, ServiceCode};
use crate::records;
use crate::records::{Json, Record, ScoreOptions, memory_as_sent, memory_to_score};
use crate::runtime::clock::{self, ScoreId};
use crate::runtime::compute::{ComputeSlot, OPERATIONS_A_BYTE};
use crate::store::NewScore;

/// A run's answer as JSON, and the row to commit before it is sent.
pub(super) struct Scored {
    pub json: Json,
    pub row: Option<NewScore>,
    pub verdict: Verdict,
    pub request_id: String,
    fingerprint: String,
}

impl Scored {
    /// All the computing of a score. `may_be_written` is false for one of many whose answers are long together.
    pub fn new(
        id: ScoreId,
        model: &ModelVersion,
        run: MeasuredRun,
        options: ScoreOptions,
        may_be_written: bool,
    ) -> Result<Self> {
        let is_kept = options.record != Some(false);
        let replaces = options.replaces.as_deref().map(score_id).transpose()?;
        let fingerprint = records::fingerprint(&run, &options);
        let record = Record { replaces, ..Record::judge(id.id, model, run, options, fingerprint.clone())? };
        Ok(Self {
            json: record.json(record.step_options, may_be_written),
            verdict: record.score.verdict,
            request_id: record.score.request_id.clone(),
            fingerprint,
            row: is_kept.then(|| NewScore::new(id, record, model.quantities())),
        })
    }
}

impl Service {
    /// The score as JSON, once it is committed. `options` gain what the file says, even if the run is then refused.
    pub async fn score(
        &self,
        name: &str,
        incoming: Incoming<'_, ScoreOptions>,
        options: &mut ScoreOptions,
    ) -> Result<Answer> {
        let model = self.loaded_model(name, options.version).await?;
        self.check_terms(&model, options).await?;
        let dt = options.dt;
        let reading = incoming.read_for(&model, move |request, model| {
            Ok(request.runs_for(&model.layout, dt)?.one_entry("send one, or send them all to score-batch")?)
        });
        let (mut slot, entry) = reading.await?;
        let warnings = options.fill_from_file(entry.fields)?;
        let (mut run, options) = (entry.run?, options.clone());
        run.notes.extend(warnings);
        if options.replaces.is_some() {
            Box::pin(self.check_replacement(name, &options)).await?;
        }
        slot.memory
            .resize(memory_to_score(&model, [run.samples()].into_iter(), &options)? + memory_as_sent(&run))?;
        let operations = model.model.operations(run.samples());
        let score = move || Scored::new(clock::next_score_id(), &model, run, options, true);
        let scored = slot.run(operations, score).await??;
        self.record(&mut slot, name, scored).await
    }

    /// The answer, once its row is committed.
    pub(super) async fn record(
        &self,
        slot: &mut ComputeSlot<'_>,
        model: &str,
        mut scored: Scored,
    ) -> Result<Answer> {
        let is_new = self.recorder.submit(scored.row.take(), &slot.memory).await.committed().await?;
        Ok(Answer::of(self.answer(slot, model, scored, is_new).await?, &slot.memory))
    }

    /// A run's own answer, or for a repeat the first one.
    pub(super) async fn answer(
        &self,
        slot: &mut ComputeSlot<'_>,
        model: &str,
        scored: Scored,
        is_new: bool,
    ) -> Result<Json> {
        if !is_new {
            return Box::pin(self.first_answer(slot, model, scored)).await;
        }
        self.metrics.count_verdict(model, scored.verdict.name());
        Ok(scored.json)
    }

    /// What the earlier request with the same `request_id` was answered.
    async fn first_answer(&self, slot: &mut ComputeSlot<'_>, model: &str, repeat: Scored) -> Result<Json> {
        let bytes = self.store.score_record_of_request(model, &repeat.request_id).await?;
        let operations = bytes.len() * OPERATIONS_A_BYTE;
        let answer = move || {
            let first: Record = stored::from_bytes(&bytes)?;
            if first.fingerprint != repeat.fingerprint {
                let detail = format!(
                    "`request_id` `{}` already belongs to score {}, of another run or with other options; use a new one",
                    repeat.request_id, first.score.id
                );
                return Err(Error::conflict(ServiceCode::RequestIdReused, detail));
            }
            Ok(first.json(first.step_options, matches!(repeat.json, Json::Written(_))))
        };
        slot.run(operations, answer).await?
    }
}
