//! Creating a dataset and adding runs to it.

use std::collections::HashSet;

use plumbline_ingest::memory::Reservation;
use plumbline_ingest::{
    BYTES_A_PLACED_SAMPLE, BYTES_A_RUN, NoFields, Quality, Reading, Request, SizeLimits, Wanted, infer_layout,
};
use plumbline_runs::{ErrorCode, Layout, MeasuredRun, NewRuns, Signals, check_name, name_list};
use serde::Deserialize;
use utoipa::ToSchema;

use super::datasets::DatasetView;
use super::incoming::Incoming;
use super::{Error, Result, Service, ServiceCode};
use crate::records::{COPIES_TO_LOAD, UploadReport, UploadWarnings};
use crate::runtime::clock;
use crate::store::{Dataset, INSERT_BYTES, NewRun, Upload};

const READINGS_SHOWN: usize = 100;

#[derive(Default, Deserialize, ToSchema)]
pub struct DatasetFields {
    #[schema(required = true, example = "pump")]
    pub name: Option<String>,
    /// The measured signals, whose dynamics are learnt. Default: `x1`, `x2` and so on.
    #[schema(example = json!(["pressure", "flow"]))]
    pub channels: Option<Vec<String>>,
    /// Commanded or outside signals: used for prediction, and not predicted themselves.
    #[schema(example = json!(["valve"]))]
    pub inputs: Option<Vec<String>>,
    /// The time between samples. Default: from `t`, or else 1.
    #[schema(example = 0.01)]
    pub dt: Option<f64>,
}

impl Service {
    /// A dry run stores nothing, and needs no name.
    pub async fn create_dataset(
        &self,
        Incoming { mut slot, request }: Incoming<'_, DatasetFields>,
        fields: DatasetFields,
        is_dry_run: bool,
    ) -> Result<DatasetView> {
        let name = fields.name.clone().or(is_dry_run.then(|| "dry-run".to_owned())).ok_or_else(|| {
            Error::invalid(ErrorCode::MissingField, "`name` is missing; with a table, add ?name=… to the URL")
        })?;
        check_name("name", &name)?;
        let (limits, memory) = (self.limits, slot.memory.clone());
        let (layout, upload) =
            slot.run(usize::MAX, move || read_new(request, &fields, &limits, &memory)).await??;
        if is_dry_run {
            return Ok(DatasetView::new(empty_dataset(name, layout), Vec::new()).with(upload));
        }
        self.store_dataset(&name, &layout, &upload).await?;
        self.dataset_view(&name).await
    }

    pub async fn append_runs(
        &self,
        dataset: Dataset,
        Incoming { mut slot, request }: Incoming<'_, DatasetFields>,
        fields: DatasetFields,
        is_dry_run: bool,
    ) -> Result<DatasetView> {
        fields.check_against(&dataset.layout)?;
        let entries = self.store.run_entries(&dataset).await?;
        let (layout, taken) = (dataset.layout.clone(), entries.iter().map(|run| run.id.clone()).collect());
        let memory = slot.memory.clone();
        let read = move || {
            let mut found = request.runs_for(&layout, fields.dt)?;
            let runs = found.take_all()?;
            reserve_to_store(&runs, &memory)?;
            admit(&layout, runs, taken, found.readings)
        };
        let upload = slot.run(usize::MAX, read).await??;
        if is_dry_run {
            return Ok(DatasetView::new(dataset, entries).with(upload));
        }
        self.store_more_runs(&dataset, upload).await?;
        self.dataset_view(&dataset.name).await
    }

    pub(super) async fn store_dataset(&self, name: &str, layout: &Layout, upload: &Upload) -> Result<()> {
        if self.store.create_dataset(name, layout, upload).await? {
            return Ok(());
        }
        let detail = format!(
            "there is already a dataset `{name}`; choose another name, delete it, or add runs with \
         POST /v1/datasets/{name}/trajectories"
        );
        Err(Error::conflict(ServiceCode::DatasetExists, detail))
    }

