//! Webhooks and their deliveries.

use super::answer::created;
use super::prelude::*;
use crate::service::{WebhookRequest, WebhookView};
use crate::store::Delivery;

/// Create a webhook
///
/// Events are posted as `{type, timestamp, data}`, and signed by the Standard Webhooks specification.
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
    Ok(Json(query.page(rows.into_iter().map(WebhookView::from), |webhook| webhook.name.clone())))
}

/// Get a webhook
#[utoipa::path(get, path = "/v1/webhooks/{name}", tag = "Webhooks", operation_id = "get_webhook", params(("name" = String, Path)),
    responses((status = 200, description = "The webhook, without its secret", body = WebhookView)))]
pub async fn get(State(app): AppState, Path(name): Path<String>) -> Result<Json<WebhookView>> {
    Ok(Json(app.service.webhook(&name).await?))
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
    params(("name" = String, Path), PageQuery),
    responses((status = 200, description = "Newest first. One that has arrived is kept for a week", body = Page<Delivery>)))]
pub async fn deliveries(
    State(app): AppState,
    Path(name): Path<String>,
    Query(query): Query<PageQuery>,
) -> Result<Json<Page<Delivery>>> {
    app.service.webhook(&name).await?;
    let rows =
        app.service.deliveries(&name, query.after()?.unwrap_or(i64::MAX), query.rows_to_fetch()).await?;
    Ok(Json(query.page(rows, |delivery| delivery.id.to_string())))
}
