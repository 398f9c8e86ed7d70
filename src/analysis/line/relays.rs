//! How a relay stands, in one word and one sentence.

use chrono::{DateTime, TimeDelta, Utc};
use serde::Serialize;
use utoipa::ToSchema;

use crate::runtime::clock;
use crate::store::RelayEntry;

/// A relay reports every second, and hands a record over sooner.
const OVERDUE: TimeDelta = TimeDelta::seconds(10);

/// From the worst to the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum RelayState {
    /// It refuses runs, since its outbox has no room.
    Full,
    /// The server does not take its key. Only the relay itself can know this.
    KeyRefused,
    Offline,
    /// It reaches the server, but cannot take a version or hand over its records.
    Stuck,
    Behind,
    Ok,
}

pub enum Contact {
    Made,
    /// Each with the cause.
    Lost(String),
    KeyRefused(String),
}

#[derive(Serialize, ToSchema)]
#[schema(as = Relay)]
pub struct RelayStatus {
    id: String,
    #[schema(example = "bench-3")]
    name: String,
    pub status: RelayState,
    #[schema(example = "12 records wait for the server, the oldest for 3 minutes")]
    summary: String,
    /// The records that the server does not have yet. Of a relay that is offline, the server knows only an old number.
    waiting: i64,
    /// How long the oldest of those has waited.
    behind_seconds: i64,
    /// When it last reached the server, if it has since it started.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    seen_at: Option<DateTime<Utc>>,
    /// The name of its key. Empty in a relay's own answer.
    key_name: String,
    /// The server's address. Only a relay's own answer has it.
    upstream: String,
}

impl RelayStatus {
    pub fn at_server(entry: RelayEntry) -> Self {
        let silence = clock::now() - entry.seen_at;
        let lost = format!(
            "it has not been heard from for {}, so its latest runs are missing here",
            in_words(silence)
        );
        Self::new(entry, (silence > OVERDUE).then_some((RelayState::Offline, lost)))
    }

    pub fn at_bench(entry: RelayEntry, upstream: &str, contact: Contact) -> Self {
        let lost = match contact {
            Contact::Made => None,
            Contact::Lost(cause) => {
                Some((RelayState::Offline, format!("the server cannot be reached ({cause})")))
            }
            Contact::KeyRefused(cause) => {
                Some((RelayState::KeyRefused, format!("the server refuses its key ({cause})")))
            }
        };
        Self { upstream: upstream.to_owned(), ..Self::new(entry, lost) }
    }

    /// Its name, if the server may lack runs that it has judged.
    pub fn name_if_behind(self) -> Option<String> {
        (self.status != RelayState::Ok).then_some(self.name)
    }

    fn new(entry: RelayEntry, lost: Option<(RelayState, String)>) -> Self {
        let behind = entry
            .waiting_since
            .map_or(TimeDelta::zero(), |since| clock::now() - since)
            .max(TimeDelta::zero());
        let full =
            entry.is_full.then(|| (RelayState::Full, "its outbox is full, so it refuses runs".to_owned()));
        let stuck =
            (lost.is_none() && !entry.trouble.is_empty()).then_some((RelayState::Stuck, entry.trouble));
        let mut findings: Vec<(RelayState, String)> = [full, lost, stuck].into_iter().flatten().collect();
        if entry.waiting > 0 && (behind > OVERDUE || !findings.is_empty()) {
            let records = if entry.waiting == 1 {
                "1 record waits".to_owned()
            } else {
                format!("{} records wait", entry.waiting)
            };
            findings.push((
                RelayState::Behind,
                format!("{records} for the server, the oldest for {}", in_words(behind)),
            ));
        }
        if findings.is_empty() {
            let words = if entry.waiting > 0 {
                "its latest records are on their way"
            } else {
                "it is up to date with the server"
            };
            findings.push((RelayState::Ok, words.to_owned()));
        }
        Self {
            id: entry.id.to_string(),
            name: entry.name,
            status: findings[0].0,
            summary: findings.into_iter().map(|(_, words)| words).collect::<Vec<_>>().join("; "),
            waiting: entry.waiting,
            behind_seconds: behind.num_seconds(),
            seen_at: Some(entry.seen_at).filter(|time| *time > DateTime::UNIX_EPOCH),
            key_name: entry.key_name,
            upstream: String::new(),
        }
    }
}

fn in_words(time: TimeDelta) -> String {
    match time.num_seconds() {
        seconds @ ..120 => format!("{seconds} s"),
        120..7200 => format!("{} minutes", time.num_minutes()),
        7200..172_800 => format!("{} hours", time.num_hours()),
        _ => format!("{} days", time.num_days()),
    }
}
