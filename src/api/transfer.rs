//! Moving a model version from one service to another.

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::{Extension, Json};
use serde::Deserialize;
use utoipa::IntoParams;

use super::AppState;
use super::body::Payload;
use super::extract::{Path, Query};
use super::problem::{Problem, Result};
use super::versions::{self, VersionView};
use crate::access::Caller;
use crate::ingest::check_name;
use crate::model_file::ModelFile;
use crate::scoring::LookupError;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ImportQuery {
    /// Whether the new version becomes the one that scores. Default: true.
    activate: Option<bool>,
}

/// Export a version as one file
#[utoipa::path(get, path = "/v1/models/{name}/versions/{version}/export", tag = "Models", operation_id = "export_version",
    params(("name" = String, Path), ("version" = i64, Path)),
    responses((status = 200, description = "The model file", content_type = "application/octet-stream")))]
pub async fn export(
    State(app): AppState,
    Path((name, version)): Path<(String, i64)>,
) -> Result<impl IntoResponse> {
    let row = versions::find(&app, &name, version).await?;
    let parts = row.report.zip(app.store.artifact(row.id).await?);
    let (report, artifact) = parts.ok_or_else(|| LookupError::not_ready(&name, version, row.status))?;
    let disposition = format!("attachment; filename=\"{name}-{version}.plumbline\"");
    let file = ModelFile { name, version, recipe: row.recipe, report, artifact };
    let bytes = app
        .compute
        .ticket(file.artifact.len())
        .read(move || file.write())
        .await?
        .map_err(Problem::internal)?;
    Ok(([(header::CONTENT_DISPOSITION, disposition)], bytes))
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
    Payload(body): Payload,
) -> Result<impl IntoResponse> {
    check_name("name", &name)?;
    let limits = app.limits;
    let mut file =
        app.compute.ticket(body.len()).run(usize::MAX, move || ModelFile::read(&body, &limits)).await??;
    file.recipe.activate = query.activate.unwrap_or(true);
    let _change = app.catalog.change();
    let number = app.store.import_version(&name, &file, &caller.name).await?;
    let location = [(header::LOCATION, format!("/v1/models/{name}/versions/{number}"))];
    Ok((StatusCode::CREATED, location, Json(VersionView::from(versions::find(&app, &name, number).await?))))
}
