//! Asking for a model's next version, and waiting for it. A worker does the training.

use std::collections::HashSet;
use std::time::Duration;

use plumbline_core::{
    FaultSource, FixedLimit, Hyperparameters, Kernel, Method, Model, Recipe, Settings, StatedNoise, Test,
    Tuning, check_alpha, check_limits,
};
use plumbline_runs::{ErrorCode, Warning, check_name, excerpt, mixed_units, name_list};
use serde::Deserialize;
use tokio::time::{Instant, sleep_until};
use utoipa::ToSchema;

use super::datasets::no_dataset;
use super::{Code, Error, Result, Service, ServiceCode};
use crate::store::{Dataset, RunEntry, Status, Version};

pub(super) const MOST_FAULTS: usize = 16;
const DEFAULT_ALPHA: f64 = 0.01;
/// Finds the end of a job that another process runs.
const WAIT_POLL: Duration = Duration::from_millis(500);

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"name": "pump", "dataset": "pump"}))]
pub struct TrainingRequest {
    pub name: String,
    pub dataset: String,
    pub method: Option<Method>,
    /// The share of good runs that may be rejected. Default: 0.01.
    pub alpha: Option<f64>,
    /// A part left out is 0. Default: estimated.
    pub noise: Option<StatedNoise>,
    /// For `chi2`: skips the fit.
    pub hyperparameters: Option<Hyperparameters>,
    /// For `auto`: how many past changes the model sees. Default: chosen.
    pub lags: Option<usize>,
    /// For `auto`: how many samples a step spans. Default, and for 0: chosen.
    pub stride: Option<usize>,
    /// For `auto`: whether the model sees the time since the run began. Default: chosen.
    pub clock: Option<bool>,
    /// For `auto`: cuts runs into windows of this many samples. Default, and for 0: only with fewer than 3 runs.
    pub window: Option<usize>,
    /// For `auto`: prior knowledge of the dynamics.
    pub kernel: Option<Kernel>,
    /// For `auto`: known faults to look for and name.
    pub faults: Option<Vec<FaultRequest>>,
    /// Fixed limits, which fail a run whatever its p-value.
    pub limits: Option<Vec<FixedLimit>>,
    /// The ids of runs to leave out.
    pub exclude: Option<Vec<String>>,
    /// For `auto`: tests to switch off.
    pub skip_tests: Option<Vec<Test>>,
    /// For `auto`: tests to switch on where training would not choose them.
    pub force_tests: Option<Vec<Test>>,
    /// Whether this version becomes the one that scores, once ready. Default: true.
    pub activate: Option<bool>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct FaultRequest {
    #[schema(example = "worn-seal")]
    pub name: String,
    /// A few runs that have this fault.
    pub dataset: String,
}

impl TrainingRequest {
    fn settings(&self) -> Settings {
        Settings {
            method: self.method.unwrap_or_default(),
            noise: self.noise.clone(),
            hyperparameters: self.hyperparameters,
            lags: self.lags,
            stride: self.stride.filter(|&stride| stride > 0),
            clock: self.clock,
            window: self.window.filter(|&window| window > 0),
            kernel: self.kernel.clone(),
            skip_tests: self.skip_tests.clone().unwrap_or_default(),
            force_tests: self.force_tests.clone().unwrap_or_default(),
        }
    }
}

impl Service {
    /// Queues the next version, and waits up to `patience` for it. Training that fails while it is
    /// waited for is an error.
    pub async fn train(&self, request: TrainingRequest, patience: Duration, actor: &str) -> Result<Version> {
        let name = request.name.clone();
        let number = self.queue_training(request, actor).await?;
        self.await_version(&name, number, patience).await
    }

    pub(super) async fn await_version(&self, name: &str, number: i64, patience: Duration) -> Result<Version> {
        let version = self.await_training(name, number, patience).await?;
        match version.status {
            _ if patience.is_zero() => Ok(version),
            Status::Queued | Status::Training | Status::Ready => Ok(version),
            Status::Failed => Err(Error::invalid(Code::named(&version.error_code), version.error)),
            Status::Cancelled => Err(Error::invalid(ErrorCode::Cancelled, "training was cancelled")),
        }
    }

    pub async fn cancel_training(&self, name: &str, number: i64, actor: &str) -> Result<Version> {
        self.store.cancel(&self.version(name, number).await?, actor).await?;
        self.wakeups.job_ended.send_replace(());
        let version = self.version(name, number).await?;
        if version.status != Status::Cancelled {
            let detail =
                format!("the training of version {number} has already ended; delete the version instead");
            return Err(Error::conflict(ServiceCode::TrainingEnded, detail));
        }
        Ok(version)
    }

