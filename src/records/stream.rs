//! What a stream was opened with, and what clients see of it.

use chrono::{DateTime, Utc};
use plumbline_core::{
    AlarmBudget, AlarmHistory, Chunk, LiveRun, ModelVersion, Monitor, Progress, Steps, TimeBase, log10,
};
use plumbline_runs::{Error, Layout, MeasuredRun, Warning, WarningCode};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::options::ScoreOptions;
use super::silence::Rhythm;
use super::step_list::{Step, StepList};
use crate::runtime::clock;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StreamTerms {
    /// With the version that was active at the start.
    pub options: ScoreOptions,
    #[serde(alias = "promise")]
    pub budget: AlarmBudget,
    pub key_name: String,
}

impl StreamTerms {
    pub fn is_endless(&self) -> bool {
        self.budget.samples_between().is_some()
    }

    /// The time between samples.
    pub fn dt(&self, model: &ModelVersion) -> f64 {
        model.layout.dt.or(self.options.dt).unwrap_or(1.0)
    }

    pub fn monitor<'a>(&'a self, model: &'a ModelVersion) -> Monitor<'a> {
        Monitor { model: &model.model, budget: self.budget, noise: self.options.noise.as_ref() }
    }
}

#[derive(Clone, Default, Serialize, Deserialize, ToSchema)]
#[schema(as = Stream)]
pub struct StreamStatus {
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
    #[serde(default)]
    #[schema(required)]
    pub alarming: bool,
    /// Whether chunks have stopped coming, for three times their usual wait and at least 5 seconds.
    #[serde(default)]
    #[schema(required)]
    pub silent: bool,
    /// While it is `silent`, the time since the last chunk. Otherwise 0.
    #[serde(default)]
    #[schema(required)]
    pub silent_seconds: f64,
    #[serde(skip)]
    pub rhythm: Rhythm,
    /// The numbers of samples that had arrived when a chunk was refused.
    #[serde(skip)]
    pub refused_at: Vec<usize>,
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
    /// That of the whole run, which may fail without an alarm. Empty until it is closed.
    #[serde(default)]
    #[schema(required)]
    pub verdict: String,
    /// Empty until it is closed and recorded.
    pub score_id: String,
    pub warnings: Vec<Warning>,
    pub created_at: DateTime<Utc>,
    pub updated_at: DateTime<Utc>,
}

impl StreamStatus {
    /// Before the first sample.
    pub fn opened(id: Uuid, model: &ModelVersion, terms: &StreamTerms) -> Self {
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

    /// Judges the samples that follow those that have arrived.
    pub fn advance(
        &mut self,
        live: &mut LiveRun,
        model: &ModelVersion,
        terms: &StreamTerms,
        samples: &MeasuredRun,
    ) -> Result<Progress, Error> {
        let (waited, mut follows_pause) = (self.seconds_since_update(), false);
        if samples.samples() > 0 {
            follows_pause = samples.t.is_empty() && self.rhythm.has_paused_after(waited);
            let dt = model.layout.dt.or(terms.options.dt).unwrap_or(0.0);
            self.rhythm.note(waited, samples.samples() as f64 * dt);
        }
        let mut alarms = AlarmHistory {
            count: self.alarms,
            raised_at: usize::try_from(self.alarm_at).ok(),
            summary: self.summary.clone(),
            is_open: self.alarming,
        };
        let chunk = Chunk { samples, first: self.samples, follows_pause };
        let progress = live.advance(chunk, &model.layout, terms.monitor(model), &mut alarms)?;

        self.samples += samples.samples();
        (self.alarm, self.alarming) = (alarms.raised_at.is_some(), alarms.is_open);
        (self.alarms, self.summary) = (alarms.count, alarms.summary);
        self.alarm_at = alarms.raised_at.map_or(-1, |sample| sample as i64);
        (self.p_value, self.log10_p) = (live.ln_p().exp(), log10(live.ln_p()));
        self.updated_at = clock::now();
        let jump = progress.has_time_jumped.then(Self::time_jump_warning);
        self.add_warnings(samples.notes.iter().chain(&jump), live.skipped_samples());
        Ok(progress)
    }

    pub fn time_jump_warning() -> Warning {
        let message = "time has run backwards, after a wrong stamp or because a clock was set; monitoring goes on from there";
        Warning::new(WarningCode::TimeJumped, message)
    }

    fn add_warnings<'a>(&mut self, notes: impl Iterator<Item = &'a Warning>, skipped: usize) {
        for note in notes {
            if self.warnings.iter().all(|warning| warning.code != note.code) {
                self.warnings.push(note.clone());
            }
        }
        self.warnings.retain(|warning| warning.code != WarningCode::SamplesSkipped);
        if skipped > 0 {
            let message = format!(
                "{skipped} of {} samples lack a value or repeat a time, and are not judged",
                self.samples
            );
            self.warnings.push(Warning::new(WarningCode::SamplesSkipped, message));
        }
    }

    /// As JSON, with the steps of the last chunk.
    pub fn answer(&self, live: &LiveRun, layout: &Layout, terms: &StreamTerms, steps: &Steps) -> Vec<u8> {
        let clock = TimeBase { start: live.origin().unwrap_or(0.0), dt: layout.dt.unwrap_or(1.0) };
        StepList { steps, clock, options: terms.options.step_options() }.after(self)
    }

    /// If the clock has been set back, nothing shows that the last chunk is a recent one.
    pub fn seconds_since_update(&self) -> f64 {
        (clock::now() - self.updated_at).as_seconds_f64().abs()
    }

    /// With its silence, which is not stored, since it grows while nothing happens.
    pub fn with_silence(self) -> Self {
        let seconds = self.seconds_since_update();
        let silent = !self.closed && self.rhythm.is_silent_after(seconds);
        Self { silent, silent_seconds: if silent { seconds } else { 0.0 }, ..self }
    }
}

/// A stream's status, with the part of it that clients do not see.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredStatus {
    status: StreamStatus,
    rhythm: Rhythm,
    #[serde(default)]
    refused_at: Vec<usize>,
}

impl From<StreamStatus> for StoredStatus {
    fn from(status: StreamStatus) -> Self {
        // Silence grows while nothing happens, so it is worked out on reading.
        let (rhythm, refused_at) = (status.rhythm, status.refused_at.clone());
        Self { rhythm, refused_at, status: StreamStatus { silent: false, silent_seconds: 0.0, ..status } }
    }
}

impl From<StoredStatus> for StreamStatus {
    fn from(StoredStatus { status, rhythm, refused_at }: StoredStatus) -> Self {
        Self { rhythm, refused_at, ..status }
    }
}

#[derive(ToSchema)]
#[expect(dead_code, reason = "describes what `StreamStatus::answer` writes")]
pub struct StreamAnswer {
    #[serde(flatten)]
    #[schema(inline)]
    status: StreamStatus,
    /// Those that this chunk completed.
    steps: Vec<Step>,
}
