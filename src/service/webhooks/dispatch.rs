//! Sends queued events in the background. Each webhook has its own turns, so a dead one holds up no other.

use std::sync::Arc;
use std::time::Duration;

use tokio::task::JoinSet;
use tracing::warn;

use super::failure::LONGEST_PAUSE;
use super::turn::{LONGEST_BACKOFF, LONGEST_REST, Turn};
use crate::runtime::clock::now;
use crate::service::{Result, Service};
use crate::store::{LongestWaits, Webhook};

const POLL: Duration = Duration::from_millis(250);
/// It is renewed after each round of a turn.
const LEASE: Duration = Duration::from_secs(10);
const DELIVERIES_A_ROUND: i64 = 200;
/// The clocks of several processes may differ by this much.
const SKEW: Duration = Duration::from_secs(5);
const WAITS: LongestWaits = LongestWaits {
    of_webhook: LONGEST_REST.saturating_add(SKEW),
    of_pause: LONGEST_PAUSE.saturating_add(SKEW),
    of_event: LONGEST_BACKOFF.saturating_add(SKEW),
};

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

    /// Sends until nothing is due, or the receiver needs a rest.
    async fn deliver(self: Arc<Self>, webhook: Webhook) -> Result<()> {
        let webhook = Arc::new(webhook);
        let mut turn = Turn::new(webhook.clone(), self.sender.clone());
        loop {
            let due = self.store.due_deliveries(&webhook, WAITS, DELIVERIES_A_ROUND).await?;
            let Some(attempts) = turn.send_a_round(due).await? else { break };
            self.store.note_attempts(&webhook, &attempts, now() + LEASE).await?;
            if let Some(reason) = turn.gone.take() {
                self.store.switch_webhook(&webhook.name, Some(&reason), "").await?;
            }
        }
        Ok(self.store.release_webhook(&webhook, now() + turn.rest(), turn.failures).await?)
    }
}
