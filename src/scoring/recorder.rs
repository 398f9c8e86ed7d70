//! Commits scores in groups: whatever arrives during one commit goes into the next.

use std::sync::Arc;

use tokio::sync::{mpsc, oneshot};

use crate::store::{NewScore, Store};

const GROUP_ROWS: usize = 64;
const GROUP_BYTES: usize = 8 << 20;

/// Whether the row was new, as opposed to a repeat of an earlier `request_id`.
type Outcome = Result<bool, Arc<sqlx::Error>>;

struct Waiting {
    row: NewScore,
    done: oneshot::Sender<Outcome>,
}

pub struct Recorder {
    queue: mpsc::Sender<Waiting>,
}

pub struct Receipt(oneshot::Receiver<Outcome>);

impl Recorder {
    /// The writing task ends when the recorder is dropped.
    pub fn start(store: Store) -> Self {
        let (queue, receiver) = mpsc::channel(16 * GROUP_ROWS);
        tokio::spawn(write_groups(store, receiver));
        Self { queue }
    }

    pub async fn submit(&self, row: NewScore) -> Receipt {
        let (done, receipt) = oneshot::channel();
        // A failure drops `done`, which the receipt reports.
        let _ = self.queue.send(Waiting { row, done }).await;
        Receipt(receipt)
    }
}

impl Receipt {
    pub async fn committed(self) -> Outcome {
        self.0.await.unwrap_or_else(|_| Err(Arc::new(sqlx::Error::PoolClosed)))
    }
}

async fn write_groups(store: Store, mut queue: mpsc::Receiver<Waiting>) {
    while let Some(first) = queue.recv().await {
        let mut bytes = first.row.record.len();
        let mut group = vec![first];
        while group.len() < GROUP_ROWS
            && bytes < GROUP_BYTES
            && let Ok(next) = queue.try_recv()
        {
            bytes += next.row.record.len();
            group.push(next);
        }
        let rows: Vec<&NewScore> = group.iter().map(|waiting| &waiting.row).collect();
        let inserted = store.insert_scores(&rows).await.map_err(Arc::new);
        for Waiting { row, done } in group {
            let _ = done.send(inserted.as_ref().map(|ids| ids.contains(&row.entry.id)).map_err(Arc::clone));
        }
    }
}
