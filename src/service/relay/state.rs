//! Who a relay is, and how it stands with its server.

use std::sync::{Mutex, MutexGuard, PoisonError};

use chrono::{DateTime, TimeDelta, Utc};
use uuid::Uuid;

use super::upstream::{Failure, Upstream};
use crate::analysis::line::{Contact, RelayStatus};
use crate::records::Heartbeat;
use crate::runtime::clock;
use crate::store::RelayEntry;

pub struct Relay {
    pub(super) id: Uuid,
    pub(super) name: String,
    pub upstream: Upstream,
    /// The most that may wait.
    pub(super) outbox_bytes: i64,
    /// How long it keeps what the server has.
    pub(super) retention: TimeDelta,
    standing: Mutex<Standing>,
}

#[derive(Default)]
pub(super) struct Standing {
    pub waiting: i64,
    pub waiting_since: Option<DateTime<Utc>>,
    pub is_full: bool,
    /// When the server last answered a heartbeat.
    pub seen_at: Option<DateTime<Utc>>,
    /// How the latest try of each kind failed.
    pub heartbeat: Option<Failure>,
    pub versions: Option<Failure>,
    pub handover: Option<Failure>,
}

impl Relay {
    pub fn new(id: Uuid, name: String, upstream: Upstream, outbox_bytes: i64, retention: TimeDelta) -> Self {
        Self { id, name, upstream, outbox_bytes, retention, standing: Mutex::default() }
    }

    pub fn is_full(&self) -> bool {
        self.standing().is_full
    }

    pub fn status(&self) -> RelayStatus {
        let standing = self.standing();
        let contact = match &standing.heartbeat {
            None if standing.seen_at.is_some() => Contact::Made,
            None => Contact::Lost("it has not answered yet".to_owned()),
            Some(Failure::Refused { status: 401 | 403, detail }) => Contact::KeyRefused(detail.clone()),
            Some(failure) => Contact::Lost(failure.to_string()),
        };
        let entry = RelayEntry {
            id: self.id,
            name: self.name.clone(),
            key_name: String::new(),
            waiting: standing.waiting,
            waiting_since: standing.waiting_since,
            is_full: standing.is_full,
            trouble: standing.trouble(),
            seen_at: standing.seen_at.unwrap_or_default(),
        };
        RelayStatus::at_bench(entry, self.upstream.url(), contact)
    }

    pub(super) fn heartbeat(&self) -> Heartbeat {
        let standing = self.standing();
        let waited = standing.waiting_since.map_or(0, |since| (clock::now() - since).num_seconds());
        Heartbeat {
            name: self.name.clone(),
            waiting: standing.waiting.try_into().unwrap_or(u32::MAX),
            waiting_seconds: waited.try_into().unwrap_or(0),
            is_full: standing.is_full,
            trouble: standing.trouble(),
        }
    }

    pub(super) fn standing(&self) -> MutexGuard<'_, Standing> {
        self.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Standing {
    fn trouble(&self) -> String {
        let handover =
            self.handover.as_ref().map(|failure| format!("it cannot hand over its records: {failure}"));
        self.versions.as_ref().map(Failure::to_string).or(handover).unwrap_or_default()
    }
}

/// Keeps the outcome of a try, and logs only what has changed.
pub(super) fn note(latest: &mut Option<Failure>, task: &str, failure: Option<Failure>) {
    match &failure {
        _ if failure == *latest => {}
        Some(failure) => tracing::warn!(%failure, "the relay cannot {task}"),
        None => tracing::info!("the relay can {task} again"),
    }
    *latest = failure;
}
