//! Creating a dataset and adding runs to it.

use std::collections::HashSet;

use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::AppState;
use super::datasets::{self, DatasetView};
use super::extract::{Path, Payload, Query, check_name};
use super::openapi::{AppendRequest, DatasetRequest, TABLE_EXAMPLE};
use super::problem::{Problem, Result};
use crate::detector::Signals;
use crate::ingest::{self, Body, Columns, Layout, NewRuns, Object, RawRun, Table};
use crate::packed::pack;
use crate::store::NewRun;
use crate::warning::{Warning, name_list};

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
    /// The columns that are inputs, with commas between.
    inputs: Option<String>,
    /// The time between samples. Default: from the time column, or else 1.
    dt: Option<f64>,
    /// The column of run ids. Default: `run`.
    run: Option<String>,
    /// The column of times. Default: `t` or `time`.
    time: Option<String>,
}

/// Upload good runs
#[utoipa::path(post, path = "/v1/datasets", tag = "Datasets", operation_id = "create_dataset", params(UploadQuery),
    request_body(content((DatasetRequest = "application/json"), (String = "text/csv", example = json!(TABLE_EXAMPLE)))),
    responses((status = 201, description = "Stored", body = DatasetView)))]
pub async fn create(
    State(app): AppState,
    Query(query): Query<UploadQuery>,
    Payload(body): Payload,
) -> Result<impl IntoResponse> {
    let mut ticket = app.compute.ticket(body.len());
    let (name, layout, runs, warnings) = ticket.read(move || read_new(&body, &query)).await??;
    if !app.store.create_dataset(&name, &layout, &warnings, &runs).await? {
        let detail = format!(
            "there is already a dataset `{name}`; choose another name, delete it, or add runs with \
             POST /v1/datasets/{name}/trajectories"
        );
        return Err(Problem::conflict("dataset_exists", detail));
    }
    let location = [(header::LOCATION, format!("/v1/datasets/{name}"))];
    Ok((StatusCode::CREATED, location, Json(datasets::view(&app, &name).await?)))
}

/// Add runs to a dataset
///
/// A table's columns are matched by name. A JSON body is a list of trajectories, or a single one.
#[utoipa::path(post, path = "/v1/datasets/{name}/trajectories", tag = "Datasets", operation_id = "append_trajectories",
    params(("name" = String, Path), ("run" = Option<String>, Query, description = "The column of run ids"),
        ("time" = Option<String>, Query, description = "The column of times")),
    request_body(content((AppendRequest = "application/json"), (String = "text/csv", example = json!(TABLE_EXAMPLE)))),
    responses((status = 200, description = "The dataset with the new runs", body = DatasetView)))]
pub async fn append(
    State(app): AppState,
    Path(name): Path<String>,
    Query(query): Query<UploadQuery>,
    Payload(body): Payload,
) -> Result<Json<DatasetView>> {
    let dataset = datasets::find(&app, &name).await?;
    let taken = app.store.run_entries(&dataset).await?.into_iter().map(|run| run.id).collect();
    let mut ticket = app.compute.ticket(body.len());
    let layout = dataset.layout;
    let (runs, warnings) =
        ticket.read(move || admit(&layout, read_more(&body, &query, &layout)?, taken)).await??;
    if !app.store.append_runs(dataset.id, &warnings, runs).await? {
        let detail = "another request deleted the dataset or took one of these run ids; nothing was added";
        return Err(Problem::conflict("dataset_changed", detail));
    }
    datasets::view(&app, &name).await.map(Json)
}

fn read_new(body: &[u8], query: &UploadQuery) -> Result<(String, Layout, Vec<NewRun>, Vec<Warning>)> {
    let (fields, signals, runs) = match Body::read(body)? {
        Body::Json(object) => {
            let (fields, runs) = read_json(object, query)?;
            let signals = fields.signals();
            (fields, signals, runs)
        }
        Body::Table(table) => {
            let fields = DatasetFields::default().merged(query)?;
            let Signals { channels, inputs } = fields.signals();
            let signals = table.signals(query.columns(), &channels, &inputs)?;
            let runs = all_runs(&table, query, &signals)?;
            (fields, signals, runs)
        }
    };
    let missing =
        || Problem::unprocessable("missing_field", "`name` is missing; with a table, add ?name=… to the URL");
    let name = fields.name.ok_or_else(missing)?;
    check_name("name", &name)?;
    let layout = Layout::of_upload(signals, fields.dt, &runs)?;
    let (runs, warnings) = admit(&layout, runs, HashSet::new())?;
    Ok((name, layout, runs, warnings))
}

