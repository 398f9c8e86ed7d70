//! The next version, from the active one's training runs and the runs recorded since.

use std::collections::HashSet;
use std::time::Duration;

use chrono::{DateTime, Utc};
use plumbline_core::{FaultSource, Lineage, Model, Recipe};
use plumbline_runs::{MeasuredRun, Warning, WarningCode, check_text, name_list};

use super::history::{learnt_until, scores_of};
use super::training_data::{RetrainingBasis, TrainingData};
use crate::runtime::clock;
use crate::service::upload::admit;
use crate::service::{Error, Result, Service, ServiceCode};
use crate::store::{Retraining, ScoreFilter, Version};

/// Enough to prove 1% with a failure or two among them.
const USUAL_RUNS: usize = 500;
const RUN_COUNTS: std::ops::RangeInclusive<usize> = 3..=5000;

#[derive(Default)]
pub struct RetrainOptions {
    pub from: Option<DateTime<Utc>>,
    pub to: Option<DateTime<Utc>>,
    pub station: Option<String>,
    pub max_runs: Option<usize>,
    pub activate: bool,
    pub must_be_better: bool,
}

impl Service {
    /// Waits as `train` does.
    pub async fn retrain(
        &self,
        name: &str,
        options: RetrainOptions,
        patience: Duration,
        actor: &str,
    ) -> Result<Version> {
        let retraining = self.prepare_retraining(name, options).await?;
        let number = self.store.queue_retraining(name, retraining, None, actor).await?;
        self.wakeups.job_queued.notify_one();
        self.await_version(name, number.ok_or_else(|| Error::no_model(name))?, patience).await
    }

    pub(super) async fn prepare_retraining(&self, name: &str, options: RetrainOptions) -> Result<Retraining> {
        let most_runs = options.check()?;
        let active = self.loaded_model(name, None).await?;
        let (parent, seen) = (self.version(name, active.version).await?, self.seen_runs(&active).await?);
        let mut lineage = Lineage {
            parent: parent.version,
            origin: origin_after(&parent),
            from: options.from.unwrap_or(self.start_after(name, learnt_until(&parent)).await?),
            to: options.to.unwrap_or(DateTime::<Utc>::MAX_UTC).min(clock::now()),
            must_be_better: options.must_be_better,
            failures_left_out: 0,
        };
        let filter = ScoreFilter {
            from: Some(lineage.from).max(self.samples_kept_since()),
            to: Some(lineage.to),
            station: options.station,
            ..scores_of(name)
        };
        let data =
            self.training_data(&RetrainingBasis { parent: &parent, seen: &seen, filter, most_runs }).await?;

        let expiry = self.expiry_warning(lineage.from);
        if !data.has_news {
            return Err(nothing_new(&data, expiry, &lineage));
        }
        let warnings = warnings(&data, &parent).into_iter().chain(expiry).collect();
        lineage.failures_left_out = data.failures_left_out;
        let recipe = Recipe {
            exclude: Vec::new(),
            include: Vec::new(),
            activate: options.activate,
            warnings,
            lineage: Some(lineage),
            ..parent.recipe
        };
        self.compute.slot(0).run(usize::MAX, move || pack(recipe, data)).await?
    }

    fn expiry_warning(&self, from: DateTime<Utc>) -> Option<Warning> {
        let flags =
            [(self.retention, "--retention-days"), (self.sample_retention, "--sample-retention-days")];
        let (kept, flag) = flags.into_iter().filter_map(|(kept, flag)| Some((kept?, flag))).min()?;
        let oldest = clock::now() - kept;
        let message = format!(
            "runs recorded before {} have been deleted under {flag}; retrain more often, or keep them longer",
            stamp(oldest)
        );
        (from < oldest).then(|| Warning::new(WarningCode::RecordsExpired, message))
    }
}

