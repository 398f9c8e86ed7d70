//! Reading and deleting datasets.

use std::collections::HashMap;

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::Response;
use axum::{Extension, Json};
use chrono::{DateTime, Utc};
use serde::Serialize;
use utoipa::ToSchema;

use super::extract::{Path, Query};
use super::page::{Page, PageQuery};
use super::problem::{Problem, Result};
use super::{App, AppState, json_bytes};
use crate::access::Caller;
use crate::detector::Matrix;
use crate::ingest::{RawRun, excerpt};
use crate::store::{Dataset, NewRun, RunEntry, Upload, UploadReport};
use crate::warning::{Warning, name_list};

#[derive(Serialize, ToSchema)]
pub struct DatasetEntry {
    #[schema(example = "pump")]
    name: String,
    #[schema(example = json!(["pressure", "flow"]))]
    channels: Vec<String>,
    #[schema(example = json!(["valve"]))]
    inputs: Vec<String>,
    /// The time between samples, or 1 when time counts samples.
    #[schema(example = 0.01)]
    dt: f64,
    runs: i64,
    samples: i64,
    created_at: DateTime<Utc>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Dataset)]
pub struct DatasetView {
    #[serde(flatten)]
    entry: DatasetEntry,
    trajectories: Vec<RunEntry>,
    #[serde(flatten)]
    upload: UploadReport,
    warnings: Vec<Warning>,
}

impl DatasetView {
    pub fn new(mut dataset: Dataset, trajectories: Vec<RunEntry>) -> Self {
        let (upload, warnings) = (std::mem::take(&mut dataset.upload), std::mem::take(&mut dataset.warnings));
        Self { entry: dataset.into(), trajectories, upload, warnings }.with_duplicates_flagged()
    }

    /// As it would be after an upload.
    pub fn with(mut self, upload: Upload) -> Self {
        for NewRun { id, samples, digest, .. } in upload.runs {
            (self.entry.runs, self.entry.samples) = (self.entry.runs + 1, self.entry.samples + samples);
            self.trajectories.push(RunEntry { id, samples, digest, duplicate_of: String::new() });
        }
        self.warnings.extend(upload.warnings);
        Self { upload: upload.report, ..self }.with_duplicates_flagged()
    }

    fn with_duplicates_flagged(mut self) -> Self {
        const CODE: &str = "duplicate_run";
        let mut firsts = HashMap::new();
        for run in &mut self.trajectories {
            let first = firsts.entry(run.digest.clone()).or_insert_with(|| run.id.clone());
            run.duplicate_of = if *first == run.id { String::new() } else { first.clone() };
        }
        let copies: Vec<&String> =
            self.trajectories.iter().filter(|run| !run.duplicate_of.is_empty()).map(|run| &run.id).collect();
        self.warnings.retain(|warning| warning.code != CODE);
        if !copies.is_empty() {
            let message = format!(
                "these runs repeat earlier ones, which makes good runs seem more alike than they are: {}",
                name_list(copies)
            );
            self.warnings.push(Warning::new(CODE, message));
        }
        self
    }
}

/// One run.
#[derive(Serialize, ToSchema)]
pub struct Trajectory<'a> {
    #[schema(required = false, example = "run-1")]
    id: &'a str,
    /// One row a sample, one number a channel. `null` is a missing value.
    #[schema(value_type = Vec<Vec<Option<f64>>>, example = json!([[1.0, 0.2], [1.1, 0.3], [1.2, 0.3]]))]
    states: Vec<&'a [f64]>,
    /// One row a sample, one number an input.
    #[schema(required = false, value_type = Vec<Vec<Option<f64>>>, example = json!([[0.5], [0.5], [0.6]]))]
    inputs: Vec<&'a [f64]>,
    /// One time a sample.
    #[schema(required = false, value_type = Vec<Option<f64>>, example = json!([0.0, 0.01, 0.02]))]
    t: Vec<f64>,
}

impl From<Dataset> for DatasetEntry {
    fn from(dataset: Dataset) -> Self {
        let Dataset { name, layout, runs, samples, created_at, .. } = dataset;
        let (channels, inputs) = (layout.signals.channels, layout.signals.inputs);
        Self { name, channels, inputs, dt: layout.dt.unwrap_or(1.0), runs, samples, created_at }
    }
}

pub async fn find(app: &App, name: &str) -> Result<Dataset> {
    app.store.dataset(name).await?.ok_or_else(|| missing(name))
}

pub fn missing(name: &str) -> Problem {
    Problem::not_found("dataset_not_found", format!("there is no dataset `{}`", excerpt(name)))
}

pub async fn view(app: &App, name: &str) -> Result<DatasetView> {
    let dataset = find(app, name).await?;
    let trajectories = app.store.run_entries(&dataset).await?;
    Ok(DatasetView::new(dataset, trajectories))
}

/// List datasets
#[utoipa::path(get, path = "/v1/datasets", tag = "Datasets", operation_id = "list_datasets", params(PageQuery),
    responses((status = 200, description = "By name", body = Page<DatasetEntry>)))]
pub async fn list(State(app): AppState, Query(query): Query<PageQuery>) -> Result<Json<Page<DatasetEntry>>> {
    let rows = app.store.datasets(query.cursor.as_deref().unwrap_or(""), query.rows_to_fetch()).await?;
    Ok(Json(query.page(rows.into_iter().map(DatasetEntry::from), |entry| entry.name.clone())))
}

/// Get a dataset
#[utoipa::path(get, path = "/v1/datasets/{name}", tag = "Datasets", operation_id = "get_dataset",
    params(("name" = String, Path)), responses((status = 200, description = "The dataset", body = DatasetView)))]
pub async fn get(State(app): AppState, Path(name): Path<String>) -> Result<Json<DatasetView>> {
    view(&app, &name).await.map(Json)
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
    if app.store.delete_dataset(&name, &caller.name).await? {
        Ok(StatusCode::NO_CONTENT)
    } else {
        Err(missing(&name))
    }
}

/// Get a run as it was read
#[utoipa::path(get, path = "/v1/datasets/{name}/trajectories/{id}", tag = "Datasets", operation_id = "get_trajectory",
    params(("name" = String, Path), ("id" = String, Path)),
    responses((status = 200, description = "The run", body = Trajectory)))]
pub async fn trajectory(State(app): AppState, Path((name, id)): Path<(String, String)>) -> Result<Response> {
    let dataset = find(&app, &name).await?;
    let data = app.store.run_data(dataset.id, &id).await?.ok_or_else(|| {
        Problem::not_found("trajectory_not_found", format!("dataset `{name}` has no run `{}`", excerpt(&id)))
    })?;
    let dt = dataset.layout.dt.unwrap_or(1.0);
    let mut ticket = app.compute.ticket(data.len());
    ticket.read(move || run_json(&RawRun::from_stored(id, &data)?, dt)).await?
}

fn run_json(run: &RawRun, dt: f64) -> Result<Response> {
    fn rows(matrix: &Matrix) -> Vec<&[f64]> {
        matrix.data().chunks(matrix.rows().max(1)).collect()
    }
    let t = if run.t.is_empty() {
        (0..run.samples()).map(|sample| sample as f64 * dt).collect()
    } else {
        run.t.clone()
    };
    let trajectory = Trajectory { id: &run.id, states: rows(&run.states), inputs: rows(&run.inputs), t };
    serde_json::to_vec(&trajectory).map(json_bytes).map_err(Problem::internal)
}
