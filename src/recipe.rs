//! Everything that a training request asked for. It stays with the version.

use crate::detector::Settings;
use crate::ingest::Layout;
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
    /// About runs of its datasets that were converted to other units.
    pub unit_warnings: Vec<Warning>,
}

/// A known fault, and the dataset of runs that have it.
#[derive(Clone, Debug)]
pub struct FaultSource {
    pub name: String,
    pub dataset: String,
    pub layout: Layout,
}
