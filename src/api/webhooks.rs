//! Webhooks and their deliveries.

use super::answer::created;
use super::prelude::*;
use crate::service::{DeliveryView, WebhookRequest, WebhookView};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SwitchRequest {
    enabled: bool,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
pub struct DeliveryQuery {
    /// Only those that have not arrived.
    waiting: Option<bool>,
    /// Items a page: 100 by default, and never more than 1000.
    limit: Option<u32>,
    /// The `next` of the page before.
    cursor: Option<String>,
}

/// Create a webhook
///
/// Events are posted as `{type, timestamp, data}`, or as `{text}` for a chat, and signed by the Standard Webhooks specification.
#[utoipa::path(post, path = "/v1/webhooks", tag = "Webhooks", operation_id = "create_webhook", request_body = WebhookRequest,
    responses((status = 201, description = "The webhook with its secret", body = WebhookView)))]
pub async fn create(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Fields(request): Fields<WebhookRequest>,
) -> Result<impl IntoResponse> {
    let webhook = app.service.create_webhook(request, &caller.name).await?;
    Ok(created(format!("/v1/webhooks/{}", webhook.name), webhook))
}

/// List webhooks
#[utoipa::path(get, path = "/v1/webhooks", tag = "Webhooks", operation_id = "list_webhooks", params(PageQuery),
    responses((status = 200, description = "By name", body = Page<WebhookView>)))]
pub async fn list(State(app): AppState, Query(query): Query<PageQuery>) -> Result<Json<Page<WebhookView>>> {
    let after: String = query.after()?.unwrap_or_default();
    let rows = app.service.webhooks(&after, query.rows_to_fetch()).await?;
    Ok(Json(query.page(rows, |webhook| webhook.name.clone())))
}

/// Get a webhook
#[utoipa::path(get, path = "/v1/webhooks/{name}", tag = "Webhooks", operation_id = "get_webhook", params(("name" = String, Path)),
    responses((status = 200, description = "The webhook, without its secret", body = WebhookView)))]
pub async fn get(State(app): AppState, Path(name): Path<String>) -> Result<Json<WebhookView>> {
    Ok(Json(app.service.webhook(&name).await?))
}

/// Switch a webhook on or off
///
/// Switching it on sends its waiting events at once, also if it was on. While it is off, new events are not kept for it.
#[utoipa::path(put, path = "/v1/webhooks/{name}/enabled", tag = "Webhooks", operation_id = "switch_webhook",
    params(("name" = String, Path)), request_body = SwitchRequest,
    responses((status = 200, description = "The webhook", body = WebhookView)))]
pub async fn switch(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(name): Path<String>,
    Fields(request): Fields<SwitchRequest>,
) -> Result<Json<WebhookView>> {
    Ok(Json(app.service.switch_webhook(&name, request.enabled, &caller.name).await?))
}

/// Delete a webhook
#[utoipa::path(delete, path = "/v1/webhooks/{name}", tag = "Webhooks", operation_id = "delete_webhook", params(("name" = String, Path)),
    responses((status = 204, description = "Deleted, with the events that it has not been sent")))]
pub async fn delete(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(name): Path<String>,
) -> Result<StatusCode> {
    app.service.delete_webhook(&name, &caller.name).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// List a webhook's deliveries
#[utoipa::path(get, path = "/v1/webhooks/{name}/deliveries", tag = "Webhooks", operation_id = "list_deliveries",
    params(("name" = String, Path), DeliveryQuery),
    responses((status = 200, description = "Newest first. One that has arrived is kept for a week", body = Page<DeliveryView>)))]
pub async fn deliveries(
    State(app): AppState,
    Path(name): Path<String>,
    Query(DeliveryQuery { waiting, limit, cursor }): Query<DeliveryQuery>,
) -> Result<Json<Page<DeliveryView>>> {
    let query = PageQuery { limit, cursor };
    let before = query.after()?.unwrap_or(i64::MAX);
    let rows = app.service.deliveries(&name, waiting == Some(true), before, query.rows_to_fetch()).await?;
    Ok(Json(query.page(rows, |delivery| delivery.place.to_string())))
}

/// Give up on an event that has not arrived
#[utoipa::path(delete, path = "/v1/webhooks/{name}/deliveries/{id}", tag = "Webhooks", operation_id = "drop_delivery",
    params(("name" = String, Path), ("id" = String, Path)),
    responses((status = 204, description = "It is not sent again")))]
pub async fn drop_delivery(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path((name, id)): Path<(String, String)>,
) -> Result<StatusCode> {
    app.service.drop_delivery(&name, &id, &caller.name).await?;
    Ok(StatusCode::NO_CONTENT)
}
