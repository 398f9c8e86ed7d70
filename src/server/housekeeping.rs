//! Deletes what has expired. Any number of processes may do so at once.

use std::time::Duration;

use chrono::TimeDelta;

use crate::runtime::clock;
use crate::store::{self, Store};

const PERIOD: Duration = Duration::from_secs(5);
/// An endless stream outlasts a plant's holidays.
const ENDLESS_IDLE: TimeDelta = TimeDelta::days(90);
const DELIVERIES_KEPT: TimeDelta = TimeDelta::days(7);

pub async fn run(store: Store, retention: Option<TimeDelta>, stream_idle: TimeDelta) {
    loop {
        if let Err(error) = sweep(&store, retention, stream_idle).await {
            tracing::warn!(%error, "cannot delete what has expired");
        }
        tokio::time::sleep(PERIOD).await;
    }
}

async fn sweep(store: &Store, retention: Option<TimeDelta>, stream_idle: TimeDelta) -> store::Result<()> {
    store.delete_streams_idle_since(clock::now() - stream_idle, clock::now() - ENDLESS_IDLE).await?;
    store.delete_deliveries_done_before(clock::now() - DELIVERIES_KEPT).await?;
    let Some(retention) = retention else { return Ok(()) };
    while let scores @ 1.. = store.delete_some_scores_before(clock::now() - retention).await? {
        tracing::debug!(scores, "deleted for their age");
    }
    Ok(())
}
