//! What a stream was opened with, and what clients see of it.

use chrono::{DateTime, Utc};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::silence::Rhythm;
use crate::clock;
use crate::detector::{AlarmBudget, Monitor};
use crate::scoring::{LoadedModel, ScoreOptions, Step};
use crate::warning::Warning;

#[derive(Clone)]
pub struct Terms {
    /// With the version that was active at the start.
    pub options: ScoreOptions,
    pub budget: AlarmBudget,
    pub key_name: String,
}

impl Terms {
    pub fn is_endless(&self) -> bool {
        self.budget.samples_between().is_some()
    }

    pub fn monitor<'a>(&'a self, model: &'a LoadedModel) -> Monitor<'a> {
        Monitor { model: &model.model, budget: self.budget, noise: self.options.noise.as_ref() }
    }
}

#[derive(Clone, Default, Serialize, ToSchema)]
#[schema(as = Stream)]
pub struct Status {
    pub id: String,
    #[schema(example = "pump")]
    pub model: String,
    pub version: i64,
    pub channels: Vec<String>,
    pub serial: String,
    pub station: String,
    /// How many have arrived, which is the next chunk's `offset`.
    pub samples: usize,
    /// Once true, it stays so.
    pub alarm: bool,
    /// The sample that raised the alarm, or −1. In endless monitoring, the latest.
    #[schema(example = -1)]
    pub alarm_at: i64,
    /// More than 1 only in endless monitoring, where one disturbance is one alarm.
    pub alarms: usize,
    /// Whether an alarm is open after the last sample. While the stream is `silent`, false proves nothing.
    pub alarming: bool,
    /// Whether chunks have stopped coming, for three times their usual wait and at least 5 seconds.
    pub silent: bool,
    /// While it is `silent`, the time since the last chunk. Otherwise 0.
    pub silent_seconds: f64,
    #[serde(skip)]
    pub rhythm: Rhythm,
    /// The chance that a good run ever looks this unusual, however often it is looked at. In endless
    /// monitoring, that it does so within one usual run's length, or for a log within 20 samples.
    pub p_value: f64,
    pub log10_p: f64,
    /// The alarm is raised when `p_value` falls below this.
    pub alpha: f64,
    /// As asked for, or 0 for a run that ends.
    pub samples_between_false_alarms: f64,
    /// The reason for the alarm, or empty.
    pub summary: String,
    pub closed: bool,
    /// Empty until it is closed and recorded.
    pub score_id: String,
    pub warnings: Vec<Warning>,
    pub created_at: DateTime<Utc>,
    pub updated_at: DateTime<Utc>,
}

impl Status {
    /// Before the first sample.
    pub fn opened(id: Uuid, model: &LoadedModel, terms: &Terms) -> Self {
        let (alpha, now) = (terms.monitor(model).level(), clock::now());
        Self {
            id: id.to_string(),
            model: model.name.clone(),
            version: model.version,
            channels: model.layout.signals.channels.clone(),
            serial: terms.options.serial.clone().unwrap_or_default(),
            station: terms.options.station.clone().unwrap_or_default(),
            alarm_at: -1,
            p_value: 1.0,
            alpha,
            samples_between_false_alarms: terms.budget.samples_between().unwrap_or(0.0),
            warnings: terms.monitor(model).rate_warning().into_iter().collect(),
            created_at: now,
            updated_at: now,
            ..Self::default()
        }
    }

    pub fn seconds_since_update(&self) -> f64 {
        (clock::now() - self.updated_at).as_seconds_f64().max(0.0)
    }

    /// With its silence, which is not stored, since it grows while nothing happens.
    pub fn with_silence(self) -> Self {
        let seconds = self.seconds_since_update();
        let silent = !self.closed && self.rhythm.is_silent_after(seconds);
        // Format 1 does not store `alarming`, and a run's alarm lasts.
        let alarming = self.alarming || (self.alarm && self.samples_between_false_alarms == 0.0);
        Self { alarming, silent, silent_seconds: if silent { seconds } else { 0.0 }, ..self }
    }
}

#[derive(ToSchema)]
#[expect(dead_code, reason = "describes what `Live::answer` writes")]
pub struct StreamAnswer {
    #[serde(flatten)]
    #[schema(inline)]
    status: Status,
    /// Those that this chunk completed.
    steps: Vec<Step>,
}