impl RetrainOptions {
    /// Returns the most runs to train on.
    fn check(&self) -> Result<usize> {
        self.station.iter().try_for_each(|station| check_text("`station`", station))?;
        let most_runs = self.max_runs.filter(|runs| *runs > 0).unwrap_or(USUAL_RUNS);
        if !RUN_COUNTS.contains(&most_runs) {
            let (least, most) = RUN_COUNTS.into_inner();
            return Err(Error::invalid_field(format!("`max_runs` must be from {least} to {most}")));
        }
        Ok(most_runs)
    }
}

/// A person who activates a version in spite of wear accepts it, and it is measured from there on.
fn origin_after(parent: &Version) -> i64 {
    let lineage = parent.recipe.lineage.filter(|_| parent.warning(WarningCode::LineWandered).is_none());
    lineage.map_or(parent.version, |lineage| lineage.origin)
}

fn stamp(time: DateTime<Utc>) -> String {
    time.to_rfc3339_opts(chrono::SecondsFormat::Secs, true)
}

fn nothing_new(
    data: &TrainingData,
    expiry: Option<Warning>,
    Lineage { parent, from, to, .. }: &Lineage,
) -> Error {
    if let Some(first) = data.refusals.first() {
        let count = data.refusals.len();
        let detail =
            format!("none of {count} recorded runs fits version {parent}, the first because {first}");
        return Error::conflict(ServiceCode::RecordsDoNotFit, detail);
    }
    if let Some(Warning { message, .. }) = expiry {
        return Error::conflict(
            ServiceCode::RecordsExpired,
            format!("there is nothing new to learn from: {message}"),
        );
    }
    if data.failures_left_out > 0 {
        let detail = format!(
            "there is nothing new to learn from but {} failures that nobody has marked; mark those of good units",
            data.failures_left_out
        );
        return Error::conflict(ServiceCode::NothingNew, detail);
    }
    let detail = format!(
        "there is nothing new to learn from: between {} and {}, no run is on record that is not marked bad and \
         that version {parent} has not learnt; score more runs, or widen `from`, `to` or `station`",
        stamp(*from),
        stamp(*to)
    );
    Error::conflict(ServiceCode::NothingNew, detail)
}

fn warnings(data: &TrainingData, parent: &Version) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if data.lacks_earlier_runs {
        let message = format!(
            "the dataset `{}` no longer holds the runs of version {}, so only recorded runs were learnt",
            parent.recipe.dataset, parent.version
        );
        warnings.push(Warning::new(WarningCode::TrainingRunsGone, message));
    }
    if !data.lost_faults.is_empty() {
        let message =
            format!("no run is left of {}, so this version does not know it", name_list(&data.lost_faults));
        warnings.push(Warning::new(WarningCode::FaultRunsGone, message));
    }
    if data.failures_left_out > 0 {
        let message = format!(
            "{} failures that nobody has marked were not learnt, as alpha does not explain them; mark those of good units",
            data.failures_left_out
        );
        warnings.push(Warning::new(WarningCode::UncheckedFailures, message));
    }
    if let Some(first) = data.refusals.first() {
        let message =
            format!("{} recorded runs were not used, the first because {first}", data.refusals.len());
        warnings.push(Warning::new(WarningCode::RecordsLeftOut, message));
    }
    warnings
}

fn pack(mut recipe: Recipe, TrainingData { good, faults, .. }: TrainingData) -> Result<Retraining> {
    let lengths: Vec<usize> = good.iter().map(MeasuredRun::samples).collect();
    Model::check_trainable(&recipe.layout.signals, &lengths, &recipe.settings)?;
    let upload = |runs: Vec<MeasuredRun>| admit(&recipe.layout, runs, HashSet::new(), Vec::new());
    let (mut uploads, mut sources) = (vec![upload(good)?], Vec::new());
    for (name, runs) in faults {
        uploads.push(upload(runs)?);
        sources.push(FaultSource { name, dataset: String::new(), layout: recipe.layout.clone() });
    }
    recipe.faults = sources;
    Ok(Retraining { recipe, uploads })
}