    /// Returns the new version's number.
    async fn queue_training(&self, request: TrainingRequest, actor: &str) -> Result<i64> {
        check_name("name", &request.name)?;
        check_name("dataset", &request.dataset)?;
        let alpha = check_alpha(request.alpha.unwrap_or(DEFAULT_ALPHA))?;
        let settings = request.settings();
        let dataset = self.dataset(&request.dataset).await?;
        let (exclude, limits) = (request.exclude.unwrap_or_default(), request.limits.unwrap_or_default());
        check_limits(&limits, &dataset.layout.signals)?;
        let lengths = kept_lengths(&self.store.run_entries(&dataset).await?, &exclude)?;
        Model::check_trainable(&dataset.layout.signals, &lengths, &settings, &Tuning::default())?;

        let (faults, bad) =
            self.fault_sources(request.faults.unwrap_or_default(), &dataset, settings.method).await?;
        let recipe = Recipe {
            dataset: request.dataset,
            exclude,
            layout: dataset.layout.clone(),
            settings,
            alpha,
            activate: request.activate.unwrap_or(true),
            faults,
            limits,
            warnings: unit_warnings(&dataset, &bad)?,
            lineage: None,
        };
        let number = self.store.queue_version(&request.name, &dataset, &bad, &recipe, actor).await?;
        self.wakeups.job_queued.notify_one();
        number.ok_or_else(|| no_dataset(&dataset.name))
    }

    async fn fault_sources(
        &self,
        faults: Vec<FaultRequest>,
        good: &Dataset,
        method: Method,
    ) -> Result<(Vec<FaultSource>, Vec<Dataset>)> {
        if faults.len() > MOST_FAULTS || (method == Method::Chi2 && !faults.is_empty()) {
            let detail = format!("`faults` belongs to the method `auto`, and takes up to {MOST_FAULTS}");
            return Err(Error::invalid_field(detail));
        }
        let (mut sources, mut datasets) = (Vec::<FaultSource>::new(), Vec::new());
        for FaultRequest { name, dataset } in faults {
            check_name("faults.name", &name)?;
            check_name("faults.dataset", &dataset)?;
            if dataset == good.name || sources.iter().any(|other| other.name == name) {
                return Err(Error::invalid_field(format!(
                    "the fault `{name}` needs a name of its own, and another dataset than the good runs"
                )));
            }
            let bad = self.dataset(&dataset).await?;
            check_has_signals_of(&bad, good)?;
            sources.push(FaultSource { name, dataset, layout: bad.layout.clone() });
            datasets.push(bad);
        }
        Ok((sources, datasets))
    }

    async fn await_training(&self, name: &str, number: i64, patience: Duration) -> Result<Version> {
        let (deadline, mut endings) = (Instant::now() + patience, self.wakeups.job_ended.subscribe());
        loop {
            let version = self.version(name, number).await?;
            if !version.status.is_pending() {
                // If another process trained it, this one's cache has not heard of it yet.
                drop(self.catalog.change());
                return Ok(version);
            }
            if Instant::now() >= deadline || self.shutdown.is_cancelled() {
                return Ok(version);
            }
            tokio::select! {
                _ = endings.changed() => {}
                () = sleep_until(deadline.min(Instant::now() + WAIT_POLL)) => {}
            }
        }
    }
}

fn check_has_signals_of(bad: &Dataset, good: &Dataset) -> Result<()> {
    let is_lacking = |name: &&String| bad.layout.signals.names().all(|signal| signal != *name);
    let lacking: Vec<&String> = good.layout.signals.names().filter(is_lacking).collect();
    if lacking.is_empty() {
        return Ok(());
    }
    Err(Error::invalid(
        ErrorCode::MissingColumn,
        format!("the dataset `{}` lacks {}", bad.name, name_list(lacking)),
    ))
}

/// Refuses units that were not converted, since a model that learns from readings in two finds nothing.
fn unit_warnings(good: &Dataset, bad: &[Dataset]) -> Result<Vec<Warning>> {
    let mut all = Vec::new();
    for dataset in [good].into_iter().chain(bad) {
        let warnings = good.layout.unit_warnings(&dataset.layout, &dataset.warnings.0);
        if let Some(Warning { message, .. }) = mixed_units(&warnings) {
            let detail =
                format!("in the dataset `{}`, {message}. Upload its runs again in one unit", dataset.name);
            return Err(Error::invalid(ErrorCode::UnitMismatch, detail));
        }
        all.extend(warnings);
    }
    Ok(all)
}

/// The samples of each run that is not excluded. A mistyped id must not leave a bad run in.
fn kept_lengths(runs: &[RunEntry], exclude: &[String]) -> Result<Vec<usize>> {
    let ids: HashSet<&String> = runs.iter().map(|run| &run.id).collect();
    if let Some(unknown) = exclude.iter().find(|id| !ids.contains(id)) {
        return Err(Error::invalid_field(format!(
            "`exclude` names `{}`, but the dataset has no such run",
            excerpt(unknown)
        )));
    }
    let excluded: HashSet<&String> = exclude.iter().collect();
    Ok(runs.iter().filter(|run| !excluded.contains(&run.id)).map(|run| run.samples as usize).collect())
}
