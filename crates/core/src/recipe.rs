//! Everything that a training request asked for. It stays with the version.

use chrono::{DateTime, Utc};
use plumbline_runs::{Layout, Warning};
use serde::{Deserialize, Serialize};

use crate::limits::FixedLimit;
use crate::types::Settings;

/// Everything that a training request asked for. It is stored with the version.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recipe {
    /// The name of the dataset of good runs.
    pub dataset: String,
    /// The ids of its runs that are left out.
    #[serde(default)]
    pub exclude: Vec<String>,
    /// The ids of its runs that are known to be good, and that screening must keep.
    #[serde(default)]
    pub include: Vec<String>,
    /// The name of a dataset of bad runs that it is tried on and never learns.
    #[serde(default)]
    pub challenge: Option<String>,
    /// The signals, their units and the time grid.
    pub layout: Layout,
    /// The method, and the choices that are not left to training.
    pub settings: Settings,
    /// The share of good runs that may be rejected.
    pub alpha: f64,
    /// Whether the version is to become the active one once it is trained.
    pub activate: bool,
    /// The known faults to look for and name.
    pub faults: Vec<FaultSource>,
    /// The fixed limits that a run must keep, whatever its p-value.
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
            include: Vec::new(),
            challenge: None,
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

/// Where a retrained version comes from.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lineage {
    /// The version that was active.
    pub parent: i64,
    /// The version that wear is measured against: the first, or the last that a person accepted in spite of it.
    pub origin: i64,
    /// The start of the period whose recorded runs were looked at.
    pub from: DateTime<Utc>,
    /// The end of the period that begins at `from`.
    pub to: DateTime<Utc>,
    /// Whether `activate` holds only if it proves better than its parent.
    pub must_be_better: bool,
    /// How many failures that nobody has checked would otherwise be among its good runs.
    #[serde(default)]
    pub failures_left_out: usize,
}

/// A known fault, and the dataset of runs that have it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FaultSource {
    /// What scores call the fault.
    pub name: String,
    /// The name of the dataset that holds its runs.
    pub dataset: String,
    /// The signals, units and time grid of that dataset.
    pub layout: Layout,
}
