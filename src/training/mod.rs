//! The queue's workers: claim a job, train, report progress, publish.

mod work;
mod worker;

use std::sync::Arc;

use tokio::sync::{Notify, watch};
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

use self::worker::Worker;
use crate::scoring::Catalog;
use crate::store::Store;

/// Two, so that a small job need not wait for a large one. Each uses all cores.
const WORKERS: usize = 2;

/// Spares this process the wait for the next poll. The jobs table stays the only truth.
#[derive(Default)]
pub struct Signals {
    pub job_queued: Notify,
    pub job_ended: watch::Sender<()>,
}

/// The workers hand their jobs back and end once `shutdown` is cancelled.
pub fn start(
    store: &Store,
    catalog: &Arc<Catalog>,
    signals: &Arc<Signals>,
    shutdown: &CancellationToken,
) -> JoinSet<()> {
    let worker = Worker {
        store: store.clone(),
        catalog: catalog.clone(),
        signals: signals.clone(),
        shutdown: shutdown.clone(),
    };
    (0..WORKERS).map(|_| worker.clone().run()).collect()
}
