//! Reading and deleting datasets.

use std::collections::{BTreeMap, HashMap};

use chrono::{DateTime, Utc};
use plumbline_ingest::Quality;
use plumbline_runs::{
    Conditions, GriddedRun, Layout, Matrix, MeasuredRun, Repairs, Warning, WarningCode, check_name, excerpt,
    name_list,
};
use serde::Serialize;
use utoipa::ToSchema;

use super::answer::Answer;
use super::{Error, Result, Service, ServiceCode};
use crate::records::{COPIES_TO_LOAD, Json, UploadReport};
use crate::store::{Dataset, NewRun, Removal, RunEntry, StoredRun, Upload};

/// A number takes up to this many times its size as JSON.
pub(super) const JSON_GROWTH: usize = 3;

#[derive(Serialize, ToSchema)]
pub struct DatasetEntry {
    #[schema(example = "pump")]
    pub name: String,
    #[schema(example = json!(["pressure", "flow"]))]
    channels: Vec<String>,
    #[schema(example = json!(["valve"]))]
    inputs: Vec<String>,
    /// The names of what has one value a run, such as a part number.
    #[schema(example = json!(["part"]))]
    conditions: Vec<String>,
    /// The time between samples, or 1 when time counts samples.
    #[schema(example = 0.01)]
    dt: f64,
    /// What `dt` is measured along: `time`, or a position or angle with its unit.
    #[schema(example = "time")]
    axis: String,
    runs: i64,
    samples: i64,
    created_at: DateTime<Utc>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Dataset)]
pub struct DatasetView {
    #[serde(flatten)]
    pub entry: DatasetEntry,
    /// What was said about the first file. It holds for later files like it, and for those that its models score.
    read_options: BTreeMap<String, String>,
    trajectories: Vec<RunEntry>,
    #[serde(flatten)]
    upload: UploadReport,
    warnings: Vec<Warning>,
}

impl DatasetView {
    pub(super) fn new(mut dataset: Dataset, trajectories: Vec<RunEntry>) -> Self {
        let (upload, warnings) =
            (std::mem::take(&mut dataset.upload), std::mem::take(&mut dataset.warnings.0));
        let read_options = dataset.layout.reading.take().map(|rules| rules.options).unwrap_or_default();
        Self { entry: dataset.into(), read_options, trajectories, upload, warnings }.with_duplicates_flagged()
    }

    /// As it would be after an upload.
    pub(super) fn with(mut self, upload: Upload) -> Self {
        for NewRun { id, samples, digest, .. } in upload.runs {
            (self.entry.runs, self.entry.samples) = (self.entry.runs + 1, self.entry.samples + samples);
            self.trajectories.push(RunEntry { id, samples, digest, duplicate_of: String::new() });
        }
        self.warnings.extend(upload.warnings.0);
        Self { upload: upload.report, ..self }.with_duplicates_flagged()
    }

    fn with_duplicates_flagged(mut self) -> Self {
        let mut firsts = HashMap::new();
        for run in &mut self.trajectories {
            let first = firsts.entry(run.digest.clone()).or_insert_with(|| run.id.clone());
            run.duplicate_of = if *first == run.id { String::new() } else { first.clone() };
        }
        let copies: Vec<&String> =
            self.trajectories.iter().filter(|run| !run.duplicate_of.is_empty()).map(|run| &run.id).collect();
        self.warnings.retain(|warning| warning.code != WarningCode::DuplicateRun);
        if !copies.is_empty() {
            let message = format!(
                "these runs repeat earlier ones, which makes good runs seem more alike than they are: {}",
                name_list(copies)
            );
            self.warnings.push(Warning::new(WarningCode::DuplicateRun, message));
        }
        self
    }
}

/// One run.
#[derive(Serialize, ToSchema)]
pub struct Trajectory<'a> {
    #[schema(required = false, example = "run-1")]
    id: &'a str,
    /// Runs of one unit, lot or recording share one, and are held out together.
    #[serde(skip_serializing_if = "str::is_empty")]
    #[schema(required = false, example = "lot-7")]
    group: &'a str,
    /// What has one value a run. Text is a category, and a number is continuous.
    #[serde(skip_serializing_if = "Conditions::is_empty")]
    #[schema(value_type = Object, required = false, example = json!({"part": "P1", "oil": 31.5}))]
    conditions: &'a Conditions,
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
        Self {
            name,
            channels,
            inputs,
            conditions: layout.conditions,
            dt: layout.dt.unwrap_or(1.0),
            axis: layout.axis.label(),
            runs,
            samples,
            created_at,
        }
    }
}

/// A dataset with all its runs.
pub(super) struct LoadedDataset {
    pub name: String,
    pub layout: Layout,
    pub runs: Vec<StoredRun>,
    pub warnings: Vec<Warning>,
}

