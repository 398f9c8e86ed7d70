//! A run's station and its labels may serve as its conditions.

use std::collections::BTreeMap;

use plumbline_runs::{Condition, Conditions, Layout};

/// The layout's conditions that the station, or a label with their name, gives.
pub fn tagged_conditions(
    layout: &Layout,
    station: Option<&String>,
    labels: Option<&BTreeMap<String, String>>,
) -> Conditions {
    let tagged = |name: &String| {
        let value =
            station.filter(|station| name == "station" && !station.is_empty()).or_else(|| labels?.get(name));
        Some((name.clone(), Condition::parse(value.filter(|value| !value.trim().is_empty())?)))
    };
    layout.conditions.iter().filter_map(tagged).collect()
}
