//! Scoring several runs in one request.

use axum::extract::State;
use axum::response::Response;
use rayon::prelude::*;
use serde::Serialize;
use utoipa::ToSchema;

use super::extract::{Path, Payload, Query};
use super::openapi::{BatchAnswer, BatchRequest, TABLE_EXAMPLE};
use super::problem::{Problem, Result};
use super::score::{first_answer, table_runs};
use super::{AppState, json_bytes};
use crate::ingest::{self, Body, Object, RawRun};
use crate::scoring::{RunTags, ScoreOptions};

const MAX_RUNS: usize = 100_000;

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

struct Item {
    id: String,
    run: std::result::Result<RawRun, ingest::Error>,
    tags: RunTags,
}

/// Score several runs
///
/// The results keep the runs' order. A shared `request_id` gets each run's place added, as in `lot-7:0`.
#[utoipa::path(post, path = "/v1/models/{name}/score-batch", tag = "Scores", params(("name" = String, Path), ScoreOptions),
    request_body(content((BatchRequest = "application/json"), (String = "text/csv", example = json!(TABLE_EXAMPLE)))),
    responses((status = 200, description = "A verdict or an error for each run", body = BatchAnswer)))]
pub async fn score_batch(
    State(app): AppState,
    Path(name): Path<String>,
    Query(query): Query<ScoreOptions>,
    Payload(body): Payload,
) -> Result<Response> {
    let mut ticket = app.compute.ticket(body.len());
    let json = body.clone();
    let (items, options) = ticket.read(move || read_json(&json, query)).await??;
    options.check()?;
    let model = app.catalog.get(&name, options.version.unwrap_or(0).into()).await?;

    let work = move || {
        options.noise.iter().try_for_each(|noise| model.model.check_noise(noise))?;
        let untagged = |(id, run)| Item { id, run, tags: RunTags::default() };
        let items = match items {
            Some(items) => items,
            None => table_runs(&body, &options, &model)?.into_iter().map(untagged).collect(),
        };
        check_count(items.len())?;
        let results = items.into_par_iter().enumerate().map(|(place, Item { id, run, tags })| {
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
            Ok(scored) if is_new => Ok(scored.json),
            Ok(scored) => first_answer(&app, &mut ticket, &name, scored).await,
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

/// The items are `None` for a table, which cannot be read before the model names its columns.
fn read_json(body: &[u8], query: ScoreOptions) -> Result<(Option<Vec<Item>>, ScoreOptions)> {
    let Body::Json(mut object) = Body::read(body)? else { return Ok((None, query)) };
    let objects = object.take_objects("trajectories")?;
    let options = object.finish::<ScoreOptions>(&["trajectories"])?.merged(query)?;
    check_count(objects.len())?;
    let item = |object: std::result::Result<Object, ingest::Error>| {
        let parts = object.map(|mut object| (object.take_run(), object.finish(Object::RUN_FIELDS)));
        let (run, tags) = match parts {
            Ok((run, Ok(tags))) => (run, tags),
            Ok((Err(error), _) | (_, Err(error))) | Err(error) => (Err(error), RunTags::default()),
        };
        Item { id: run.as_ref().map_or(String::new(), |run| run.id.clone()), run, tags }
    };
    Ok((Some(objects.into_iter().map(item).collect()), options))
}

fn check_count(runs: usize) -> Result<()> {
    match runs {
        0 => Err(Problem::unprocessable(
            "missing_field",
            "`trajectories` is missing or empty; send at least one run",
        )),
        1..=MAX_RUNS => Ok(()),
        _ => Err(Problem::unprocessable(
            "too_many_runs",
            format!("the batch has {runs} runs; send at most {MAX_RUNS} at a time"),
        )),
    }
}