    pub(super) async fn store_more_runs(&self, dataset: &Dataset, upload: Upload) -> Result<()> {
        if self.store.append_runs(dataset.id, upload).await? {
            return Ok(());
        }
        let detail = "another request deleted the dataset or took one of these run ids; nothing was added";
        Err(Error::conflict(ServiceCode::DatasetChanged, detail))
    }
}

fn empty_dataset(name: String, layout: Layout) -> Dataset {
    Dataset {
        id: 0,
        name,
        layout,
        warnings: UploadWarnings::default(),
        upload: UploadReport::default(),
        runs: 0,
        samples: 0,
        created_at: clock::now(),
        stored_bytes: 0,
    }
}

fn read_new(
    request: Request<DatasetFields, NoFields>,
    fields: &DatasetFields,
    limits: &SizeLimits,
    memory: &Reservation,
) -> Result<(Layout, Upload)> {
    let asked = fields.signals();
    let mut found = request.runs(Wanted::New(&asked), fields.dt)?;
    let runs = found.take_all()?;
    reserve_to_store(&runs, memory)?;
    let (signals, units) = found.signals.unwrap_or((asked, Vec::new()));
    let layout = Layout {
        reading: found.rules,
        ..infer_layout(signals, units, found.axis, fields.dt, &runs, limits)?
    };
    let mut upload = admit(&layout, runs, HashSet::new(), found.readings)?;
    upload.warnings.0.extend(found.warnings.into_iter().chain(Quality::warnings(&upload.report.quality)));
    Ok((layout, upload))
}

/// All runs are held, and the longest is also put on the grid, and later copied by the database's driver.
fn reserve_to_store(runs: &[MeasuredRun], memory: &Reservation) -> Result<()> {
    let all: usize = runs.iter().map(|run| run.bytes() + BYTES_A_RUN).sum();
    let at_once = |run: &MeasuredRun| {
        run.bytes() + (run.samples() * BYTES_A_PLACED_SAMPLE).max((COPIES_TO_LOAD - 2) * run.bytes())
    };
    Ok(memory
        .resize(all + runs.iter().map(at_once).max().unwrap_or(0) + COPIES_TO_LOAD * all.min(INSERT_BYTES))?)
}

/// Checks and packs runs. `taken` holds the ids of those that the dataset has already.
pub(super) fn admit(
    layout: &Layout,
    runs: Vec<MeasuredRun>,
    taken: HashSet<String>,
    mut read: Vec<Reading>,
) -> Result<Upload> {
    let chosen: Vec<bool> = runs.iter().map(|run| !run.id.is_empty()).collect();
    let NewRuns { runs, warnings } = layout.admit(runs, taken)?;
    read.truncate(READINGS_SHOWN);
    let report = UploadReport { read, quality: Quality::of_all(layout, &runs) };
    let runs = runs.into_iter().zip(chosen).map(|(run, id_is_chosen)| NewRun::new(run, id_is_chosen));
    Ok(Upload { runs: runs.collect(), warnings: UploadWarnings(warnings), report })
}

impl DatasetFields {
    fn check_against(&self, layout: &Layout) -> Result<()> {
        let Signals { channels, inputs } = &layout.signals;
        for (field, given, stored) in
            [("channels", &self.channels, channels), ("inputs", &self.inputs, inputs)]
        {
            if given.as_ref().is_some_and(|given| given != stored) {
                let detail =
                    format!("`{field}` differs from the dataset's, which are [{}]", name_list(stored));
                return Err(Error::invalid_field(detail));
            }
        }
        let dt = layout.dt.unwrap_or(1.0);
        match self.dt.filter(|given| !(0.999..1.001).contains(&(given / dt))) {
            Some(given) => Err(Error::invalid(
                ErrorCode::SampleRateMismatch,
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
