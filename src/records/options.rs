//! What a score request may ask for, in its body or its query.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use plumbline_core::{RunOptions, StatedNoise, check_alpha};
use plumbline_ingest::{FileField, ReadOptions, agreed_value};
use plumbline_runs::{Error, Warning, WarningCode, check_text, excerpt};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::test_time::{parse_time, test_time};

pub const MAX_LABELS: usize = 64;

#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ScoreOptions {
    /// 0 or none is the active version.
    pub version: Option<u32>,
    /// The share of good runs that may be rejected. Default: the model's.
    pub alpha: Option<f64>,
    /// This run's noise. A part left out stays the model's.
    #[param(ignore)]
    pub noise: Option<StatedNoise>,
    /// The unit under test.
    pub serial: Option<String>,
    /// The test bench.
    pub station: Option<String>,
    /// Which of the unit's several screws or joints. Attempts are counted for each.
    pub position: Option<String>,
    /// When the test was made: RFC 3339 or epoch milliseconds. Default: when it is recorded.
    #[serde(default, deserialize_with = "test_time")]
    #[schema(value_type = Option<String>, example = "2026-01-31T12:00:00Z")]
    #[param(value_type = Option<String>)]
    pub tested_at: Option<DateTime<Utc>>,
    /// For a check with a master part, which must pass if it is `good` and fail if it is `bad`. It is no unit.
    #[param(inline)]
    pub master: Option<Master>,
    #[param(ignore)]
    pub labels: Option<BTreeMap<String, String>>,
    /// A label as `KEY:VALUE`, such as `lot:7`. It may be repeated.
    #[serde(default, skip_serializing)]
    #[schema(ignore)]
    pub label: Option<String>,
    /// Unique within a model name. A repeat gets the first answer and stores nothing more.
    pub request_id: Option<String>,
    /// Whether to store the score. Default: true.
    pub record: Option<bool>,
    /// Whether to list the steps. Default: true.
    pub steps: Option<bool>,
    /// List at most this many steps.
    pub max_steps: Option<u32>,
    /// Which steps to list when there are more than `max_steps`.
    #[param(inline)]
    pub keep: Option<Keep>,
    /// The time between samples, for a run without time stamps. Default: the model's.
    pub dt: Option<f64>,
    /// True if the run was cut short on purpose, so that its length is not judged.
    pub partial: Option<bool>,
    /// The id of a score that the same key sent too early. This run takes its place, and it is deleted.
    pub replaces: Option<String>,
    /// Set by the service.
    #[serde(skip)]
    #[param(ignore)]
    pub key_name: String,
}

/// What a master part is known to be.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema, strum::IntoStaticStr)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Master {
    Good,
    Bad,
}

impl Master {
    /// Empty for a unit.
    pub fn name_of(master: Option<Self>) -> &'static str {
        master.map_or("", Into::into)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Keep {
    /// The worst step of each equal stretch, so that a plot keeps its spikes.
    #[default]
    Thinned,
    /// The worst steps of the whole run.
    Worst,
}

/// How much of the per-step diagnostics to send.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct StepOptions {
    /// Whether to list the steps. Default: true.
    pub steps: Option<bool>,
    /// List at most this many steps.
    pub max_steps: Option<u32>,
    /// Which steps to list when there are more than `max_steps`.
    #[param(inline)]
    pub keep: Option<Keep>,
}

/// What one run of a batch may bring for itself.
#[derive(Clone, Default, Deserialize, ToSchema)]
pub struct RunTags {
    pub serial: Option<String>,
    pub position: Option<String>,
    #[serde(default, deserialize_with = "test_time")]
    #[schema(value_type = Option<String>)]
    pub tested_at: Option<DateTime<Utc>>,
    pub master: Option<Master>,
    /// Added to the batch's labels.
    pub labels: Option<BTreeMap<String, String>>,
    pub request_id: Option<String>,
}

/// Whose run it is. A refusal is recorded under this, so it is also read from requests that are wrong otherwise.
#[derive(Clone, Default, Deserialize)]
pub struct RunOrigin {
    pub version: Option<u32>,
    pub serial: Option<String>,
    pub station: Option<String>,
    pub position: Option<String>,
    #[serde(default, deserialize_with = "test_time")]
    pub tested_at: Option<DateTime<Utc>>,
    pub master: Option<Master>,
    pub labels: Option<BTreeMap<String, String>>,
    pub request_id: Option<String>,
    pub record: Option<bool>,
}

impl RunOrigin {
    /// With what only `other` says.
    pub fn or(self, other: Self) -> Self {
        Self {
            version: self.version.or(other.version),
            serial: self.serial.or(other.serial),
            station: self.station.or(other.station),
            position: self.position.or(other.position),
            tested_at: self.tested_at.or(other.tested_at),
            master: self.master.or(other.master),
            labels: self.labels.or(other.labels),
            request_id: self.request_id.or(other.request_id),
            record: self.record.or(other.record),
        }
    }
}

impl ScoreOptions {
    pub fn origin(&self) -> RunOrigin {
        RunOrigin {
            version: self.version,
            serial: self.serial.clone(),
            station: self.station.clone(),
            position: self.position.clone(),
            tested_at: self.tested_at,
            master: self.master,
            labels: self.labels.clone(),
            request_id: self.request_id.clone(),
            record: self.record,
        }
    }

