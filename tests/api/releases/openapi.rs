//! Each route, parameter and field of the released API stays, with its type and choices.

use serde_json::Value;

use super::release::Release;
use crate::support::{plumbline, printed};

/// What `then` promises and `now` does not.
fn lost(now: &Value, then: &Value, place: &str) -> Vec<String> {
    match (now, then) {
        // A request may come to need fewer fields, but never more.
        (Value::Array(now), Value::Array(then)) if place.ends_with("Request/required") => now
            .iter()
            .filter(|field| !then.contains(field))
            .map(|field| format!("{place} has gained {field}"))
            .collect(),
        (Value::Object(_), Value::Object(fields)) => fields
            .iter()
            .filter(|(name, field)| !is_prose(name, field))
            .flat_map(|(name, then)| lost(&now[name], then, &format!("{place}/{name}")))
            .collect(),
        // Parameters, choices and alternatives may be added anywhere in their list.
        (Value::Array(now), Value::Array(then)) => then
            .iter()
            .filter(|then| !now.iter().any(|now| lost(now, then, place).is_empty()))
            .map(|then| format!("{place} lacks {:.300}", then.to_string()))
            .collect(),
        _ if now == then => Vec::new(),
        _ => vec![format!("{place} is {:.200}, but was {:.200}", now.to_string(), then.to_string())],
    }
}

/// A field that happens to be called `summary` is an object, not a text.
fn is_prose(name: &str, value: &Value) -> bool {
    name == "example" || (matches!(name, "description" | "summary") && value.is_string())
}

pub fn check(release: Release) {
    let then: Value = yaml_serde::from_slice(&release.unzipped("openapi.yaml")).unwrap();
    let now: Value = yaml_serde::from_str(&printed(plumbline().arg("openapi"))).unwrap();
    let lost = ["paths", "components"].map(|part| lost(&now[part], &then[part], part)).concat();
    assert!(lost.is_empty(), "{}", lost.join("\n"));
}
