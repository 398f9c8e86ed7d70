//! Scoring several runs at once.

use rayon::prelude::*;

use super::Service;
use super::error::{Error, Result};
use super::incoming::Incoming;
use super::score::Scored;
use crate::compute::Ticket;
use crate::ingest::{Entry, Request};
use crate::scoring::{LoadedModel, RunTags, ScoreOptions};

/// Keeps the place of a run that could not be scored.
pub struct RefusedRun {
    pub run: String,
    pub serial: String,
    pub error: Error,
}

struct Attempt {
    run: String,
    serial: String,
    outcome: Result<Scored>,
}

impl Service {
    /// Each run's score as JSON, in order, once all are committed. The ticket is for work on those.
    pub async fn score_batch<'a>(
        &self,
        name: &str,
        Incoming { mut ticket, request }: Incoming<'a, ScoreOptions, RunTags>,
        options: ScoreOptions,
    ) -> Result<(Ticket<'a>, Vec<std::result::Result<Vec<u8>, RefusedRun>>)> {
        options.check()?;
        let model = self.loaded_model(name, options.version).await?;
        let mut attempts = ticket.run(usize::MAX, move || score_each(&model, request, &options)).await??;

        // All are submitted before any is awaited, so that they share commits.
        let mut receipts = Vec::with_capacity(attempts.len());
        for attempt in &mut attempts {
            let row = attempt.outcome.as_mut().ok().and_then(|scored| scored.row.take());
            receipts.push(self.recorder.submit(row).await);
        }
        let mut answers = Vec::with_capacity(attempts.len());
        for (Attempt { run, serial, outcome }, receipt) in attempts.into_iter().zip(receipts) {
            let is_new = receipt.committed().await?;
            let answer = match outcome {
                Ok(scored) => self.answer(&mut ticket, name, scored, is_new).await,
                Err(error) => Err(error),
            };
            answers.push(answer.map_err(|error| RefusedRun { run, serial, error }));
        }
        Ok((ticket, answers))
    }
}

fn score_each(
    model: &LoadedModel,
    request: Request<ScoreOptions, RunTags>,
    options: &ScoreOptions,
) -> Result<Vec<Attempt>> {
    model.check_noise(options.noise.as_ref())?;
    let entries = request.runs_for(&model.layout, options.dt)?.entries;
    if entries.is_empty() {
        return Err(Error::invalid(
            "missing_field",
            "`trajectories` is missing or empty; send at least one run",
        ));
    }
    let attempts = entries.into_par_iter().enumerate().map(|(place, Entry { id, run, tags })| {
        let options = options.for_run(place, tags);
        let serial = options.serial.clone().unwrap_or_default();
        let outcome = run.map_err(Error::from).and_then(|run| Scored::new(model, run, options));
        Attempt { run: id, serial, outcome }
    });
    Ok(attempts.collect())
}
