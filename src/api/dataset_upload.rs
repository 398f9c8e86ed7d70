//! Creating a dataset and adding runs to it.

use std::collections::HashSet;

use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::body::Samples;
use super::datasets::{self, DatasetView};
use super::extract::{Path, names};
use super::openapi::{AppendRequest, DatasetRequest, Files, TABLE_EXAMPLE};
use super::problem::{Problem, Result};
use super::{App, AppState};
use crate::detector::Signals;
use crate::ingest::{
    self, Layout, Limits, NewRuns, NoFields, Quality, RawRun, ReadOptions, Request, Wanted, check_name,
};
use crate::packed::pack;
use crate::store::{self, Dataset, NewRun, Upload, UploadReport};
use crate::warning::name_list;

const READINGS_SHOWN: usize = 100;

#[derive(Default, Deserialize, ToSchema)]
pub struct DatasetFields {
    #[schema(required = true, example = "pump")]
    name: Option<String>,
    /// The measured signals, whose dynamics are learnt. Default: `x1`, `x2` and so on.
    #[schema(example = json!(["pressure", "flow"]))]
    channels: Option<Vec<String>>,
    /// Commanded or outside signals: used for prediction, never judged.
    #[schema(example = json!(["valve"]))]
    inputs: Option<Vec<String>>,
    /// The time between samples. Default: from `t`, or else 1.
    #[schema(example = 0.01)]
    dt: Option<f64>,
}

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

/// Upload good runs
///
/// The body is JSON, a table in any common dialect, a workbook, or several files as multipart, each perhaps gzipped.
#[utoipa::path(post, path = "/v1/datasets", tag = "Datasets", operation_id = "create_dataset", params(UploadQuery, ReadOptions),
    request_body(content((DatasetRequest = "application/json"), (String = "text/csv", example = json!(TABLE_EXAMPLE)), (Files = "multipart/form-data"))),
    responses((status = 201, description = "Stored", body = DatasetView), (status = 200, description = "A dry run", body = DatasetView)))]
pub async fn create(State(app): AppState, samples: Samples) -> Result<Response> {
    let (mut ticket, query, mut request) = samples.read::<UploadQuery, DatasetFields, NoFields>(&app).await?;
    let fields = request.fields.take().unwrap_or_default().merged(&query)?;
    let is_dry = query.dry_run == Some(true);
    let missing =
        || Problem::unprocessable("missing_field", "`name` is missing; with a table, add ?name=… to the URL");
    let name = fields.name.clone().or(is_dry.then(|| "dry-run".to_owned())).ok_or_else(missing)?;
    check_name("name", &name)?;
    let limits = app.limits;
    let (layout, upload) = ticket.run(usize::MAX, move || read_new(request, &fields, &limits)).await??;
    if is_dry {
        let empty = Dataset {
            name,
            layout,
            id: 0,
            warnings: Vec::new(),
            upload: UploadReport::default(),
            runs: 0,
            samples: 0,
            created_at: store::now(),
        };
        return Ok(Json(DatasetView::new(empty, Vec::new()).with(upload)).into_response());
    }
    store_new(&app, &name, &layout, &upload).await?;
    let location = [(header::LOCATION, format!("/v1/datasets/{name}"))];
    Ok((StatusCode::CREATED, location, Json(datasets::view(&app, &name).await?)).into_response())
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
    let dataset = datasets::find(&app, &name).await?;
    let entries = app.store.run_entries(&dataset).await?;
    let (mut ticket, query, mut request) = samples.read::<UploadQuery, DatasetFields, NoFields>(&app).await?;
    let fields = request.fields.take().unwrap_or_default().merged(&query)?;
    fields.check_against(&dataset.layout)?;
    let (layout, taken) = (dataset.layout.clone(), entries.iter().map(|run| run.id.clone()).collect());
    let read = move || {
        let mut found = request.runs(layout.wanted(), fields.dt)?;
        admit(&layout, found.take_all()?, taken, found.readings)
    };
    let upload = ticket.run(usize::MAX, read).await??;
    if query.dry_run == Some(true) {
        return Ok(Json(DatasetView::new(dataset, entries).with(upload)));
    }
    store_more(&app, &dataset, upload).await?;
    datasets::view(&app, &name).await.map(Json)
}

