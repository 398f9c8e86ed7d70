//! What a score request may ask for, in its body or its query.

use std::collections::BTreeMap;

use plumbline_core::{RunOptions, StatedNoise, check_alpha};
use plumbline_ingest::agreed_value;
use plumbline_runs::{Error, check_text};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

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
    #[param(ignore)]
    pub labels: Option<BTreeMap<String, String>>,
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
        Ok(either!(
            version, alpha, noise, serial, station, labels, request_id, record, steps, max_steps, keep, dt,
            partial, replaces
        ))
    }

    /// The options of the run at `place` in a batch. A shared `request_id` gets that place added.
    pub fn for_run(&self, place: usize, tags: RunTags) -> Self {
        let mut options = self.clone();
        options.serial = tags.serial.or(options.serial);
        options.request_id = tags.request_id.or(options.request_id.map(|shared| format!("{shared}:{place}")));
        options.labels.get_or_insert_default().extend(tags.labels.unwrap_or_default());
        options
    }

    pub fn check(&self) -> Result<(), Error> {
        self.alpha.map(check_alpha).transpose()?;
        for (name, text) in
            [("`serial`", &self.serial), ("`station`", &self.station), ("`request_id`", &self.request_id)]
        {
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
