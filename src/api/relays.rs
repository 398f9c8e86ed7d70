//! Relays: how they stand, and the routes that they call.

use super::body::Payload;
use super::prelude::*;
use super::transfer::ModelBytes;
use crate::analysis::line::RelayStatus;
use crate::records::{ActiveVersions, Heartbeat};

/// List the relays
///
/// The worst come first. A relay answers with itself alone.
#[utoipa::path(get, path = "/v1/relays", tag = "Relays", operation_id = "list_relays", params(PageQuery),
    responses((status = 200, description = "One page", body = Page<RelayStatus>)))]
pub async fn list(State(app): AppState, Query(paging): Query<PageQuery>) -> Result<Json<Page<RelayStatus>>> {
    Ok(Json(paging.page_of_all(app.service.relays().await?)?))
}

/// Forget a relay that is no longer in use
///
/// Its scores stay. If it still runs, it appears again.
#[utoipa::path(delete, path = "/v1/relays/{id}", tag = "Relays", operation_id = "delete_relay", params(("id" = String, Path)),
    responses((status = 204, description = "Forgotten")))]
pub async fn delete(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(id): Path<String>,
) -> Result<StatusCode> {
    app.service.delete_relay(&id, &caller.name).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Report as a relay, and learn the active versions
#[utoipa::path(put, path = "/v1/relays/{id}", tag = "Relays", operation_id = "report_relay", params(("id" = String, Path)),
    request_body = Heartbeat, responses((status = 200, description = "What the relay should have", body = ActiveVersions)))]
pub async fn report(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(id): Path<String>,
    Fields(heartbeat): Fields<Heartbeat>,
) -> Result<Json<ActiveVersions>> {
    Ok(Json(app.service.hear_relay(&id, heartbeat, &caller.name).await?))
}

/// Copy an active version, as a relay
#[utoipa::path(get, path = "/v1/relays/{id}/models/{name}/{version}", tag = "Relays", operation_id = "copy_version",
    params(("id" = String, Path), ("name" = String, Path), ("version" = i64, Path)),
    responses((status = 200, description = "The model file", body = ModelBytes, content_type = "application/octet-stream")))]
pub async fn version(
    State(app): AppState,
    Path((_, name, version)): Path<(String, String, i64)>,
) -> Result<Vec<u8>> {
    Ok(app.service.export_active(&name, version).await?)
}

/// Hand over records, as a relay
///
/// The body is in Plumbline's own format. Each run is scored again, and sending it twice stores it once.
#[utoipa::path(post, path = "/v1/relays/{id}/records", tag = "Relays", operation_id = "hand_over_records",
    params(("id" = String, Path)), request_body(content((String = "application/octet-stream"))),
    responses((status = 204, description = "All are stored")))]
pub async fn records(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Payload(body, memory): Payload,
) -> Result<StatusCode> {
    app.service.take_handover(body, memory, &caller.name).await?;
    Ok(StatusCode::NO_CONTENT)
}
