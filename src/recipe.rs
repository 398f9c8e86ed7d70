//! Everything that a training request asked for. It stays with the version.

use chrono::{DateTime, Utc};

use crate::detector::Settings;
use crate::ingest::Layout;
use crate::limits::FixedLimit;
use crate::warning::Warning;

#[derive(Clone, Debug)]
pub struct Recipe {
    pub dataset: String,
    /// The ids of its runs that are left out.
    pub exclude: Vec<String>,
    pub layout: Layout,
    pub settings: Settings,
    pub alpha: f64,
    pub activate: bool,
    pub faults: Vec<FaultSource>,
    pub limits: Vec<FixedLimit>,
    /// What was noticed when its runs were gathered. They join those of the report.
    pub warnings: Vec<Warning>,
    /// Only for a version that was retrained from the line.
    pub lineage: Option<Lineage>,
}

#[derive(Clone, Copy, Debug)]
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
#[derive(Clone, Debug)]
pub struct FaultSource {
    pub name: String,
    pub dataset: String,
    pub layout: Layout,
}
