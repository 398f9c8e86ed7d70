//! Everything that a training request asked for. It stays with the version.

use crate::detector::Settings;
use crate::ingest::Layout;

#[derive(Clone, Debug)]
pub struct Recipe {
    pub dataset: String,
    pub layout: Layout,
    pub settings: Settings,
    pub alpha: f64,
    pub activate: bool,
    pub faults: Vec<FaultSource>,
}

/// A known fault, and the dataset of runs that have it.
#[derive(Clone, Debug)]
pub struct FaultSource {
    pub name: String,
    pub dataset: String,
    pub layout: Layout,
}
