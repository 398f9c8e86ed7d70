//! What a stream was opened with, and what clients see of it.

use chrono::{DateTime, Utc};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::clock;
use crate::detector::AlarmBudget;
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
        matches!(self.budget, AlarmBudget::SamplesBetween(_))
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
    /// More than 1 only in endless monitoring.
    pub alarms: usize,
    /// The chance that a good run ever looks this unusual, however often it is looked at. In endless
    /// monitoring, that it does so within one usual run's length.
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
        let (alpha, now) = (model.model.level(terms.budget), clock::now());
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
            samples_between_false_alarms: match terms.budget {
                AlarmBudget::Alpha(_) => 0.0,
                AlarmBudget::SamplesBetween(samples) => samples,
            },
            warnings: model.model.alpha_warning(alpha).into_iter().collect(),
            created_at: now,
            updated_at: now,
            ..Self::default()
        }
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
