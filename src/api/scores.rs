//! Recorded scores.

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::Response;
use axum::{Extension, Json};
use serde::Deserialize;
use utoipa::IntoParams;

use super::extract::{Path, Query, parse_time};
use super::page::{Page, PageQuery};
use super::problem::{Problem, Result};
use super::{AppState, json_bytes};
use crate::access::Caller;
use crate::ingest::excerpt;
use crate::packed::unpack;
use crate::scoring::{Answer, Record, StepOptions};
use crate::store::{Mark, ScoreEntry, ScoreFilter};
use uuid::Uuid;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ScoresQuery {
    model: Option<String>,
    serial: Option<String>,
    station: Option<String>,
    version: Option<u32>,
    passed: Option<bool>,
    /// An operator's mark.
    #[param(inline)]
    mark: Option<Mark>,
    /// The fault that an operator found.
    fault: Option<String>,
    /// The earliest time, included: RFC 3339 or epoch milliseconds.
    from: Option<String>,
    /// The latest time, included.
    to: Option<String>,
    /// Items a page: 100 by default, and never more than 1000.
    limit: Option<u32>,
    /// The `next` of the page before.
    cursor: Option<String>,
}

impl ScoresQuery {
    pub fn parts(self) -> Result<(ScoreFilter, PageQuery)> {
        let Self { model, serial, station, version, passed, mark, fault, from, to, limit, cursor } = self;
        let (paging, version) =
            (PageQuery { limit, cursor }, version.filter(|version| *version > 0).map(i64::from));
        let (from, to, before) = (parse_time("from", from)?, parse_time("to", to)?, paging.after()?);
        Ok((ScoreFilter { model, serial, station, version, passed, mark, fault, from, to, before }, paging))
    }
}

/// List scores
#[utoipa::path(get, path = "/v1/scores", tag = "Scores", operation_id = "list_scores", params(ScoresQuery),
    responses((status = 200, description = "Newest first", body = Page<ScoreEntry>)))]
pub async fn list(State(app): AppState, Query(query): Query<ScoresQuery>) -> Result<Json<Page<ScoreEntry>>> {
    let (filter, paging) = query.parts()?;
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
    let stored = app.store.score_record(parse_id(&id)?).await?.ok_or_else(|| missing(&id))?;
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
    let deleted = app.store.delete_score(parse_id(&id)?, &caller.name).await?;
    if deleted { Ok(StatusCode::NO_CONTENT) } else { Err(missing(&id)) }
}

pub fn parse_id(id: &str) -> Result<Uuid> {
    id.parse().map_err(|_| missing(id))
}

pub fn missing(id: &str) -> Problem {
    Problem::not_found("score_not_found", format!("there is no score `{}`", excerpt(id)))
}
