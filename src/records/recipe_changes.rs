//! What was asked of a version, and how that differs from another, in words.

use plumbline_core::{FixedLimit, Recipe};
use plumbline_runs::plain;
use serde::Serialize;
use serde_json::Value;

/// Each setting that is given, by its name in the API.
pub fn recipe_settings(recipe: &Recipe) -> Vec<(String, String)> {
    let faults: Vec<String> =
        recipe.faults.iter().map(|fault| format!("{} ({})", fault.name, fault.dataset)).collect();
    let listed = [
        ("alpha", plain(recipe.alpha)),
        ("dataset", recipe.dataset.clone()),
        ("channels", recipe.layout.signals.channels.join(", ")),
        ("inputs", recipe.layout.signals.inputs.join(", ")),
        ("conditions", recipe.layout.conditions.join(", ")),
        ("exclude", recipe.exclude.join(", ")),
        ("include", recipe.include.join(", ")),
        ("faults", faults.join(", ")),
        ("challenge", recipe.challenge.clone().unwrap_or_default()),
    ];
    let mut settings: Vec<(String, String)> = listed.map(|(name, value)| (name.to_owned(), value)).into();
    if let Ok(Value::Object(fields)) = serde_json::to_value(&recipe.settings) {
        settings.extend(fields.into_iter().map(|(name, value)| (name, spelled(&value))));
    }
    settings.retain(|(_, value)| !value.is_empty());
    settings
}

/// Such as "alpha from 0.01 to 0.05".
pub fn recipe_changes(before: &Recipe, after: &Recipe) -> Vec<String> {
    let [before, after] = [before, after].map(|recipe| {
        let limit = |limit: &FixedLimit| {
            (format!("the limit `{}`", limit.name), format!("{} {}", measured_by(limit), allowed_by(limit)))
        };
        recipe_settings(recipe).into_iter().chain(recipe.limits.iter().map(limit)).collect::<Vec<_>>()
    });
    let value_in = |settings: &[(String, String)], name: &String| {
        settings.iter().find(|(other, _)| other == name).map(|(_, value)| value.clone())
    };
    let added = after.iter().filter(|(name, _)| value_in(&before, name).is_none());
    let change = |(name, _): &(String, String)| {
        let [old, new] = [&before, &after].map(|settings| value_in(settings, name).unwrap_or("none".into()));
        (old != new).then(|| format!("{name} from {old:.300} to {new:.300}"))
    };
    before.iter().chain(added).filter_map(change).collect()
}

/// Such as "max of force, from 1 to 2".
pub fn measured_by(limit: &FixedLimit) -> String {
    let mut words = spelled(&limit.measure);
    words.extend((!limit.channel.is_empty()).then(|| format!(" of {}", limit.channel)));
    for (band, unit) in [(&limit.hz, "Hz"), (&limit.orders, "orders")] {
        if let [low, high] = band[..] {
            words += &format!(" in {} to {} {unit}", plain(low), plain(high));
        }
    }
    if (limit.from, limit.to) != (Some(0.0), Some(0.0)) {
        words.extend(limit.from.map(|from| format!(" after {}", plain(from))));
        words.extend(limit.to.map(|to| format!(" before {}", plain(to))));
    }
    words
}

/// Such as "at most 10.5".
pub fn allowed_by(limit: &FixedLimit) -> String {
    match (limit.low.map(plain), limit.high.map(plain)) {
        (Some(low), Some(high)) => format!("between {low} and {high}"),
        (Some(low), None) => format!("at least {low}"),
        (None, Some(high)) => format!("at most {high}"),
        (None, None) => "any value".to_owned(),
    }
}

fn spelled(value: &impl Serialize) -> String {
    match serde_json::to_value(value).unwrap_or_default() {
        Value::Null => String::new(),
        Value::String(text) => text,
        Value::Array(items) => items.iter().map(spelled).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}
