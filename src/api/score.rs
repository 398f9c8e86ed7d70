//! Scoring one run.

use axum::Extension;
use axum::extract::State;
use axum::response::Response;

use super::body::Samples;
use super::extract::Path;
use super::openapi::{Files, ScoreRequest, TABLE_EXAMPLE};
use super::problem::{Problem, Result};
use super::{App, AppState, json_bytes};
use crate::access::Caller;
use crate::compute::{OPERATIONS_A_BYTE, Ticket};
use crate::ingest::{NoFields, ReadOptions};
use crate::packed::unpack;
use crate::scoring::{Answer, Record, ScoreOptions, Scored};

/// Score a run
///
/// The answer is 200 for any verdict, and leaves only once the score is stored. Options go in the
/// JSON body or the query. A table's columns are matched by name.
#[utoipa::path(post, path = "/v1/models/{name}/score", tag = "Scores", params(("name" = String, Path), ScoreOptions, ReadOptions),
    request_body(content((ScoreRequest = "application/json"), (String = "text/csv", example = json!(TABLE_EXAMPLE)), (Files = "multipart/form-data"))),
    responses((status = 200, description = "The verdict", body = Answer)))]
pub async fn score(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(name): Path<String>,
    samples: Samples,
) -> Result<Response> {
    app.training.scoring_began.notify_waiters();
    let (mut ticket, query, mut request) = samples.read::<ScoreOptions, ScoreOptions, NoFields>(&app).await?;
    let options = request.fields.take().unwrap_or_default().merged(query, caller.name)?;
    let model = app.catalog.get(&name, options.version.unwrap_or(0).into()).await?;
    let (reader, dt) = (model.clone(), options.dt);
    let bytes = request.table_bytes();
    let read =
        move || request.runs(reader.layout.wanted(), dt)?.one("send one, or send them all to score-batch");
    let run = ticket.read_bytes(bytes, read).await??;

    let scored =
        ticket.run(model.model.operations(run.samples()), move || model.score(run, options)).await??;
    record(&app, &mut ticket, &name, scored).await.map(json_bytes)
}

/// The answer, once its row is committed.
pub async fn record(app: &App, ticket: &mut Ticket<'_>, model: &str, mut scored: Scored) -> Result<Vec<u8>> {
    let is_new = match scored.row.take() {
        Some(row) => app.recorder.submit(row).await.committed().await?,
        None => true,
    };
    answer(app, ticket, model, scored, is_new).await
}

/// A run's own answer, or for a repeat the first one.
pub async fn answer(
    app: &App,
    ticket: &mut Ticket<'_>,
    model: &str,
    scored: Scored,
    is_new: bool,
) -> Result<Vec<u8>> {
    if !is_new {
        return Box::pin(first_answer(app, ticket, model, scored)).await;
    }
    app.metrics.count_verdict(model, scored.verdict);
    Ok(scored.json)
}

/// What the earlier request with the same `request_id` was answered.
async fn first_answer(app: &App, ticket: &mut Ticket<'_>, model: &str, repeat: Scored) -> Result<Vec<u8>> {
    let stored = app.store.score_record_of_request(model, &repeat.request_id).await?;
    let operations = stored.len() * OPERATIONS_A_BYTE;
    let answer = move || {
        let first: Record = unpack(&stored)?;
        if first.fingerprint != repeat.fingerprint {
            let detail = format!(
                "`request_id` `{}` already belongs to score {}, of another run or with other options; use a new one",
                repeat.request_id, first.score.id
            );
            return Err(Problem::conflict("request_id_reused", detail));
        }
        Ok(first.json(first.step_options))
    };
    ticket.run(operations, answer).await?
}