    /// The options of a request with both a JSON body and a query.
    pub fn merged(self, query: Self, key_name: String) -> Result<Self, Error> {
        macro_rules! either {
            ($($field:ident),*) => {
                Self { $($field: agreed_value(stringify!($field), self.$field, query.$field)?,)* key_name }
            };
        }
        either!(
            version, alpha, noise, serial, station, position, tested_at, master, labels, label, request_id,
            record, steps, max_steps, keep, dt, partial, replaces
        )
        .with_label_among_labels()
    }

    fn with_label_among_labels(mut self) -> Result<Self, Error> {
        for pair in self.label.take().iter().flat_map(|pairs| pairs.split(ReadOptions::BETWEEN_REPEATS)) {
            let (name, value) = split_label(pair)?;
            let earlier = self.labels.get_or_insert_default().insert(name.clone(), value.clone());
            if earlier.is_some_and(|earlier| earlier != value) {
                return Err(Error::invalid_field(format!(
                    "the label `{}` has two values; give it once",
                    excerpt(&name)
                )));
            }
        }
        Ok(self)
    }

    /// Takes from the run's file what the request leaves open, and returns a warning for each that neither gives.
    pub fn fill_from_file(&mut self, fields: Vec<FileField>) -> Result<Vec<Warning>, Error> {
        let mut warnings = Vec::new();
        for field in fields {
            let value = field.value.clone();
            let is_given = match field.option.as_str() {
                "serial" => fill(&mut self.serial, value),
                "station" => fill(&mut self.station, value),
                "position" => fill(&mut self.position, value),
                "tested_at" => fill(&mut self.tested_at, value.as_deref().and_then(parse_time)),
                "master" => {
                    let master = value.map(|value| parse_master(&value, &field.source)).transpose()?;
                    fill(&mut self.master, master);
                    // Most files are of units.
                    true
                }
                label => {
                    let (name, labels) =
                        (label.trim_start_matches("label."), self.labels.get_or_insert_default());
                    if let Some(value) = value {
                        labels.entry(name.to_owned()).or_insert(value);
                    }
                    labels.contains_key(name)
                }
            };
            warnings.extend(
                (!is_given).then(|| Warning::new(WarningCode::FieldMissing, field.absence_in_words())),
            );
        }
        Ok(warnings)
    }

    /// The serial and the position, without the spaces that scanners add.
    pub fn unit(&self) -> (&str, &str) {
        let [serial, position] =
            [&self.serial, &self.position].map(|text| text.as_deref().unwrap_or_default().trim());
        (serial, position)
    }

    /// The options of the run at `place` in a batch. A shared `request_id` gets that place added.
    pub fn for_run(&self, place: usize, tags: RunTags) -> Self {
        let mut options = self.clone();
        options.serial = tags.serial.or(options.serial);
        options.position = tags.position.or(options.position);
        options.tested_at = tags.tested_at.or(options.tested_at);
        options.master = tags.master.or(options.master);
        options.request_id = tags.request_id.or(options.request_id.map(|shared| format!("{shared}:{place}")));
        options.labels.get_or_insert_default().extend(tags.labels.unwrap_or_default());
        options
    }

    pub fn check(&self) -> Result<(), Error> {
        self.alpha.map(check_alpha).transpose()?;
        for (name, text) in [
            ("`serial`", &self.serial),
            ("`station`", &self.station),
            ("`position`", &self.position),
            ("`request_id`", &self.request_id),
        ] {
            text.iter().try_for_each(|text| check_text(name, text))?;
        }
        if self.labels.as_ref().is_some_and(|labels| labels.len() > MAX_LABELS) {
            return Err(Error::invalid_field(format!("`labels` has more than {MAX_LABELS} entries")));
        }
        let mut label_texts = self.labels.iter().flatten().flat_map(|(key, value)| [key, value]);
        label_texts.try_for_each(|text| check_text("an entry of `labels`", text))
    }

    pub fn run_options(&self) -> RunOptions<'_> {
        let is_partial = self.partial == Some(true);
        RunOptions { alpha: self.alpha, noise: self.noise.as_ref(), dt: self.dt, is_partial }
    }

    pub fn step_options(&self) -> StepOptions {
        StepOptions { steps: self.steps, max_steps: self.max_steps, keep: self.keep }
    }
}

/// `KEY:VALUE`, where only the value may hold a colon.
pub fn split_label(label: &str) -> Result<(String, String), Error> {
    let malformed = || Error::invalid_field("`label` must be KEY:VALUE, such as lot:7");
    let (name, value) = label.split_once(':').ok_or_else(malformed)?;
    Ok((name.to_owned(), value.to_owned()))
}

/// Returns whether the option now has a value.
fn fill<T>(option: &mut Option<T>, value: Option<T>) -> bool {
    *option = option.take().or(value);
    option.is_some()
}

fn parse_master(value: &str, source: &str) -> Result<Master, Error> {
    serde_json::from_value(value.to_lowercase().into()).map_err(|_| {
        let (source, value) = (excerpt(source), excerpt(value));
        Error::invalid_field(format!("`{source}` is `{value}`, but `master` must be `good`, `bad` or empty"))
    })
}
