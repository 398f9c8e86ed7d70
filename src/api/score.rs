//! Scoring one run.

use axum::extract::State;
use axum::response::Response;

use super::extract::{Path, Payload, Query};
use super::openapi::{ScoreRequest, TABLE_EXAMPLE};
use super::problem::{Problem, Result};
use super::{App, AppState, json_bytes};
use crate::compute::{OPERATIONS_A_BYTE, Ticket};
use crate::ingest::{self, Body, Object, RawRun};
use crate::packed::unpack;
use crate::scoring::{Answer, LoadedModel, Record, ScoreOptions, Scored};

/// Score a run
///
/// The answer is 200 for any verdict, and leaves only once the score is stored. Options go in the
/// JSON body or the query. A table's columns are matched by name.
#[utoipa::path(post, path = "/v1/models/{name}/score", tag = "Scores", params(("name" = String, Path), ScoreOptions),
    request_body(content((ScoreRequest = "application/json"), (String = "text/csv", example = json!(TABLE_EXAMPLE)))),
    responses((status = 200, description = "The verdict", body = Answer)))]
pub async fn score(
    State(app): AppState,
    Path(name): Path<String>,
    Query(query): Query<ScoreOptions>,
    Payload(body): Payload,
) -> Result<Response> {
    let mut ticket = app.compute.ticket(body.len());
    let json = body.clone();
    let (run, options) = ticket.read(move || read_json(&json, query)).await??;
    let model = app.catalog.get(&name, options.version.unwrap_or(0).into()).await?;
    let (run, options) = match run {
        Some(run) => (run, options),
        None => {
            let model = model.clone();
            ticket.read(move || read_table(&body, &options, &model).map(|run| (run, options))).await??
        }
    };

    let mut scored =
        ticket.run(model.model.operations(run.samples()), move || model.score(run, options)).await??;
    let is_new = match scored.row.take() {
        Some(row) => app.recorder.submit(row).await.committed().await?,
        None => true,
    };
    Ok(json_bytes(if is_new {
        scored.json
    } else {
        Box::pin(first_answer(&app, &mut ticket, &name, scored)).await?
    }))
}

/// The run is `None` for a table, which cannot be read before the model names its columns.
fn read_json(body: &[u8], query: ScoreOptions) -> Result<(Option<RawRun>, ScoreOptions)> {
    let Body::Json(mut object) = Body::read(body)? else { return Ok((None, query)) };
    if object.has("trajectories") {
        return Err(Problem::unprocessable(
            "unknown_field",
            "unknown field `trajectories`; send several runs to score-batch",
        ));
    }
    let run = object.take_run()?;
    Ok((Some(run), object.finish::<ScoreOptions>(Object::RUN_FIELDS)?.merged(query)?))
}

fn read_table(body: &[u8], options: &ScoreOptions, model: &LoadedModel) -> Result<RawRun> {
    match <[_; 1]>::try_from(table_runs(body, options, model)?) {
        Ok([(_, run)]) => Ok(run?),
        Err(runs) => {
            let detail =
                format!("the table holds {} runs; send one, or send them all to score-batch", runs.len());
            Err(Problem::unprocessable("several_runs", detail))
        }
    }
}

type TableRuns = Vec<(String, std::result::Result<RawRun, ingest::Error>)>;

pub fn table_runs(body: &[u8], options: &ScoreOptions, model: &LoadedModel) -> Result<TableRuns> {
    match Body::read(body)? {
        Body::Table(table) => Ok(table.runs(options.columns(), &model.layout.signals)?),
        Body::Json(_) => Err(Problem::internal("a table turned into JSON")),
    }
}

/// What the earlier request with the same `request_id` was answered.
pub async fn first_answer(
    app: &App,
    ticket: &mut Ticket<'_>,
    model: &str,
    repeat: Scored,
) -> Result<Vec<u8>> {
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
