//! Live runs.

use plumbline_ingest::{NoFields, ReadOptions, agreed_value};
use uuid::Uuid;

use super::answer::created;
use super::body::Payload;
use super::prelude::*;
use super::refusal::{Submission, is_final};
use super::schemas::{ChunkRequest, StreamRequest, TABLE_EXAMPLE};
use crate::records::{Answer, ScoreOptions, StreamAnswer, StreamStatus};
use crate::service::{ChunkFields, StreamFields};
use crate::store::Alarm;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct StreamsQuery {
    /// Only those that are closed, or only those that are open.
    closed: Option<bool>,
    /// Items a page: 100 by default, and never more than 1000.
    limit: Option<u32>,
    /// The `next` of the page before.
    cursor: Option<String>,
}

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
    let (fields, options): (StreamFields, ScoreOptions) =
        payload.parse(&app, plumbline_ingest::read_json_in_two).await?;
    let mut submission = Submission::new(&fields.model, caller, None);
    submission.set_origin(options.origin());
    let opened = app.service.open_stream(fields, options, &submission.key_name).await;
    let status = submission.conclude(&app, opened.map_err(Problem::from)).await?;
    Ok(created(format!("/v1/streams/{}", status.id), status))
}

/// Add samples to a live run
///
/// The body takes the same forms as that of a score. The answer leaves once the samples are stored.
#[utoipa::path(post, path = "/v1/streams/{id}/samples", tag = "Streams", operation_id = "add_samples",
    params(("id" = String, Path), ChunkFields, ReadOptions),
    request_body(content((ChunkRequest = "application/json"), (String = "text/csv", example = json!(TABLE_EXAMPLE)))),
    responses((status = 200, description = "The verdict so far", body = StreamAnswer)))]
pub async fn add(State(app): AppState, Path(id): Path<String>, samples: Result<Samples>) -> Result<Response> {
    app.service.make_way_for_scoring();
    let adding = async {
        let (samples, stream) = (samples?, app.service.stream(&id).await?);
        let layout = stream.model.layout.reading.is_some().then(|| stream.model.layout.clone());
        let (query, mut incoming) = samples.read::<ChunkFields, ChunkFields, NoFields>(&app, layout).await?;
        let offset = agreed_value("offset", incoming.take_fields().offset, query.offset)?;
        Ok(app.service.add_samples(stream, incoming, offset).await?.into_response())
    };
    noting_refusal(&app, &id, adding.await).await
}

/// A chunk that is only out of turn is sent again, and is no refusal of the run.
async fn noting_refusal(app: &App, id: &str, outcome: Result<Response>) -> Result<Response> {
    if let Err(problem) = &outcome
        && is_final(problem)
        && problem.status() != StatusCode::CONFLICT
    {
        Box::pin(app.service.record_stream_refusal(id, problem.code, problem.detail.clone())).await;
    }
    outcome
}

/// Close a live run
///
/// The answer is the score that the whole run would get, and a repeat gets the same.
#[utoipa::path(post, path = "/v1/streams/{id}/close", tag = "Streams", operation_id = "close_stream",
    params(("id" = String, Path)), responses((status = 200, description = "The verdict", body = Answer)))]
pub async fn close(State(app): AppState, Path(id): Path<String>) -> Result<Response> {
    let closed = app.service.close_stream(&id).await;
    noting_refusal(&app, &id, closed.map(IntoResponse::into_response).map_err(Problem::from)).await
}

/// List live runs
#[utoipa::path(get, path = "/v1/streams", tag = "Streams", operation_id = "list_streams", params(StreamsQuery),
    responses((status = 200, description = "Newest first, closed ones too until they expire", body = Page<StreamStatus>)))]
pub async fn list(
    State(app): AppState,
    Query(StreamsQuery { closed, limit, cursor }): Query<StreamsQuery>,
) -> Result<Json<Page<StreamStatus>>> {
    let query = PageQuery { limit, cursor };
    let rows =
        app.service.streams(closed, query.after()?.unwrap_or(Uuid::max()), query.rows_to_fetch()).await?;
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
pub async fn delete(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(id): Path<String>,
) -> Result<StatusCode> {
    app.service.delete_stream(&id, &caller).await?;
    Ok(StatusCode::NO_CONTENT)
}
