//! Live runs.

use plumbline_ingest::{NoFields, ReadOptions, agreed_value};
use uuid::Uuid;

use super::answer::created;
use super::body::Payload;
use super::prelude::*;
use super::schemas::{ChunkRequest, StreamRequest, TABLE_EXAMPLE};
use crate::records::{Answer, StreamAnswer, StreamStatus};
use crate::service::ChunkFields;
use crate::store::Alarm;

/// Open a live run
///
/// `alpha` bounds the chance that a good run alarms at any point.
#[utoipa::path(post, path = "/v1/streams", tag = "Streams", operation_id = "open_stream", request_body = StreamRequest,
    responses((status = 201, description = "Open", body = StreamStatus)))]
pub async fn open(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    payload: Payload,
) -> Result<impl IntoResponse> {
    let (fields, options) = payload.parse(&app, plumbline_ingest::read_json_in_two).await?;
    let status = app.service.open_stream(fields, options, &caller.name).await?;
    Ok(created(format!("/v1/streams/{}", status.id), status))
}

/// Add samples to a live run
///
/// The body takes the same forms as that of a score. The answer leaves once the samples are stored.
#[utoipa::path(post, path = "/v1/streams/{id}/samples", tag = "Streams", operation_id = "add_samples",
    params(("id" = String, Path), ChunkFields, ReadOptions),
    request_body(content((ChunkRequest = "application/json"), (String = "text/csv", example = json!(TABLE_EXAMPLE)))),
    responses((status = 200, description = "The verdict so far", body = StreamAnswer)))]
pub async fn add(State(app): AppState, Path(id): Path<String>, samples: Samples) -> Result<Response> {
    app.service.make_way_for_scoring();
    let (query, mut incoming) = samples.read::<ChunkFields, ChunkFields, NoFields>(&app).await?;
    let offset = agreed_value("offset", incoming.take_fields().offset, query.offset)?;
    Ok(app.service.add_samples(&id, incoming, offset).await?.into_response())
}

/// Close a live run
///
/// The answer is the score that the whole run would get, and a repeat gets the same.
#[utoipa::path(post, path = "/v1/streams/{id}/close", tag = "Streams", operation_id = "close_stream",
    params(("id" = String, Path)), responses((status = 200, description = "The verdict", body = Answer)))]
pub async fn close(State(app): AppState, Path(id): Path<String>) -> Result<Response> {
    Ok(app.service.close_stream(&id).await?.into_response())
}

/// List live runs
#[utoipa::path(get, path = "/v1/streams", tag = "Streams", operation_id = "list_streams", params(PageQuery),
    responses((status = 200, description = "Newest first, closed ones too until they expire", body = Page<StreamStatus>)))]
pub async fn list(State(app): AppState, Query(query): Query<PageQuery>) -> Result<Json<Page<StreamStatus>>> {
    let rows = app.service.streams(query.after()?.unwrap_or(Uuid::max()), query.rows_to_fetch()).await?;
    Ok(Json(query.page(rows, |status| status.id.clone())))
}

/// Get a live run's state
#[utoipa::path(get, path = "/v1/streams/{id}", tag = "Streams", operation_id = "get_stream", params(("id" = String, Path)),
    responses((status = 200, description = "The verdict so far", body = StreamStatus)))]
pub async fn get(State(app): AppState, Path(id): Path<String>) -> Result<Json<StreamStatus>> {
    Ok(Json(app.service.stream_status(&id).await?))
}

/// List a live run's alarms
#[utoipa::path(get, path = "/v1/streams/{id}/alarms", tag = "Streams", operation_id = "list_alarms", params(("id" = String, Path), PageQuery),
    responses((status = 200, description = "Oldest first. The latest 1,000 are kept", body = Page<Alarm>)))]
pub async fn alarms(
    State(app): AppState,
    Path(id): Path<String>,
    Query(query): Query<PageQuery>,
) -> Result<Json<Page<Alarm>>> {
    let rows = app.service.alarms(&id, query.after()?.unwrap_or(0), query.rows_to_fetch()).await?;
    Ok(Json(query.page(rows, |alarm| alarm.number.to_string())))
}

/// Drop a live run without scoring it
#[utoipa::path(delete, path = "/v1/streams/{id}", tag = "Streams", operation_id = "delete_stream", params(("id" = String, Path)),
    responses((status = 204, description = "Deleted")))]
pub async fn delete(State(app): AppState, Path(id): Path<String>) -> Result<StatusCode> {
    app.service.delete_stream(&id).await?;
    Ok(StatusCode::NO_CONTENT)
}
