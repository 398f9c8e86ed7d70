//! A recipe of format 2, which is that of format 1 with what that lacks beside it.

use plumbline_runs::{Axis, Warning};
use serde::Deserialize;

use crate::limits::{FixedLimit, Measure};
use crate::recipe::{Lineage, Recipe};
use crate::types::Test;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recipe2 {
    base: Recipe,
    exclude: Vec<String>,
    skip_tests: Vec<Test>,
    force_tests: Vec<Test>,
    warnings: Vec<Warning>,
    lineage: Option<Lineage>,
    limits: Vec<FixedLimit2>,
    axis: Axis,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FixedLimit2 {
    name: String,
    channel: String,
    #[serde(with = "Measure2")]
    measure: Measure,
    from: Option<f64>,
    to: Option<f64>,
    low: Option<f64>,
    high: Option<f64>,
}

/// Format 2 spells these with capitals.
#[derive(Deserialize)]
#[serde(remote = "Measure")]
enum Measure2 {
    Min,
    Max,
    Mean,
    Rms,
    Final,
    Area,
    Duration,
}

impl From<Recipe2> for Recipe {
    fn from(old: Recipe2) -> Self {
        let limits = old.limits.into_iter().map(FixedLimit::from).collect();
        let mut recipe =
            Self { exclude: old.exclude, warnings: old.warnings, lineage: old.lineage, limits, ..old.base };
        recipe.settings.skip_tests = old.skip_tests;
        recipe.settings.force_tests = old.force_tests;
        recipe.layout.axis = old.axis;
        recipe
    }
}

impl From<FixedLimit2> for FixedLimit {
    fn from(FixedLimit2 { name, channel, measure, from, to, low, high }: FixedLimit2) -> Self {
        Self {
            hz: Vec::new(),
            orders: Vec::new(),
            speed: String::new(),
            name,
            channel,
            measure,
            from,
            to,
            low,
            high,
        }
    }
}
