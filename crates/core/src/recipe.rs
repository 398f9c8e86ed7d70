//! Everything that a training request asked for. It stays with the version.

use chrono::{DateTime, Utc};
use plumbline_runs::{Layout, Warning};
use serde::{Deserialize, Serialize};

use crate::limits::FixedLimit;
use crate::types::settings::Settings;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recipe {
    pub dataset: String,
    /// The ids of its runs that are left out.
    #[serde(default)]
    pub exclude: Vec<String>,
    pub layout: Layout,
    pub settings: Settings,
    pub alpha: f64,
    pub activate: bool,
    pub faults: Vec<FaultSource>,
    #[serde(default)]
    pub limits: Vec<FixedLimit>,
    /// What was noticed when its runs were gathered. They join those of the report.
    #[serde(default)]
    pub warnings: Vec<Warning>,
    /// Only for a version that was retrained from the line.
    pub lineage: Option<Lineage>,
}

impl Recipe {
    /// The default method, with no known faults and no limits.
    pub fn new(layout: Layout, alpha: f64) -> Self {
        Self {
            dataset: String::new(),
            exclude: Vec::new(),
            layout,
            settings: Settings::default(),
            alpha,
            activate: true,
            faults: Vec::new(),
            limits: Vec::new(),
            warnings: Vec::new(),
            lineage: None,
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lineage {
    /// The version that was active.
    pub parent: i64,
    /// The version that wear is measured against: the first, or the last that a person accepted in spite of it.
    pub origin: i64,
    /// The times between which recorded runs were looked at.
    pub from: DateTime<Utc>,
    pub to: DateTime<Utc>,
    /// Whether `activate` holds only if it proves better than its parent.
    pub must_be_better: bool,
}

/// A known fault, and the dataset of runs that have it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FaultSource {
    pub name: String,
    pub dataset: String,
    pub layout: Layout,
}