pub async fn store_new(app: &App, name: &str, layout: &Layout, upload: &Upload) -> Result<()> {
    if app.store.create_dataset(name, layout, upload).await? {
        return Ok(());
    }
    let detail = format!(
        "there is already a dataset `{name}`; choose another name, delete it, or add runs with \
         POST /v1/datasets/{name}/trajectories"
    );
    Err(Problem::conflict("dataset_exists", detail))
}

pub async fn store_more(app: &App, dataset: &Dataset, upload: Upload) -> Result<()> {
    if app.store.append_runs(dataset.id, upload).await? {
        return Ok(());
    }
    let detail = "another request deleted the dataset or took one of these run ids; nothing was added";
    Err(Problem::conflict("dataset_changed", detail))
}

fn read_new(
    request: Request<DatasetFields, NoFields>,
    fields: &DatasetFields,
    limits: &Limits,
) -> Result<(Layout, Upload)> {
    let asked = fields.signals();
    let mut found = request.runs(Wanted::New(&asked), fields.dt)?;
    let runs = found.take_all()?;
    let (signals, units) = found.signals.unwrap_or((asked, Vec::new()));
    let layout = Layout::of_upload(signals, units, fields.dt, &runs, limits)?;
    let mut upload = admit(&layout, runs, HashSet::new(), found.readings)?;
    upload.warnings.extend(found.warnings.into_iter().chain(Quality::warnings(&upload.report.quality)));
    Ok((layout, upload))
}

pub fn admit(
    layout: &Layout,
    runs: Vec<RawRun>,
    taken: HashSet<String>,
    mut read: Vec<ingest::Reading>,
) -> Result<Upload> {
    let chosen: Vec<bool> = runs.iter().map(|run| !run.id.is_empty()).collect();
    let NewRuns { runs, warnings } = layout.admit(runs, taken)?;
    read.truncate(READINGS_SHOWN);
    let report = UploadReport { read, quality: Quality::of_all(layout, &runs) };
    let stored = runs.into_iter().zip(chosen).map(|(run, id_is_chosen)| NewRun {
        data: pack(&run),
        digest: run.digest(),
        samples: run.samples() as i64,
        id: run.id,
        id_is_chosen,
    });
    Ok(Upload { runs: stored.collect(), warnings, report })
}

impl DatasetFields {
    fn merged(self, query: &UploadQuery) -> Result<Self> {
        let split = |list: &Option<String>| list.as_deref().map(names);
        Ok(Self {
            name: ingest::Error::unless_agreed("name", self.name, query.name.clone())?,
            channels: ingest::Error::unless_agreed("channels", self.channels, split(&query.channels))?,
            inputs: ingest::Error::unless_agreed("inputs", self.inputs, split(&query.inputs))?,
            dt: ingest::Error::unless_agreed("dt", self.dt, query.dt)?,
        })
    }

    fn check_against(&self, layout: &Layout) -> Result<()> {
        let Signals { channels, inputs } = &layout.signals;
        for (field, given, own) in [("channels", &self.channels, channels), ("inputs", &self.inputs, inputs)]
        {
            if given.as_ref().is_some_and(|given| given != own) {
                let detail = format!("`{field}` differs from the dataset's, which are [{}]", name_list(own));
                return Err(Problem::unprocessable("invalid_field", detail));
            }
        }
        let dt = layout.dt.unwrap_or(1.0);
        match self.dt.filter(|given| !(0.999..1.001).contains(&(given / dt))) {
            Some(given) => Err(Problem::unprocessable(
                "sample_rate_mismatch",
                format!("`dt` is {given}, but the dataset's is {dt}"),
            )),
            None => Ok(()),
        }
    }

    fn signals(&self) -> Signals {
        Signals {
            channels: self.channels.clone().unwrap_or_default(),
            inputs: self.inputs.clone().unwrap_or_default(),
        }
    }
}
