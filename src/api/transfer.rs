//! Moving a model version from one service to another.

use super::answer::created;
use super::body::Payload;
use super::prelude::*;
use super::versions::VersionView;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ImportQuery {
    /// Whether the new version becomes the one that scores. Default: true.
    activate: Option<bool>,
}

/// A model file.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
#[expect(dead_code, reason = "describes a binary body")]
pub struct ModelBytes(Vec<u8>);

/// Export a version as one file
#[utoipa::path(get, path = "/v1/models/{name}/versions/{version}/export", tag = "Models", operation_id = "export_version",
    params(("name" = String, Path), ("version" = i64, Path)),
    responses((status = 200, description = "The model file", body = ModelBytes, content_type = "application/octet-stream")))]
pub async fn export(
    State(app): AppState,
    Path((name, version)): Path<(String, i64)>,
) -> Result<impl IntoResponse> {
    let file = app.service.export(&name, version).await?;
    let disposition = format!("attachment; filename=\"{name}-{version}.plumbline\"");
    Ok(([(header::CONTENT_DISPOSITION, disposition)], file))
}

/// Import a model file as a name's next version
#[utoipa::path(post, path = "/v1/models/{name}/import", tag = "Models", operation_id = "import_version",
    params(("name" = String, Path), ImportQuery), request_body(content((String = "application/octet-stream"))),
    responses((status = 201, description = "Ready", body = VersionView)))]
pub async fn import(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(name): Path<String>,
    Query(query): Query<ImportQuery>,
    Payload(body, _memory): Payload,
) -> Result<impl IntoResponse> {
    let version = app.service.import(&name, body, query.activate.unwrap_or(true), &caller.name).await?;
    let view = VersionView::from(version);
    Ok(created(view.location(), view))
}
