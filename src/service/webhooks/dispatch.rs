//! Sends queued events in the background. Each webhook has its own turns, so a dead one holds up no other.

use std::sync::Arc;
use std::time::{Duration, Instant};

use chrono::{DateTime, TimeDelta, Utc};
use tokio::task::{JoinSet, spawn_blocking};
use tracing::warn;

use crate::runtime::clock::now;
use crate::service::webhooks::sender::TIMEOUT;
use crate::service::{Error, Result, Service};
use crate::store::{Attempt, LongestWaits, Webhook};

const POLL: Duration = Duration::from_millis(250);
/// A turn begins no delivery after this long, and holds its webhook for long enough to finish the last.
const TURN: Duration = Duration::from_secs(2);
const LEASE: Duration = TURN.saturating_add(TIMEOUT).saturating_add(Duration::from_secs(3));
const DELIVERIES_A_TURN: i64 = 200;
/// The longest waits after a failure: of all a webhook's events, and of the one that failed. The second is
/// longer, so that an event that is always refused leaves time for the others.
const LONGEST_REST_SECONDS: i64 = 15;
const LONGEST_BACKOFF_SECONDS: i64 = 300;
/// With room for the clocks of several processes to differ a little.
const WAITS: LongestWaits = LongestWaits {
    of_webhook: Duration::from_secs(LONGEST_REST_SECONDS as u64 + 5),
    of_event: Duration::from_secs(LONGEST_BACKOFF_SECONDS as u64 + 5),
};

/// Doubles from one second.
fn after_failures(failures: i64, longest_seconds: i64) -> DateTime<Utc> {
    now() + TimeDelta::seconds((1 << (failures - 1).clamp(0, 20)).min(longest_seconds))
}

impl Service {
    pub async fn keep_delivering(self: Arc<Self>) {
        let mut turns = JoinSet::new();
        loop {
            match self.store.promptly(0, self.store.claim_webhooks(now() + LEASE, WAITS)).await {
                Ok(webhooks) => {
                    webhooks.into_iter().for_each(|webhook| drop(turns.spawn(self.clone().deliver(webhook))))
                }
                Err(error) => warn!(%error, "cannot read the queue of events"),
            }
            tokio::select! {
                Some(turn) = turns.join_next() => if let Ok(Err(error)) = turn {
                    warn!(%error, "events will be sent again when their webhook's lease ends");
                },
                () = tokio::time::sleep(POLL) => {}
            }
        }
    }

    /// Sends until one fails.
    async fn deliver(self: Arc<Self>, mut webhook: Webhook) -> Result<()> {
        let (started, sender) = (Instant::now(), self.sender.clone());
        let due = self.store.due_deliveries(&webhook.name, WAITS, DELIVERIES_A_TURN).await?;
        let send = move || {
            let mut attempts = Vec::new();
            for delivery in due.iter().take_while(|_| started.elapsed() < TURN) {
                let error =
                    sender.send(&webhook.url, &webhook.secret, &delivery.event_id, &delivery.body).err();
                webhook.failures = if error.is_some() { webhook.failures + 1 } else { 0 };
                webhook.last_error = error.clone().unwrap_or_default();
                let retry_at = after_failures(delivery.attempts + 1, LONGEST_BACKOFF_SECONDS);
                attempts.push(Attempt { delivery: delivery.id, error, retry_at });
                if webhook.failures > 0 {
                    warn!(webhook = webhook.name, error = webhook.last_error, "an event did not arrive");
                    break;
                }
            }
            (webhook, attempts)
        };
        let (webhook, attempts) = spawn_blocking(send).await.map_err(Error::internal)?;
        let due_at = if webhook.failures == 0 {
            now()
        } else {
            after_failures(webhook.failures, LONGEST_REST_SECONDS)
        };
        Ok(self.store.release_webhook(&webhook, due_at, &attempts).await?)
    }
}
