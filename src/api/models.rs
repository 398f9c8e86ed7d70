//! Model names: which there are, and which version of each scores.

use super::prelude::*;
use super::versions::VersionView;
use crate::store::ModelEntry;

const VERSIONS_SHOWN: i64 = 100;

#[derive(Serialize, ToSchema)]
#[schema(as = Model)]
pub struct ModelView {
    #[serde(flatten)]
    entry: ModelEntry,
    /// Those among the latest 100, oldest first, without their reports.
    versions: Vec<VersionView>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Activation {
    #[schema(example = 2)]
    version: u32,
    /// Why the version is trusted. A locked model needs one, and the version's report shows it.
    note: Option<String>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct LockRequest {
    locked: bool,
    /// For the audit list.
    note: Option<String>,
}

async fn view(app: &App, name: &str) -> Result<Json<ModelView>> {
    let entry = app.service.model(name).await?;
    let versions = app.service.versions(name, entry.latest_version - VERSIONS_SHOWN, VERSIONS_SHOWN).await?;
    Ok(Json(ModelView { entry, versions: versions.into_iter().map(VersionView::brief).collect() }))
}

/// List models
#[utoipa::path(get, path = "/v1/models", tag = "Models", operation_id = "list_models", params(PageQuery),
    responses((status = 200, description = "By name", body = Page<ModelEntry>)))]
pub async fn list(State(app): AppState, Query(query): Query<PageQuery>) -> Result<Json<Page<ModelEntry>>> {
    let rows = app.service.models(query.cursor.as_deref().unwrap_or(""), query.rows_to_fetch()).await?;
    Ok(Json(query.page(rows, |entry| entry.name.clone())))
}

/// Get a model
#[utoipa::path(get, path = "/v1/models/{name}", tag = "Models", operation_id = "get_model",
    params(("name" = String, Path)), responses((status = 200, description = "The model", body = ModelView)))]
pub async fn get(State(app): AppState, Path(name): Path<String>) -> Result<Json<ModelView>> {
    view(&app, &name).await
}

/// Delete all versions of a model
///
/// Its scores stay, and its version numbers are not used again. A locked model cannot be deleted.
#[utoipa::path(delete, path = "/v1/models/{name}", tag = "Models", operation_id = "delete_model",
    params(("name" = String, Path)), responses((status = 204, description = "Deleted")))]
pub async fn delete(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(name): Path<String>,
) -> Result<StatusCode> {
    app.service.delete_versions(&name, None, &caller.name).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Choose the version that scores
///
/// For a locked model, this takes another admin than the one who trained the version, and a `note`.
#[utoipa::path(put, path = "/v1/models/{name}/active", tag = "Models", operation_id = "activate_version",
    params(("name" = String, Path)), request_body = Activation,
    responses((status = 200, description = "The model", body = ModelView)))]
pub async fn activate(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(name): Path<String>,
    Fields(Activation { version, note }): Fields<Activation>,
) -> Result<Json<ModelView>> {
    app.service.activate(&name, version.into(), &note.unwrap_or_default(), &caller.name).await?;
    view(&app, &name).await
}

/// Lock or unlock a model
///
/// While it is locked, a recorded run is judged on the active version's terms, and no version becomes active by itself.
/// Unlocking takes another admin than the one who locked.
#[utoipa::path(put, path = "/v1/models/{name}/lock", tag = "Models", operation_id = "lock_model",
    params(("name" = String, Path)), request_body = LockRequest,
    responses((status = 200, description = "The model", body = ModelView)))]
pub async fn lock(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(name): Path<String>,
    Fields(LockRequest { locked, note }): Fields<LockRequest>,
) -> Result<Json<ModelView>> {
    app.service.set_lock(&name, locked, &note.unwrap_or_default(), &caller.name).await?;
    view(&app, &name).await
}
