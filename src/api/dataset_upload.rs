//! Creating a dataset and adding runs to it.

use plumbline_ingest::{self, ColumnEntry, NoFields, ReadOptions, agreed_value};
use plumbline_runs::Layout;

use super::answer::created;
use super::extract::names;
use super::prelude::*;
use super::schemas::{AppendRequest, DatasetRequest, Files, TABLE_EXAMPLE};
use crate::service::{DatasetFields, DatasetView, Incoming};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct UploadQuery {
    /// The dataset's name. A table needs it here.
    name: Option<String>,
    /// The columns to learn, with commas between. Default: all that have no other use.
    channels: Option<String>,
    /// The columns that are inputs, with commas between. A name that holds a comma goes in quotes.
    inputs: Option<String>,
    /// The time between samples. Default: from the time column, or else 1.
    dt: Option<f64>,
    /// Answers 200 with how the body is read, and stores nothing.
    dry_run: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct NoQuery {}

/// Upload good runs
///
/// The body is JSON, a table in any common dialect, a workbook, or several files as multipart, each perhaps gzipped.
#[utoipa::path(post, path = "/v1/datasets", tag = "Datasets", operation_id = "create_dataset", params(UploadQuery, ReadOptions),
    request_body(content((DatasetRequest = "application/json"), (String = "text/csv", example = json!(TABLE_EXAMPLE)), (Files = "multipart/form-data"))),
    responses((status = 201, description = "Stored", body = DatasetView), (status = 200, description = "A dry run", body = DatasetView)))]
pub async fn create(State(app): AppState, samples: Samples) -> Result<Response> {
    let (incoming, fields, is_dry_run) = read(&app, samples, None).await?;
    let view = app.service.create_dataset(incoming, fields, is_dry_run).await?;
    Ok(if is_dry_run {
        Json(view).into_response()
    } else {
        created(format!("/v1/datasets/{}", view.entry.name), view)
    })
}

/// Add runs to a dataset
///
/// The body takes the same forms as an upload. A table's columns are matched by name.
#[utoipa::path(post, path = "/v1/datasets/{name}/trajectories", tag = "Datasets", operation_id = "append_trajectories",
    params(("name" = String, Path), ("dry_run" = Option<bool>, Query, description = "Stores nothing"), ReadOptions),
    request_body(content((AppendRequest = "application/json"), (String = "text/csv", example = json!(TABLE_EXAMPLE)), (Files = "multipart/form-data"))),
    responses((status = 200, description = "The dataset with the new runs", body = DatasetView)))]
pub async fn append(
    State(app): AppState,
    Path(name): Path<String>,
    samples: Samples,
) -> Result<Json<DatasetView>> {
    let dataset = app.service.dataset(&name).await?;
    let (incoming, fields, is_dry_run) = read(&app, samples, Some(dataset.layout.clone())).await?;
    Ok(Json(app.service.append_runs(dataset, incoming, fields, is_dry_run).await?))
}

/// List a file's columns
///
/// The body takes the same forms as an upload, and nothing is stored. This also works for a table that an upload
/// refuses for one of its columns, or for their number. Of several tables, the first is listed.
#[utoipa::path(post, path = "/v1/columns", tag = "Datasets", operation_id = "list_columns", params(ReadOptions),
    request_body(content((DatasetRequest = "application/json"), (String = "text/csv", example = json!(TABLE_EXAMPLE)), (Files = "multipart/form-data"))),
    responses((status = 200, description = "All of them, from left to right", body = Page<ColumnEntry>)))]
pub async fn columns(State(app): AppState, samples: Samples) -> Result<Json<Page<ColumnEntry>>> {
    let (NoQuery {}, incoming) = samples.read::<NoQuery, DatasetFields, NoFields>(&app, None).await?;
    Ok(Json(Page { items: incoming.columns().await?, next: String::new() }))
}

/// The runs, the fields of the body and the query together, and whether it is a dry run.
async fn read(
    app: &App,
    samples: Samples,
    layout: Option<Layout>,
) -> Result<(Incoming<'_, DatasetFields>, DatasetFields, bool)> {
    let (query, mut incoming) = samples.read::<UploadQuery, DatasetFields, NoFields>(app, layout).await?;
    let body = incoming.take_fields();
    let split = |list: Option<String>| list.as_deref().map(names);
    let fields = DatasetFields {
        name: agreed_value("name", body.name, query.name)?,
        channels: agreed_value("channels", body.channels, split(query.channels))?,
        inputs: agreed_value("inputs", body.inputs, split(query.inputs))?,
        dt: agreed_value("dt", body.dt, query.dt)?,
    };
    Ok((incoming, fields, query.dry_run == Some(true)))
}
