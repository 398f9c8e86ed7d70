//! Wakes those who follow live runs. One query serves them all, since any replica may be taking the samples.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::watch;
use uuid::Uuid;

use crate::records::StreamStatus;
use crate::store::{Progress, Store};

const POLL: Duration = Duration::from_millis(200);

#[derive(Clone)]
pub struct Followers {
    store: Store,
    streams: Arc<Mutex<HashMap<Uuid, watch::Sender<Progress>>>>,
}

impl Followers {
    pub fn new(store: Store) -> Self {
        Self { store, streams: Arc::default() }
    }

    /// Ends once the stream has more samples than `known`, is closed, or cannot be found.
    pub async fn progress(&self, known: &StreamStatus) {
        let Ok(id) = known.id.parse() else { return };
        let mut progress = self.streams().entry(id).or_default().subscribe();
        let _ = progress.wait_for(|now| now.closed || now.samples > known.samples as i64).await;
    }

    pub async fn keep_waking(self) {
        let mut last = None;
        loop {
            tokio::time::sleep(POLL).await;
            let mut ids: Vec<Uuid> = {
                let mut streams = self.streams();
                streams.retain(|_, progress| !progress.is_closed());
                streams.keys().copied().collect()
            };
            if ids.is_empty() {
                last = None;
                continue;
            }
            ids.sort_unstable();
            // While no stream moves, one row says so.
            let state = self.store.progress_of_open_streams().await.ok().map(|total| (total, ids.clone()));
            if state.is_none() || state != last {
                self.wake(&ids).await;
            }
            last = state;
        }
    }

    /// Those of a stream that cannot be read look for themselves, and so meet the cause.
    async fn wake(&self, ids: &[Uuid]) {
        let found = self.store.progress_of_streams(ids).await.unwrap_or_default();
        let mut streams = self.streams();
        for id in ids {
            match (found.get(id), streams.get(id)) {
                (Some(now), Some(progress)) => {
                    progress.send_if_modified(|before| std::mem::replace(before, *now) != *now);
                }
                _ => drop(streams.remove(id)),
            }
        }
    }

    fn streams(&self) -> MutexGuard<'_, HashMap<Uuid, watch::Sender<Progress>>> {
        self.streams.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
