//! The queue's workers: claim a job, train, report progress, publish.

mod priority;
mod work;
mod worker;

use tokio::sync::{Notify, watch};
use tokio::task::JoinSet;

pub use self::worker::Worker;

/// Two, so that a small job need not wait for a large one. Each uses all cores.
const WORKERS: usize = 2;

/// Spares this process the wait for the next poll. The jobs table stays the only truth.
#[derive(Default)]
pub struct Signals {
    pub job_queued: Notify,
    /// A bench is waiting for a verdict, so running jobs give way.
    pub scoring_began: Notify,
    pub job_ended: watch::Sender<()>,
}

/// The workers hand their jobs back and end once `shutdown` is cancelled.
pub fn start(worker: &Worker) -> JoinSet<()> {
    (0..WORKERS).map(|_| worker.clone().run()).collect()
}
