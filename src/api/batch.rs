//! Scoring several runs in one request.

use axum::Extension;
use axum::extract::State;
use axum::response::Response;
use rayon::prelude::*;
use serde::Serialize;
use utoipa::ToSchema;

use super::body::Samples;
use super::extract::Path;
use super::openapi::{BatchAnswer, BatchRequest, Files, TABLE_EXAMPLE};
use super::problem::{Problem, Result};
use super::score;
use super::{AppState, json_bytes};
use crate::access::Caller;
use crate::ingest::{Entry, ReadOptions};
use crate::scoring::{RunTags, ScoreOptions};

/// Keeps the place of a run that could not be scored.
#[derive(Serialize, ToSchema)]
pub struct Unscored {
    #[schema(example = false)]
    passed: bool,
    #[schema(example = "error")]
    verdict: &'static str,
    error: Cause,
    run: String,
    serial: String,
}

#[derive(Serialize, ToSchema)]
#[schema(as = UnscoredCause)]
struct Cause {
    #[schema(example = "too_few_samples")]
    code: String,
    detail: String,
}

/// Score several runs
///
/// The results keep the runs' order. A shared `request_id` gets each run's place added, as in `lot-7:0`.
#[utoipa::path(post, path = "/v1/models/{name}/score-batch", tag = "Scores", params(("name" = String, Path), ScoreOptions, ReadOptions),
    request_body(content((BatchRequest = "application/json"), (String = "text/csv", example = json!(TABLE_EXAMPLE)), (Files = "multipart/form-data"))),
    responses((status = 200, description = "A verdict or an error for each run", body = BatchAnswer)))]
pub async fn score_batch(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(name): Path<String>,
    samples: Samples,
) -> Result<Response> {
    app.training.scoring_began.notify_waiters();
    let (mut ticket, query, mut request) = samples.read::<ScoreOptions, ScoreOptions, RunTags>(&app).await?;
    let options = request.fields.take().unwrap_or_default().merged(query, caller.name)?;
    options.check()?;
    let model = app.catalog.get(&name, options.version.unwrap_or(0).into()).await?;

    let work = move || {
        options.noise.iter().try_for_each(|noise| model.model.check_noise(noise))?;
        let entries = request.runs(model.layout.wanted(), options.dt)?.entries;
        if entries.is_empty() {
            return Err(Problem::unprocessable(
                "missing_field",
                "`trajectories` is missing or empty; send at least one run",
            ));
        }
        let results = entries.into_par_iter().enumerate().map(|(place, Entry { id, run, tags })| {
            let options = options.for_run(place, tags);
            (id, options.serial.clone().unwrap_or_default(), run.and_then(|run| model.score(run, options)))
        });
        Ok::<Vec<_>, Problem>(results.collect())
    };
    let mut results = ticket.run(usize::MAX, work).await??;

    let mut receipts = Vec::with_capacity(results.len());
    for (_, _, result) in &mut results {
        receipts.push(match result.as_mut().ok().and_then(|scored| scored.row.take()) {
            Some(row) => Some(app.recorder.submit(row).await),
            None => None,
        });
    }
    let mut answers = Vec::with_capacity(results.len());
    for ((run, serial, result), receipt) in results.into_iter().zip(receipts) {
        let is_new = match receipt {
            Some(receipt) => receipt.committed().await?,
            None => true,
        };
        let answer = match result {
            Ok(scored) => score::answer(&app, &mut ticket, &name, scored, is_new).await,
            Err(error) => Err(error.into()),
        };
        answers.push(answer.or_else(|Problem { code, detail, .. }| {
            let unscored =
                Unscored { passed: false, verdict: "error", error: Cause { code, detail }, run, serial };
            serde_json::to_vec(&unscored).map_err(Problem::internal)
        })?);
    }
    let joined = move || [br#"{"results":["#, &answers.join(&b',')[..], b"]}"].concat();
    Ok(json_bytes(ticket.run(usize::MAX, joined).await?))
}
