//! Keys, and the audit list.

use plumbline_runs::check_name;

use super::prelude::*;
use crate::service::access::{self, Role};
use crate::store::{AuditEntry, KeyEntry};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct KeyRequest {
    #[schema(example = "bench-3")]
    name: String,
    role: Role,
}

#[derive(Serialize, ToSchema)]
pub struct NewKey {
    #[serde(flatten)]
    entry: KeyEntry,
    /// The secret. It is shown only this once.
    key: String,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct AuditQuery {
    /// Only the entries about this model, dataset, key, score or stream.
    subject: Option<String>,
    /// Items a page: 100 by default, and never more than 1000.
    limit: Option<u32>,
    /// The `next` of the page before.
    cursor: Option<String>,
}

/// Create a key
///
/// From the first key on, the service needs one for good.
#[utoipa::path(post, path = "/v1/keys", tag = "Keys", operation_id = "create_key", request_body = KeyRequest,
    responses((status = 201, description = "The key with its secret", body = NewKey)))]
pub async fn create(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Fields(KeyRequest { name, role }): Fields<KeyRequest>,
) -> Result<(StatusCode, Json<NewKey>)> {
    check_name("name", &name)?;
    let key = access::new_secret().map_err(Problem::internal)?;
    let entry = app.service.create_key(&name, role, &key, &caller.name).await?;
    app.keyring.refresh().await;
    Ok((StatusCode::CREATED, Json(NewKey { entry, key })))
}

/// List keys
#[utoipa::path(get, path = "/v1/keys", tag = "Keys", operation_id = "list_keys", params(PageQuery),
    responses((status = 200, description = "Oldest first, revoked ones too", body = Page<KeyEntry>)))]
pub async fn list(State(app): AppState, Query(query): Query<PageQuery>) -> Result<Json<Page<KeyEntry>>> {
    let rows = app.service.keys(query.after()?.unwrap_or(0), query.rows_to_fetch()).await?;
    Ok(Json(query.page(rows, |key| key.id.to_string())))
}

/// Revoke a key
#[utoipa::path(delete, path = "/v1/keys/{name}", tag = "Keys", operation_id = "revoke_key", params(("name" = String, Path)),
    responses((status = 204, description = "Revoked, with its sessions")))]
pub async fn revoke(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(name): Path<String>,
) -> Result<StatusCode> {
    app.service.revoke_key(&name, &caller.name).await?;
    app.keyring.refresh().await;
    Ok(StatusCode::NO_CONTENT)
}

/// List who changed what
#[utoipa::path(get, path = "/v1/audit", tag = "Keys", operation_id = "list_audit", params(AuditQuery),
    responses((status = 200, description = "Newest first", body = Page<AuditEntry>)))]
pub async fn audit(
    State(app): AppState,
    Query(AuditQuery { subject, limit, cursor }): Query<AuditQuery>,
) -> Result<Json<Page<AuditEntry>>> {
    let query = PageQuery { limit, cursor };
    let rows = app
        .service
        .audit_entries(subject.as_deref(), query.after()?.unwrap_or(i64::MAX), query.rows_to_fetch())
        .await?;
    Ok(Json(query.page(rows, |entry| entry.id.to_string())))
}
