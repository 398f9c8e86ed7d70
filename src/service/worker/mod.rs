//! The training queue's workers: claim a job, train, report progress, publish.

mod work;

use std::sync::Arc;
use std::time::{Duration, Instant};

use plumbline_core::TrainingControl;
use plumbline_ingest::memory::Reservation;
use tokio::task::JoinSet;
use tokio::time::sleep;
use tracing::{Instrument, info, info_span, warn};

use super::Service;
use super::codes::ServiceCode;
use crate::store::{self, Job, Outcome};

/// Two, so that a small job need not wait for a large one. Each uses all cores.
const WORKERS: usize = 2;
const POLL: Duration = Duration::from_secs(1);
const HEARTBEAT: Duration = Duration::from_millis(500);
const PUBLISHING_TIME: Duration = Duration::from_secs(60);
const MAX_ATTEMPTS: i64 = 3;
/// What training takes at least, and for each number of its runs.
const BYTES_A_JOB: usize = 100 << 20;
const BYTES_A_VALUE: usize = 64;

/// The workers hand their jobs back and end once the service shuts down.
pub fn start_workers(service: &Arc<Service>) -> JoinSet<()> {
    let mut workers: JoinSet<()> = (0..WORKERS).map(|_| service.clone().work_off_queue()).collect();
    workers.spawn(service.clone().keep_learning());
    workers
}

impl Service {
    async fn work_off_queue(self: Arc<Self>) {
        while !self.shutdown.is_cancelled() {
            match self.store.promptly(0, self.store.claim_job()).await {
                Ok(Some(job)) => {
                    let span = info_span!("training", model = job.model, version = job.version);
                    if let Err(error) = self.attend(&job).instrument(span).await {
                        warn!(%error, model = job.model, "the job will be taken up again when its lease ends");
                    }
                    self.wakeups.job_ended.send_replace(());
                    continue;
                }
                Ok(None) => {}
                Err(error) => warn!(%error, "cannot read the training queue"),
            }
            tokio::select! {
                () = self.wakeups.job_queued.notified() => {}
                () = sleep(POLL) => {}
                () = self.shutdown.cancelled() => {}
            }
        }
    }

    async fn attend(&self, job: &Job) -> store::Result<()> {
        let (control, started) = (Arc::new(TrainingControl::default()), Instant::now());
        let outcome = tokio::select! {
            outcome = self.train_job(job, control.clone()) => Some(outcome?),
            () = self.keep_lease(job, &control) => None,
            () = self.shutdown.cancelled() => None,
        };
        let Some(outcome) = outcome else {
            control.cancel();
            info!("stopped");
            return self.store.promptly(0, self.store.hand_back_job(job)).await.map(drop);
        };
        self.metrics.count_training(
            if matches!(outcome, Outcome::Ready { .. }) { "ready" } else { "failed" },
            started.elapsed(),
        );
        match (self.publish(job, &outcome).await?, outcome) {
            (false, _) => info!("dropped, as the job is no longer this worker's"),
            (true, Outcome::Ready { .. }) => info!(seconds = started.elapsed().as_secs_f32(), "ready"),
            (true, Outcome::Failed { message, .. }) => warn!(message, "failed"),
        }
        Ok(())
    }

    /// A short outage should not cost the finished work.
    async fn publish(&self, job: &Job, outcome: &Outcome) -> store::Result<bool> {
        let began = Instant::now();
        loop {
            let change = self.catalog.change();
            let published = self.store.promptly(outcome.bytes(), self.store.finish_job(job, outcome)).await;
            drop(change);
            if published.is_ok() || began.elapsed() > PUBLISHING_TIME || self.shutdown.is_cancelled() {
                return published;
            }
            sleep(POLL).await;
        }
    }

    async fn train_job(&self, job: &Job, control: Arc<TrainingControl>) -> store::Result<Outcome> {
        if job.attempts > MAX_ATTEMPTS {
            let message = format!(
                "training was cut off {MAX_ATTEMPTS} times, perhaps for lack of memory; give the service \
                 more, or train on fewer runs"
            );
            return Ok(Outcome::Failed { code: ServiceCode::WorkerLost.name(), message });
        }
        let memory = self.reserve_for(job).await?;
        let (runs, recipe, scores) =
            (self.store.job_runs(job).await?, job.recipe.clone(), self.scores.clone());
        let parent = self.parent_of(job).await;
        let training = tokio::task::spawn_blocking(move || {
            let _held = memory;
            work::train(runs, &recipe, parent.as_ref(), &control, scores)
        });
        let mut outcome = training.await.unwrap_or_else(|_| work::defect("it panicked"));
        self.vet(job, &mut outcome).await;
        Ok(outcome)
    }

    /// A parent that cannot be loaded does not stop the training. The comparison afterwards tells of it.
    async fn parent_of(&self, job: &Job) -> Option<work::Parent> {
        let version = self.catalog.get(&job.model, job.recipe.lineage?.parent).await.ok()?;
        Some(work::Parent { seen: self.seen_runs(&version).await.ok()?, version })
    }

    /// Waits for the memory. A job that may need more than there is gets all that one may have.
    async fn reserve_for(&self, job: &Job) -> store::Result<Reservation> {
        let values =
            self.store.job_samples(job).await? as usize * (job.recipe.layout.signals.names().count() + 1);
        // Runs that were resampled may be far larger as they are stored.
        let of_runs = (BYTES_A_VALUE * values).max(2 * self.store.job_bytes(job).await? as usize);
        let budget = &self.compute.memory;
        let (memory, bytes) = (budget.reservation(), (BYTES_A_JOB + of_runs).min(budget.most_for_one()));
        while memory.grow(bytes).is_err() {
            sleep(HEARTBEAT).await;
        }
        Ok(memory)
    }

    /// Ends when the job is cancelled, deleted or taken over.
    async fn keep_lease(&self, job: &Job, control: &TrainingControl) {
        loop {
            sleep(HEARTBEAT).await;
            match self.store.promptly(0, self.store.renew_job(job, control.progress())).await {
                Ok(true) => {}
                Ok(false) => return,
                Err(error) => warn!(%error, "cannot renew the lease"),
            }
        }
    }
}
