//! Recorded scores.

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::Response;
use axum::{Extension, Json};
use chrono::{DateTime, Utc};
use serde::Deserialize;
use utoipa::IntoParams;

use super::extract::{Path, Query};
use super::page::{Page, PageQuery};
use super::problem::{Problem, Result};
use super::{AppState, json_bytes};
use crate::access::Caller;
use crate::ingest::excerpt;
use crate::packed::unpack;
use crate::scoring::{Answer, Record, StepOptions};
use crate::store::{ScoreEntry, ScoreFilter};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ScoresQuery {
    model: Option<String>,
    serial: Option<String>,
    station: Option<String>,
    passed: Option<bool>,
    /// The earliest time, included: RFC 3339 or epoch milliseconds.
    from: Option<String>,
    /// The latest time, included.
    to: Option<String>,
    /// Items a page: 100 by default, and never more than 1000.
    limit: Option<u32>,
    /// The `next` of the page before.
    cursor: Option<String>,
}

/// List scores
#[utoipa::path(get, path = "/v1/scores", tag = "Scores", operation_id = "list_scores", params(ScoresQuery),
    responses((status = 200, description = "Newest first", body = Page<ScoreEntry>)))]
pub async fn list(State(app): AppState, Query(query): Query<ScoresQuery>) -> Result<Json<Page<ScoreEntry>>> {
    let ScoresQuery { model, serial, station, passed, from, to, limit, cursor } = query;
    let paging = PageQuery { limit, cursor };
    let filter = ScoreFilter {
        model,
        serial,
        station,
        passed,
        from: time("from", from)?,
        to: time("to", to)?,
        before: paging.after()?,
    };
    let rows = app.store.scores(&filter, paging.rows_to_fetch()).await?;
    Ok(Json(paging.page(rows, |entry| entry.id.to_string())))
}

/// Get a score whole
#[utoipa::path(get, path = "/v1/scores/{id}", tag = "Scores", operation_id = "get_score",
    params(("id" = String, Path), StepOptions), responses((status = 200, description = "The score", body = Answer)))]
pub async fn get(
    State(app): AppState,
    Path(id): Path<String>,
    Query(options): Query<StepOptions>,
) -> Result<Response> {
    let stored =
        app.store.score_record(id.parse().map_err(|_| missing(&id))?).await?.ok_or_else(|| missing(&id))?;
    let mut ticket = app.compute.ticket(stored.len());
    Ok(json_bytes(ticket.read(move || unpack::<Record>(&stored).map(|record| record.json(options))).await??))
}

/// Delete a score
#[utoipa::path(delete, path = "/v1/scores/{id}", tag = "Scores", operation_id = "delete_score",
    params(("id" = String, Path)), responses((status = 204, description = "Deleted")))]
pub async fn delete(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(id): Path<String>,
) -> Result<StatusCode> {
    let deleted = app.store.delete_score(id.parse().map_err(|_| missing(&id))?, &caller.name).await?;
    if deleted { Ok(StatusCode::NO_CONTENT) } else { Err(missing(&id)) }
}

fn missing(id: &str) -> Problem {
    Problem::not_found("score_not_found", format!("there is no score `{}`", excerpt(id)))
}

fn time(field: &str, text: Option<String>) -> Result<Option<DateTime<Utc>>> {
    let Some(text) = text else { return Ok(None) };
    // An unescaped + in a query arrives as a space.
    let spelled = || {
        DateTime::parse_from_rfc3339(&text).or_else(|_| DateTime::parse_from_rfc3339(&text.replace(' ', "+")))
    };
    let time = text
        .parse()
        .ok()
        .and_then(DateTime::from_timestamp_millis)
        .or_else(|| Some(spelled().ok()?.to_utc()));
    time.map(Some).ok_or_else(|| {
        let detail = format!(
            "`{field}` is `{}`; write it as 2026-01-31T12:00:00Z or as epoch milliseconds",
            excerpt(&text)
        );
        Problem::unprocessable("invalid_field", detail)
    })
}
