//! What the product does, one file a subject, for a route, a job or a command to call. Nothing here knows HTTP.

pub mod access;
mod answer;
mod approval;
mod batch;
mod catalog;
mod codes;
mod datasets;
mod error;
mod evaluate;
mod export;
mod followers;
mod incoming;
mod inherit;
mod learning;
mod limit_trial;
mod line;
mod marks;
mod models;
mod plan;
mod plots;
mod quality;
mod recorder;
mod records;
mod refusals;
mod relay;
mod relayed;
mod replacement;
mod reports;
mod sample_retention;
mod score;
mod stream_alarms;
mod stream_samples;
mod streams;
mod train;
mod training_request;
mod transfer;
mod units;
mod upload;
mod webhooks;
mod worker;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use chrono::TimeDelta;
use tokio::sync::{Notify, watch};
use tokio_util::sync::CancellationToken;

pub use self::answer::Answer;
pub use self::batch::{RefusedRun, score_unrecorded};
pub use self::catalog::Catalog;
pub use self::codes::{Code, ServiceCode};
pub use self::datasets::{DatasetEntry, DatasetView, Trajectory};
use self::error::Result;
pub use self::error::{Error, ErrorKind};
pub use self::evaluate::{Evaluation, EvaluationRequest};
pub use self::export::Export;
use self::followers::Followers;
pub use self::incoming::Incoming;
pub use self::learning::{LearningRequest, LearningView, RetrainOptions};
pub use self::limit_trial::{LimitTrial, LimitTrialRequest};
pub use self::line::ChartRequest;
pub use self::marks::{FeedbackRequest, FeedbackSummary, MarkedRuns};
pub use self::plan::{PlanRequest, TestPlan};
pub use self::plots::{DatasetPlotRequest, PlotFormat, PlotRequest, SensitivityPlotRequest};
use self::recorder::Recorder;
pub use self::refusals::RefusalNotice;
pub use self::relay::{Relay, Upstream};
pub use self::stream_samples::ChunkFields;
pub use self::streams::StreamFields;
pub use self::training_request::{FaultRequest, TrainingRequest};
pub use self::upload::DatasetFields;
pub use self::webhooks::{DeliveryView, Sender, WebhookRequest, WebhookView};
pub use self::worker::start_workers;
use plumbline_core::ModelVersion;
use plumbline_ingest::SizeLimits;

use crate::runtime::compute::Compute;
use crate::runtime::metrics::Metrics;
use crate::store::{self, Ailment, Store};

pub struct Service {
    store: Store,
    pub compute: Compute,
    pub limits: SizeLimits,
    pub metrics: Metrics,
    pub shutdown: CancellationToken,
    /// How long scores are kept, if not for ever.
    pub retention: Option<TimeDelta>,
    /// The same for the samples of runs that passed.
    pub sample_retention: Option<TimeDelta>,
    /// Only in a process that is one.
    pub relay: Option<Relay>,
    pub followers: Followers,
    catalog: Catalog,
    recorder: Recorder,
    sender: Sender,
    wakeups: Wakeups,
    /// How many have begun, by which training tells that it must give way.
    scores: Arc<AtomicU64>,
}

/// Spares this process the wait for the next poll. The jobs table stays the only truth.
#[derive(Default)]
struct Wakeups {
    job_queued: Notify,
    job_ended: watch::Sender<()>,
}

impl Service {
    /// It trains nothing until `start_workers` is called, here or in another process.
    pub fn new(
        store: Store,
        compute: Compute,
        limits: SizeLimits,
        sender: Sender,
        model_cache_bytes: u64,
    ) -> Self {
        Self {
            catalog: Catalog::new(store.clone(), model_cache_bytes),
            recorder: Recorder::start(store.clone()),
            wakeups: Wakeups::default(),
            followers: Followers::new(store.clone()),
            scores: Arc::default(),
            metrics: Metrics::new(),
            shutdown: CancellationToken::new(),
            retention: None,
            sample_retention: None,
            relay: None,
            store,
            compute,
            limits,
            sender,
        }
    }

    /// A bench is waiting for a verdict, so the training jobs that are running give way.
    pub fn make_way_for_scoring(&self) {
        self.scores.fetch_add(1, Relaxed);
    }

    pub async fn ping_database(&self) -> store::Result<()> {
        self.store.ping().await
    }

    pub fn ailment(&self) -> Option<Ailment> {
        self.store.sqlite()?.ailment()
    }

    /// A request has failed with this.
    pub fn note_ailment(&self, ailment: Ailment) {
        self.store.sqlite().iter().for_each(|sqlite| sqlite.note(ailment));
    }

    pub fn is_disk_full(&self) -> bool {
        self.store.sqlite().is_some_and(|sqlite| sqlite.is_full())
    }

    pub async fn count_jobs(&self) -> store::Result<i64> {
        self.store.count_jobs().await
    }

    pub async fn close_database(&self) {
        self.store.close().await;
    }

    /// Version 0 or none is the active one.
    async fn loaded_model(&self, name: &str, version: Option<u32>) -> Result<Arc<ModelVersion>> {
        self.catalog.get(name, version.unwrap_or(0).into()).await
    }
}
