//! Commits scores in groups: whatever arrives during one commit goes into the next.

use std::sync::Arc;

use plumbline_ingest::memory::Reservation;
use tokio::sync::{Mutex, mpsc, oneshot};

use super::{Error, Result};
use crate::store::{NewScore, Store};

/// While one group waits for the disk, the next can be sent.
const WRITERS: usize = 2;
const GROUP_ROWS: usize = 64;
const GROUP_BYTES: usize = 8 << 20;
/// A larger row is written by itself, so that no other waits for it.
const LARGE_ROW_BYTES: usize = 1 << 20;

/// Whether the row was new, as opposed to a repeat of an earlier `request_id`.
type Outcome = Result<bool>;

struct Waiting {
    row: NewScore,
    done: oneshot::Sender<Outcome>,
    /// The row outlives a request that is given up.
    _memory: Reservation,
}

pub struct Recorder {
    store: Store,
    queue: mpsc::Sender<Waiting>,
}

pub struct Receipt(Option<oneshot::Receiver<Outcome>>);

impl Recorder {
    /// The writing tasks end when the recorder is dropped.
    pub fn start(store: Store) -> Self {
        let (queue, receiver) = mpsc::channel(16 * GROUP_ROWS);
        let receiver = Arc::new(Mutex::new(receiver));
        for _ in 0..WRITERS {
            tokio::spawn(write_groups(store.clone(), receiver.clone()));
        }
        Self { store, queue }
    }

    /// A score that is not to be kept has no row, and counts as new.
    pub async fn submit(&self, row: Option<NewScore>, memory: &Reservation) -> Receipt {
        let Some(row) = row else { return Receipt(None) };
        let (done, receipt) = oneshot::channel();
        let waiting = Waiting { row, done, _memory: memory.clone() };
        if waiting.row.record.len() > LARGE_ROW_BYTES {
            // Boxed, or every request would carry and copy the state of a whole transaction.
            Box::pin(write(&self.store, vec![waiting])).await;
        } else {
            // A failure drops `done`, which the receipt reports.
            let _ = self.queue.send(waiting).await;
        }
        Receipt(Some(receipt))
    }
}

impl Receipt {
    pub async fn committed(self) -> Outcome {
        let Some(outcome) = self.0 else { return Ok(true) };
        outcome.await.unwrap_or_else(|_| Err(sqlx::Error::PoolClosed.into()))
    }
}

async fn next_group(queue: &Mutex<mpsc::Receiver<Waiting>>) -> Option<Vec<Waiting>> {
    let mut queue = queue.lock().await;
    let mut group = vec![queue.recv().await?];
    // Lets the requests that are ready to run join this commit.
    tokio::task::yield_now().await;
    let mut bytes = group[0].row.record.len();
    while group.len() < GROUP_ROWS
        && bytes < GROUP_BYTES
        && let Ok(next) = queue.try_recv()
    {
        bytes += next.row.record.len();
        group.push(next);
    }
    Some(group)
}

async fn write_groups(store: Store, queue: Arc<Mutex<mpsc::Receiver<Waiting>>>) {
    while let Some(mut group) = next_group(&queue).await {
        // What nobody waits for was never acknowledged, and after an outage it would hold up new scores.
        group.retain(|waiting| !waiting.done.is_closed());
        if !group.is_empty() {
            write(&store, group).await;
        }
    }
}

async fn write(store: &Store, group: Vec<Waiting>) {
    let rows: Vec<&NewScore> = group.iter().map(|waiting| &waiting.row).collect();
    let inserted = store.insert_scores(&rows).await.map_err(Error::from);
    // One row that the database refuses must not fail the others.
    let is_culprit_unknown = group.len() > 1 && inserted.as_ref().is_err_and(|error| !error.is_passing());
    for Waiting { row, done, .. } in group {
        let inserted = if is_culprit_unknown {
            &store.insert_scores(&[&row]).await.map_err(Error::from)
        } else {
            &inserted
        };
        let _ = done.send(inserted.as_ref().map(|ids| ids.contains(&row.entry.id)).map_err(Error::clone));
    }
}
