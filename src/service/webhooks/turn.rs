//! One process's turn at a webhook. Events go in order, but none waits long for one that is slow or refused.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::task::JoinSet;
use tokio::time::timeout;

use super::failure::{Failure, FailureKind};
use super::sender::Sender;
use crate::runtime::clock::now;
use crate::service::{Error, Result};
use crate::store::{Attempt, Outgoing, Webhook};

/// How often attempts are stored and new events are looked for.
const ROUND: Duration = Duration::from_secs(1);
/// How long an event's answer is waited for before the next event is sent beside it.
const HEAD_START: Duration = Duration::from_secs(1);
/// Few, since a receiver that takes one request at a time must still answer the last within the time limit.
const MOST_UNDER_WAY: usize = 4;
/// Events that have been refused before leave room for new ones.
const MOST_UNDER_WAY_FOR_A_RETRY: usize = 2;
/// Of all events, while the receiver is unreachable or overloaded.
pub const LONGEST_REST: Duration = Duration::from_secs(15);
/// Of a refused event: in about its first hour, and from then on.
const LONGEST_EARLY_BACKOFF: Duration = Duration::from_secs(300);
pub const LONGEST_BACKOFF: Duration = Duration::from_secs(3600);
const EARLY_REFUSALS: i64 = 20;

pub struct Turn {
    webhook: Arc<Webhook>,
    sender: Sender,
    sending: JoinSet<(i64, Option<Failure>)>,
    /// The earlier refusals of each delivery that is being sent.
    under_way: HashMap<i64, i64>,
    /// How often in a row the receiver has been unreachable or overloaded.
    pub failures: i64,
    /// Nothing more is begun.
    is_ending: bool,
    /// Why the webhook must be switched off.
    pub gone: Option<String>,
}

impl Turn {
    pub fn new(webhook: Arc<Webhook>, sender: Sender) -> Self {
        Self {
            failures: webhook.failures,
            webhook,
            sender,
            sending: JoinSet::new(),
            under_way: HashMap::new(),
            is_ending: false,
            gone: None,
        }
    }

    /// The attempts that have ended meanwhile, or `None` if the turn is over.
    pub async fn send_a_round(&mut self, due: Vec<Outgoing>) -> Result<Option<Vec<Attempt>>> {
        let mut due: VecDeque<_> =
            due.into_iter().filter(|due| !self.under_way.contains_key(&due.id)).collect();
        let (started, mut attempts) = (Instant::now(), Vec::new());
        while started.elapsed() < ROUND {
            if let Some(delivery) = due.pop_front_if(|next| self.has_room_for(next)) {
                self.begin(delivery);
            }
            let Ok(Some(ended)) = timeout(HEAD_START, self.sending.join_next()).await else { break };
            let (delivery, failure) = ended.map_err(Error::internal)?;
            attempts.push(self.end(delivery, failure));
        }
        Ok(Some(attempts).filter(|attempts| !attempts.is_empty() || !self.under_way.is_empty()))
    }

    /// How long the receiver is left alone afterwards.
    pub fn rest(&self) -> Duration {
        if self.is_ending && self.failures > 0 {
            doubling(self.failures, LONGEST_REST)
        } else {
            Duration::ZERO
        }
    }

    fn has_room_for(&self, delivery: &Outgoing) -> bool {
        let most = if delivery.refusals == 0 { MOST_UNDER_WAY } else { MOST_UNDER_WAY_FOR_A_RETRY };
        !self.is_ending && self.under_way.len() < most
    }

    fn begin(&mut self, delivery: Outgoing) {
        let (webhook, sender) = (self.webhook.clone(), self.sender.clone());
        self.under_way.insert(delivery.id, delivery.refusals);
        self.sending.spawn_blocking(move || (delivery.id, sender.send(&webhook, &delivery).err()));
    }

    fn end(&mut self, delivery: i64, failure: Option<Failure>) -> Attempt {
        let mut refusals = self.under_way.remove(&delivery).unwrap_or_default();
        let Some(Failure { kind, reason, retry_after }) = failure else {
            self.failures = 0;
            return Attempt { delivery, error: None, refusals, due_at: now(), paused_until: None };
        };
        tracing::warn!(webhook = self.webhook.name, error = reason, "an event did not arrive");
        match kind {
            FailureKind::Refused => {}
            FailureKind::Unreachable | FailureKind::Overloaded => self.failures += 1,
            FailureKind::Gone => self.gone = Some(reason.clone()),
        }
        self.is_ending |= kind != FailureKind::Refused;
        let mut wait = Duration::ZERO;
        if matches!(kind, FailureKind::Refused | FailureKind::Overloaded) {
            refusals += 1;
            let longest = if refusals < EARLY_REFUSALS { LONGEST_EARLY_BACKOFF } else { LONGEST_BACKOFF };
            wait = doubling(refusals, longest).max(retry_after.unwrap_or_default());
        }
        let paused_until = retry_after.filter(|_| kind == FailureKind::Overloaded).map(|pause| now() + pause);
        Attempt { delivery, error: Some(reason), refusals, due_at: now() + wait, paused_until }
    }
}

/// From one second, less up to a fifth at random, so that events that failed together do not return together.
fn doubling(failures: i64, longest: Duration) -> Duration {
    let jitter = f64::from(getrandom::u32().unwrap_or_default()) / f64::from(u32::MAX) / 5.0;
    Duration::from_secs(1 << (failures - 1).clamp(0, 20)).min(longest).mul_f64(1.0 - jitter)
}
