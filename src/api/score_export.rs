//! Scores and their samples, to take elsewhere.

use axum::body::Body;

use super::prelude::*;
use super::scores::ScoresQuery;
use crate::service::{Export, Trajectory};

/// Export scores as CSV
///
/// All that match, newest first, unless `limit` is given. Each fixed limit has a column of its measurements. Text that a
/// spreadsheet would take for a formula, a number or a date gets an apostrophe in front.
#[utoipa::path(get, path = "/v1/scores.csv", tag = "Scores", operation_id = "export_scores", params(ScoresQuery),
    responses((status = 200, description = "One row a score", body = String, content_type = "text/csv")))]
pub async fn scores(State(app): AppState, Query(query): Query<ScoresQuery>) -> Result<Response> {
    let (filter, paging) = query.parts()?;
    let export = app.service.clone().export_scores(filter, paging.limit).await?;
    Ok(download("scores.csv", "text/csv; charset=utf-8", export))
}

/// Export the samples of many scores as Parquet
///
/// All that match, newest first, unless `limit` is given. The column `run` holds each score's id. Runs whose samples have
/// been dropped for their age are left out, and the header `Plumbline-Runs-Left-Out` counts them.
#[utoipa::path(get, path = "/v1/runs.parquet", tag = "Scores", operation_id = "export_runs", params(ScoresQuery),
    responses((status = 200, description = "One row a sample", body = Vec<u8>, content_type = "application/vnd.apache.parquet")))]
pub async fn runs(State(app): AppState, Query(query): Query<ScoresQuery>) -> Result<Response> {
    let (filter, paging) = query.parts()?;
    let (export, left_out) = app.service.clone().export_runs(filter, paging.limit).await?;
    let file = download("runs.parquet", "application/vnd.apache.parquet", export);
    Ok(([("plumbline-runs-left-out", left_out.to_string())], file).into_response())
}

/// Get a score's samples
///
/// They are as they were sent, in the units of the version that scored them and in the order of its signals.
#[utoipa::path(get, path = "/v1/scores/{id}/run", tag = "Scores", operation_id = "get_scored_run", params(("id" = String, Path)),
    responses((status = 200, description = "The run, as it could be sent again", body = Trajectory)))]
pub async fn run(State(app): AppState, Path(id): Path<String>) -> Result<Response> {
    Ok(app.service.scored_run(&id).await?.into_response())
}

fn download(name: &str, media_type: &str, export: Export) -> Response {
    let headers = [
        (header::CONTENT_TYPE, media_type.to_owned()),
        (header::CONTENT_DISPOSITION, format!("attachment; filename=\"{name}\"")),
    ];
    (headers, Body::from_stream(export)).into_response()
}
