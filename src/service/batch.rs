//! Scoring several runs at once.

use std::collections::HashSet;

use plumbline_core::ModelVersion;
use plumbline_ingest::{Entry, Request};
use plumbline_runs::{ErrorCode, MeasuredRun, Warning, WarningCode, excerpt};
use rayon::prelude::*;

use super::incoming::Incoming;
use super::score::Scored;
use super::{Error, RefusalNotice, Result, Service};
use crate::records::{
    Json, RunOrigin, RunTags, ScoreOptions, has_short_answer, memory_as_sent, memory_to_score,
};
use crate::runtime::clock;
use crate::runtime::compute::ComputeSlot;

/// Keeps the place of a run that could not be scored.
pub struct RefusedRun {
    pub run: String,
    pub origin: RunOrigin,
    pub error: Error,
}

struct BatchRun {
    id: String,
    run: plumbline_runs::Result<MeasuredRun>,
    options: ScoreOptions,
}

struct Attempt {
    run: String,
    origin: RunOrigin,
    outcome: Result<Scored>,
}

impl Service {
    /// Each run's score as JSON, in order, once all are committed. The slot is for work on those.
    pub async fn score_batch<'a>(
        &self,
        name: &str,
        Incoming { mut slot, request }: Incoming<'a, ScoreOptions, RunTags>,
        options: ScoreOptions,
    ) -> Result<(ComputeSlot<'a>, Vec<std::result::Result<Json, RefusedRun>>)> {
        options.check()?;
        let model = self.loaded_model(name, options.version).await?;
        let (loaded, shared) = (model.clone(), options.clone());
        let read = move || {
            Ok::<_, Error>(with_own_options(request.runs_for(&loaded.layout, shared.dt)?.entries, &shared))
        };
        let entries = slot.run(usize::MAX, read).await??;
        let terms = self.check_terms(&model, &options).await;
        if let Err(error) = terms.and_then(|()| Ok(model.check_noise(options.noise.as_ref())?)) {
            if !error.is_passing() {
                self.record_refusals(name, &options.key_name, own_refusals(&entries, &options, &error)).await;
            }
            return Err(error);
        }
        let lengths = || entries.iter().map(|entry| entry.run.as_ref().map_or(0, MeasuredRun::samples));
        if options.replaces.is_some() {
            let [entry] = &entries[..] else {
                return Err(Error::invalid_field("`replaces` goes with one run, and there are several"));
            };
            self.check_replacement(name, &entry.options).await?;
        }
        let as_sent: usize = entries.iter().flat_map(|entry| &entry.run).map(memory_as_sent).sum();
        slot.memory.resize(memory_to_score(&model, lengths(), &options)? + as_sent)?;
        let is_short = has_short_answer(&model, lengths().sum());
        let mut attempts = slot.run(usize::MAX, move || score_each(&model, entries, is_short)).await??;

        // All are submitted before any is awaited, so that they share commits.
        let mut receipts = Vec::with_capacity(attempts.len());
        for attempt in &mut attempts {
            let row = attempt.outcome.as_mut().ok().and_then(|scored| scored.row.take());
            receipts.push(self.recorder.submit(row, &slot.memory).await);
        }
        let mut answers = Vec::with_capacity(attempts.len());
        for (Attempt { run, origin, outcome }, receipt) in attempts.into_iter().zip(receipts) {
            let answer = match (outcome, receipt.committed().await) {
                (_, Err(error)) if error.is_passing() => return Err(error),
                (Err(error), _) | (_, Err(error)) => Err(error),
                (Ok(scored), Ok(is_new)) => self.answer(&mut slot, name, scored, is_new).await,
            };
            answers.push(answer.map_err(|error| RefusedRun { run, origin, error }));
        }
        Ok((slot, answers))
    }
}

/// The same with no service. It blocks.
pub fn score_unrecorded(
    model: &ModelVersion,
    request: Request<ScoreOptions, RunTags>,
    options: ScoreOptions,
) -> Result<Vec<std::result::Result<Json, RefusedRun>>> {
    let options = ScoreOptions { record: Some(false), ..options };
    options.check()?;
    model.check_noise(options.noise.as_ref())?;
    let entries = with_own_options(request.runs_for(&model.layout, options.dt)?.entries, &options);
    let mut answers = Vec::new();
    for Attempt { run, origin, outcome } in score_each(model, entries, true)? {
        answers.push(outcome.map(|scored| scored.json).map_err(|error| RefusedRun { run, origin, error }));
    }
    Ok(answers)
}

/// A run that shares its serial and position with an earlier one is warned, since it will count as a retest.
fn with_own_options(entries: Vec<Entry<RunTags>>, shared: &ScoreOptions) -> Vec<BatchRun> {
    let mut units = HashSet::new();
    let complete = |(place, Entry { id, run, tags, fields })| {
        let mut options = shared.for_run(place, tags);
        let warnings = options.fill_from_file(fields);
        let (serial, position) = options.unit();
        let is_unit = !serial.is_empty() && options.master.is_none();
        let is_repeat = is_unit && !units.insert((serial.to_owned(), position.to_owned()));
        let run = warnings.and_then(|warnings| {
            let mut run: MeasuredRun = run?;
            run.notes.extend(warnings.into_iter().chain(is_repeat.then(|| shared_serial(serial))));
            Ok(run)
        });
        BatchRun { id, run, options }
    };
    entries.into_iter().enumerate().map(complete).collect()
}

/// For the runs of a refused batch that name their own unit. What the batch as a whole names is the caller's to record.
fn own_refusals(entries: &[BatchRun], shared: &ScoreOptions, error: &Error) -> Vec<RefusalNotice> {
    let notice = |BatchRun { id, options, .. }: &BatchRun| RefusalNotice {
        origin: options.origin(),
        run: id.clone(),
        code: error.code.name(),
        detail: error.detail.clone(),
    };
    entries.iter().filter(|entry| entry.options.unit() != shared.unit()).map(notice).collect()
}

fn shared_serial(serial: &str) -> Warning {
    let message = format!(
        "an earlier run of this batch has the serial `{}` too, so this one counts as a retest; give each its own \
         `serial` or `position`",
        excerpt(serial)
    );
    Warning::new(WarningCode::SharedSerial, message)
}

fn score_each(model: &ModelVersion, entries: Vec<BatchRun>, is_short: bool) -> Result<Vec<Attempt>> {
    if entries.is_empty() {
        return Err(Error::invalid(
            ErrorCode::MissingField,
            "`trajectories` is missing or empty; send at least one run",
        ));
    }
    // Taken beforehand, so that the runs are on record in the order in which they were sent.
    let score_ids: Vec<_> = entries.iter().map(|_| clock::next_score_id()).collect();
    let attempts = entries.into_par_iter().enumerate().map(|(place, BatchRun { id, run, options })| {
        let origin = options.origin();
        let outcome = run
            .map_err(Error::from)
            .and_then(|run| Scored::new(score_ids[place], model, run, options, is_short));
        Attempt { run: id, origin, outcome }
    });
    Ok(attempts.collect())
}