impl Service {
    pub async fn dataset(&self, name: &str) -> Result<Dataset> {
        self.store.dataset(name).await?.ok_or_else(|| no_dataset(name))
    }

    pub async fn datasets(&self, after: &str, limit: i64) -> Result<Vec<Dataset>> {
        Ok(self.store.datasets(after, limit).await?)
    }

    pub async fn dataset_view(&self, name: &str) -> Result<DatasetView> {
        let dataset = self.dataset(name).await?;
        let trajectories = self.store.run_entries(&dataset).await?;
        Ok(DatasetView::new(dataset, trajectories))
    }

    pub async fn dataset_quality(&self, name: &str) -> Result<Vec<Quality>> {
        let dataset = self.dataset(name).await?;
        let mut slot = self.compute.slot_to_load(dataset.bytes(), COPIES_TO_LOAD)?;
        let LoadedDataset { layout, runs, .. } = self.load_dataset(dataset).await?;
        let assess = move || {
            let runs = runs.into_iter().map(|run| Ok(run.unpack()?)).collect::<Result<Vec<_>>>()?;
            Ok(Quality::of_all(&layout, &runs))
        };
        slot.run(usize::MAX, assess).await?
    }

    pub async fn delete_dataset(&self, name: &str, actor: &str) -> Result<()> {
        if self.store.delete_dataset(name, actor).await? { Ok(()) } else { Err(no_dataset(name)) }
    }

    pub async fn delete_run(&self, name: &str, id: &str, actor: &str) -> Result<()> {
        match self.store.delete_run(&self.dataset(name).await?, id, actor).await? {
            Removal::Done => Ok(()),
            Removal::NoSuchRun => Err(no_run(name, id)),
            Removal::LastRun => Err(Error::conflict(
                ServiceCode::LastRun,
                "this is the dataset's only run; delete the dataset instead",
            )),
            Removal::InTraining => Err(Error::conflict(
                ServiceCode::DatasetInUse,
                "a version is queued or training on this dataset; wait for it, or cancel it",
            )),
        }
    }

    /// A `Trajectory` as JSON.
    pub async fn trajectory(&self, name: &str, id: &str) -> Result<Answer> {
        let dataset = self.dataset(name).await?;
        let samples = self.store.run_samples(dataset.id, id).await?.ok_or_else(|| no_run(name, id))?;
        let mut slot = self.compute.slot_to_load(dataset.bytes_of(samples), COPIES_TO_LOAD + JSON_GROWTH)?;
        let run = self.store.run(dataset.id, id).await?.ok_or_else(|| no_run(name, id))?;
        let dt = dataset.layout.dt.unwrap_or(1.0);
        let json = slot.read(move || trajectory_json(&run.unpack()?, dt)).await??;
        Ok(Answer::of(Json::Written(json), &slot.memory))
    }

    /// `field` is the part of the request that names it.
    pub(super) async fn named_dataset(&self, field: &str, name: &str) -> Result<Dataset> {
        check_name(field, name)?;
        self.dataset(name).await
    }

    /// Only once its memory is reserved.
    pub(super) async fn load_dataset(&self, dataset: Dataset) -> Result<LoadedDataset> {
        let runs = self.store.runs(dataset.id, dataset.runs).await?;
        Ok(LoadedDataset { name: dataset.name, layout: dataset.layout, runs, warnings: dataset.warnings.0 })
    }
}

pub(super) fn no_dataset(name: &str) -> Error {
    Error::not_found(ServiceCode::DatasetNotFound, format!("there is no dataset `{}`", excerpt(name)))
}

pub(super) fn no_run(name: &str, id: &str) -> Error {
    Error::not_found(
        ServiceCode::TrajectoryNotFound,
        format!("dataset `{name}` has no run `{}`", excerpt(id)),
    )
}

/// One dataset's runs with the signals and units of another layout, and on its grid.
pub(super) fn place_runs(runs: Vec<StoredRun>, from: &Layout, onto: &Layout) -> Result<Vec<GriddedRun>> {
    let place = |run: StoredRun| {
        let run = onto.adopt(run.unpack()?, from)?;
        Ok(onto.place(&run, from.dt, &mut Repairs::default())?)
    };
    runs.into_iter().map(place).collect()
}

pub(super) fn trajectory_json(run: &MeasuredRun, dt: f64) -> Result<Vec<u8>> {
    fn rows(matrix: &Matrix) -> Vec<&[f64]> {
        matrix.data().chunks(matrix.rows().max(1)).collect()
    }
    let t = if run.t.is_empty() {
        (0..run.samples()).map(|sample| sample as f64 * dt).collect()
    } else {
        run.t.clone()
    };
    let trajectory = Trajectory {
        id: &run.id,
        group: &run.group,
        conditions: &run.conditions,
        states: rows(&run.states),
        inputs: rows(&run.inputs),
        t,
    };
    serde_json::to_vec(&trajectory).map_err(Error::internal)
}
