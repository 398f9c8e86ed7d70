//! Reading and deleting datasets.

use plumbline_ingest::Quality;

use super::prelude::*;
use crate::service::{DatasetEntry, DatasetView, Trajectory};

/// List datasets
#[utoipa::path(get, path = "/v1/datasets", tag = "Datasets", operation_id = "list_datasets", params(PageQuery),
    responses((status = 200, description = "By name", body = Page<DatasetEntry>)))]
pub async fn list(State(app): AppState, Query(query): Query<PageQuery>) -> Result<Json<Page<DatasetEntry>>> {
    let rows = app.service.datasets(query.cursor.as_deref().unwrap_or(""), query.rows_to_fetch()).await?;
    Ok(Json(query.page(rows.into_iter().map(DatasetEntry::from), |entry| entry.name.clone())))
}

/// Get a dataset
#[utoipa::path(get, path = "/v1/datasets/{name}", tag = "Datasets", operation_id = "get_dataset",
    params(("name" = String, Path)), responses((status = 200, description = "The dataset", body = DatasetView)))]
pub async fn get(State(app): AppState, Path(name): Path<String>) -> Result<Json<DatasetView>> {
    Ok(Json(app.service.dataset_view(&name).await?))
}

/// Assess a dataset's signals
///
/// This looks at all runs that it holds now, while the dataset's own `quality` is about the latest upload.
#[utoipa::path(get, path = "/v1/datasets/{name}/quality", tag = "Datasets", operation_id = "get_dataset_quality",
    params(("name" = String, Path), PageQuery),
    responses((status = 200, description = "Each channel, then each input", body = Page<Quality>)))]
pub async fn quality(
    State(app): AppState,
    Path(name): Path<String>,
    Query(query): Query<PageQuery>,
) -> Result<Json<Page<Quality>>> {
    query.page_of_all(app.service.dataset_quality(&name).await?).map(Json)
}

/// Delete a dataset
///
/// Models trained on it stay, and training that is already queued still runs.
#[utoipa::path(delete, path = "/v1/datasets/{name}", tag = "Datasets", operation_id = "delete_dataset",
    params(("name" = String, Path)), responses((status = 204, description = "Deleted")))]
pub async fn delete(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(name): Path<String>,
) -> Result<StatusCode> {
    app.service.delete_dataset(&name, &caller.name).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Get a run as it was read
#[utoipa::path(get, path = "/v1/datasets/{name}/trajectories/{id}", tag = "Datasets", operation_id = "get_trajectory",
    params(("name" = String, Path), ("id" = String, Path)),
    responses((status = 200, description = "The run", body = Trajectory)))]
pub async fn trajectory(State(app): AppState, Path((name, id)): Path<(String, String)>) -> Result<Response> {
    Ok(app.service.trajectory(&name, &id).await?.into_response())
}

/// Remove a run from a dataset
///
/// Versions that were trained on it stay as they are.
#[utoipa::path(delete, path = "/v1/datasets/{name}/trajectories/{id}", tag = "Datasets", operation_id = "delete_trajectory",
    params(("name" = String, Path), ("id" = String, Path)), responses((status = 204, description = "Removed")))]
pub async fn delete_trajectory(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path((name, id)): Path<(String, String)>,
) -> Result<StatusCode> {
    app.service.delete_run(&name, &id, &caller.name).await?;
    Ok(StatusCode::NO_CONTENT)
}
