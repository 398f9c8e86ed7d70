//! What a queued event is about, in fields and in words.

use serde::Deserialize;
use serde_json::json;

use crate::records::EventKind;
use crate::runtime::text::printable;

#[derive(Deserialize)]
pub struct Message {
    #[serde(rename = "type")]
    kind: EventKind,
    pub data: Subject,
}

/// Each kind of event has some of these.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Subject {
    pub model: String,
    pub serial: String,
    pub station: String,
    /// A failure names its score as `id`.
    #[serde(alias = "id")]
    pub score: String,
    version: i64,
    position: String,
    master: String,
    verdict: String,
    summary: String,
    error: String,
}

impl Message {
    pub fn read(body: &str) -> serde_json::Result<Self> {
        serde_json::from_str(body)
    }

    /// One line for a person.
    pub fn summary(&self) -> String {
        let Subject { model, serial, station, version, position, master, verdict, summary, error, .. } =
            &self.data;
        let named =
            |words: &str, name: &str| if name.is_empty() { String::new() } else { format!("{words}{name}") };
        let place =
            format!("{} (model {model}{})", named(" at station ", station), named(", position ", position));
        let (unit, why) = (named(" for unit ", serial), named(": ", summary));
        printable(match self.kind {
            EventKind::ScoreFailed if serial.is_empty() => format!("A unit failed{place}{why}"),
            EventKind::ScoreFailed => format!("Unit {serial} failed{place}{why}"),
            EventKind::MasterFailed => {
                format!(
                    "The {master} master part got the wrong verdict, {verdict},{place}. Check the station"
                )
            }
            EventKind::AlarmRaised => format!("An alarm began{unit}{place}{why}"),
            EventKind::AlarmCleared => format!("An alarm ended{unit}{place}"),
            EventKind::DriftStarted => format!("The runs have begun to drift{place}"),
            EventKind::VersionReady => format!("Version {version} of model {model} is trained"),
            EventKind::VersionFailed => {
                format!("The training of version {version} of model {model} failed: {error}")
            }
        })
    }

    /// Chats read angle brackets as links and mentions, which a serial must not be able to make.
    pub fn for_chat(&self) -> String {
        let text = self.summary().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        json!({"text": text}).to_string()
    }
}