fn read_more(body: &[u8], query: &UploadQuery, layout: &Layout) -> Result<Vec<RawRun>> {
    let (fields, runs) = match Body::read(body)? {
        Body::Json(object) => read_json(object, query)?,
        Body::Table(table) => {
            (DatasetFields::default().merged(query)?, all_runs(&table, query, &layout.signals)?)
        }
    };
    let signals = &layout.signals;
    for (field, given, own) in
        [("channels", fields.channels, &signals.channels), ("inputs", fields.inputs, &signals.inputs)]
    {
        if given.is_some_and(|given| given != *own) {
            let detail = format!("`{field}` differs from the dataset's, which are [{}]", name_list(own));
            return Err(Problem::unprocessable("invalid_field", detail));
        }
    }
    let dt = layout.dt.unwrap_or(1.0);
    if let Some(given) = fields.dt.filter(|given| !(0.999..1.001).contains(&(given / dt))) {
        return Err(Problem::unprocessable(
            "sample_rate_mismatch",
            format!("`dt` is {given}, but the dataset's is {dt}"),
        ));
    }
    Ok(runs)
}

fn read_json(mut object: Object, query: &UploadQuery) -> Result<(DatasetFields, Vec<RawRun>)> {
    #[derive(Deserialize)]
    struct NothingElse {}

    let mut runs = Vec::new();
    if object.has("states") && !object.has("trajectories") {
        runs.push(object.take_run()?);
    }
    for (place, item) in object.take_objects("trajectories")?.into_iter().enumerate() {
        let read = |mut item: Object| Ok((item.take_run()?, item.finish::<NothingElse>(Object::RUN_FIELDS)?));
        let located = |error: ingest::Error| {
            ingest::Error::new(error.code, format!("`trajectories[{place}]`: {error}"))
        };
        runs.push(item.and_then(read).map_err(located)?.0);
    }
    Ok((object.finish::<DatasetFields>(&["trajectories"])?.merged(query)?, runs))
}

fn all_runs(table: &Table, query: &UploadQuery, signals: &Signals) -> Result<Vec<RawRun>> {
    table.runs(query.columns(), signals)?.into_iter().map(|(_, run)| Ok(run?)).collect()
}

fn admit(layout: &Layout, runs: Vec<RawRun>, taken: HashSet<String>) -> Result<(Vec<NewRun>, Vec<Warning>)> {
    let chosen: Vec<bool> = runs.iter().map(|run| !run.id.is_empty()).collect();
    let NewRuns { runs, warnings } = layout.admit(runs, taken)?;
    let stored = runs.into_iter().zip(chosen).map(|(run, id_is_chosen)| NewRun {
        data: pack(&run),
        samples: run.samples() as i64,
        id: run.id,
        id_is_chosen,
    });
    Ok((stored.collect(), warnings))
}

impl DatasetFields {
    fn merged(self, query: &UploadQuery) -> Result<Self> {
        let split = |list: &Option<String>| {
            list.as_ref().map(|list| list.split(',').map(|name| name.trim().to_owned()).collect())
        };
        Ok(Self {
            name: ingest::Error::unless_agreed("name", self.name, query.name.clone())?,
            channels: ingest::Error::unless_agreed("channels", self.channels, split(&query.channels))?,
            inputs: ingest::Error::unless_agreed("inputs", self.inputs, split(&query.inputs))?,
            dt: ingest::Error::unless_agreed("dt", self.dt, query.dt)?,
        })
    }

    fn signals(&self) -> Signals {
        Signals {
            channels: self.channels.clone().unwrap_or_default(),
            inputs: self.inputs.clone().unwrap_or_default(),
        }
    }
}

impl UploadQuery {
    fn columns(&self) -> Columns<'_> {
        Columns { run: self.run.as_deref(), time: self.time.as_deref() }
    }
}
