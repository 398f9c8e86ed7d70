//! Asking for a model's next version, and waiting for it. A worker does the training.

use std::collections::HashSet;
use std::time::Duration;

use plumbline_core::{FaultSource, Method, Model, Recipe, check_alpha, check_limits, check_speed};
use plumbline_runs::{ErrorCode, Warning, check_name, excerpt, mixed_units, name_list};
use tokio::time::{Instant, sleep_until};

use super::datasets::no_dataset;
use super::training_request::{FaultRequest, TrainingRequest};
use super::{Code, Error, Result, Service, ServiceCode};
use crate::store::{Dataset, RunEntry, Status, Version};

pub(super) const MOST_FAULTS: usize = 16;
const DEFAULT_ALPHA: f64 = 0.01;
/// Finds the end of a job that another process runs.
const WAIT_POLL: Duration = Duration::from_millis(500);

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
    async fn queue_training(&self, mut request: TrainingRequest, actor: &str) -> Result<i64> {
        check_name("name", &request.name)?;
        request.alpha.map(check_alpha).transpose()?;
        let predecessor = self.predecessor(&request.name).await?;
        let source = predecessor.as_ref().filter(|_| request.inherit == Some(true));
        let name = request.dataset.as_ref().or(source.map(|source| &source.recipe.dataset));
        let missing = || {
            Error::invalid(ErrorCode::MissingField, "missing field `dataset`; name a dataset of good runs")
        };
        let dataset = self.named_dataset("dataset", name.ok_or_else(missing)?).await?;
        let runs = self.store.run_entries(&dataset).await?;
        if let Some(source) = source {
            source.fill_in(&mut request, &dataset.layout, &runs)?;
        }

        let (settings, mut limits) = (request.settings(), request.limits.unwrap_or_default());
        let (exclude, include) = (request.exclude.unwrap_or_default(), request.include.unwrap_or_default());
        settings.speed.as_deref().map(|name| check_speed(name, &dataset.layout)).transpose()?;
        limits.iter_mut().for_each(|limit| limit.default_speed(settings.speed.as_deref()));
        check_limits(&limits, &dataset.layout)?;
        let kept = kept_runs(&runs, &exclude, &include)?;
        let lengths: Vec<usize> = kept.iter().map(|run| run.samples as usize).collect();
        Model::check_trainable(&dataset.layout.signals, &lengths, &settings)?;
        let (faults, bad) =
            self.fault_sources(request.faults.unwrap_or_default(), &dataset, settings.method).await?;
        if let Some(challenge) = &request.challenge {
            self.check_challenge(challenge, &dataset, &kept, &bad).await?;
        }

        let mut recipe = Recipe {
            dataset: dataset.name.clone(),
            exclude,
            include,
            challenge: request.challenge,
            layout: dataset.layout.clone(),
            settings,
            alpha: request.alpha.unwrap_or(DEFAULT_ALPHA),
            activate: request.activate.unwrap_or(true),
            faults,
            limits,
            warnings: unit_warnings(&dataset, &bad)?,
            lineage: None,
        };
        let ignored = predecessor.as_ref().filter(|_| source.is_none());
        recipe.warnings.extend(ignored.and_then(|predecessor| predecessor.warning_of_losses(&recipe, &runs)));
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

    /// A run that is learnt, as good or as bad, proves nothing as a challenge.
    async fn check_challenge(
        &self,
        name: &str,
        good: &Dataset,
        kept: &[&RunEntry],
        bad: &[Dataset],
    ) -> Result<()> {
        let challenge = self.named_dataset("challenge", name).await?;
        check_has_signals_of(&challenge, good)?;
        unit_warnings(good, std::slice::from_ref(&challenge))?;
        let mut learnt: HashSet<Vec<u8>> = kept.iter().map(|run| run.digest.clone()).collect();
        for dataset in bad {
            learnt.extend(self.store.run_entries(dataset).await?.into_iter().map(|run| run.digest));
        }
        match self.store.run_entries(&challenge).await?.iter().find(|run| learnt.contains(&run.digest)) {
            Some(run) => Err(Error::invalid_field(format!(
                "the run `{}` of the `challenge` is also among the good runs or those of a fault; a challenge is \
                 never learnt from, so take it out of one",
                run.id
            ))),
            None => Ok(()),
        }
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

/// The runs that are not excluded. A mistyped id must not leave a bad run in.
fn kept_runs<'a>(runs: &'a [RunEntry], exclude: &[String], include: &[String]) -> Result<Vec<&'a RunEntry>> {
    let ids: HashSet<&String> = runs.iter().map(|run| &run.id).collect();
    for (field, named) in [("exclude", exclude), ("include", include)] {
        if let Some(unknown) = named.iter().find(|id| !ids.contains(id)) {
            let detail = format!("`{field}` names `{}`, but the dataset has no such run", excerpt(unknown));
            return Err(Error::invalid_field(detail));
        }
    }
    let excluded: HashSet<&String> = exclude.iter().collect();
    if let Some(id) = include.iter().find(|id| excluded.contains(id)) {
        return Err(Error::invalid_field(format!(
            "`{id}` is in both `include` and `exclude`; leave it out of one"
        )));
    }
    Ok(runs.iter().filter(|run| !excluded.contains(&run.id)).collect())
}
