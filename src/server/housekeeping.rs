//! Deletes what has expired, and keeps up with other clocks. Any number of processes may do so at once.

use std::time::Duration;

use chrono::TimeDelta;

use crate::runtime::clock;
use crate::store::{self, Expiry, Lease, Reading, Store};

const PERIOD: Duration = Duration::from_secs(5);
/// An endless stream outlasts a plant's holidays.
const ENDLESS_IDLE: TimeDelta = TimeDelta::days(90);
const DELIVERIES_KEPT: TimeDelta = TimeDelta::days(7);

pub async fn run(store: Store, retention: Option<TimeDelta>, stream_idle: TimeDelta) {
    let (mut leases, mut is_doubted) = (Vec::new(), false);
    loop {
        if let Err(error) = allow_for_other_clocks(&store, &mut leases).await {
            tracing::warn!(%error, "cannot look for times that lie ahead");
        }
        if let Err(error) = sweep(&store, retention, stream_idle, &mut is_doubted).await {
            tracing::warn!(%error, "cannot delete what has expired");
        }
        tokio::time::sleep(PERIOD).await;
    }
}

/// Another process's clock may be ahead of this one, or this one may have been set back. `leases` are those that lay
/// ahead one period ago: a live worker has renewed its own since.
async fn allow_for_other_clocks(store: &Store, leases: &mut Vec<Lease>) -> store::Result<()> {
    clock::order_scores_after(store.latest_place().await?);
    let earlier = std::mem::replace(leases, store.leases_from_the_future().await?);
    for lease in leases.iter().filter(|lease| earlier.contains(lease)) {
        store.end_lease(lease).await?;
    }
    Ok(())
}

/// `is_doubted` tells whether the log has said so of the clock.
async fn sweep(
    store: &Store,
    retention: Option<TimeDelta>,
    stream_idle: TimeDelta,
    is_doubted: &mut bool,
) -> store::Result<()> {
    let reading = store.read_clock().await?;
    let was_doubted = std::mem::replace(is_doubted, matches!(reading, Reading::Doubted(_)));
    let now = match reading {
        Reading::Believed(now) => now,
        Reading::Doubted(_) if was_doubted => return Ok(()),
        Reading::Doubted(doubt) => {
            tracing::error!("{doubt}");
            return Ok(());
        }
    };
    if let Some(kept_for) = retention {
        store.delete_expired_scores(Expiry { now, kept_for }).await?;
    }
    store.delete_streams_idle_since(now - stream_idle, now - ENDLESS_IDLE).await?;
    store.delete_deliveries_done_before(now - DELIVERIES_KEPT).await
}
