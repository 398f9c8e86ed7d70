//! A run's station and its labels may serve as its conditions.

use std::collections::BTreeMap;

use plumbline_runs::{Condition, Conditions, Layout};

/// Gives the layout's conditions that have no value yet that of the station or of the label with their name.
pub fn complete_conditions(
    conditions: &mut Conditions,
    layout: &Layout,
    station: Option<&String>,
    labels: Option<&BTreeMap<String, String>>,
) {
    for name in &layout.conditions {
        let value =
            station.filter(|station| name == "station" && !station.is_empty()).or_else(|| labels?.get(name));
        if let Some(value) = value.filter(|value| !value.trim().is_empty()) {
            conditions.entry(name.clone()).or_insert_with(|| Condition::parse(value));
        }
    }
}
