mod app;
#[cfg(target_os = "linux")]
pub mod cluster;
mod database;
mod http;
pub mod line;
pub mod link;
pub mod machine;
pub mod press;
pub mod receiver;

pub use app::{ADMIN_KEY, TestApp, eventually, on_database, plumbline};
pub use database::{Database, block_on};
pub use http::{Reply, send};
use serde_json::Value;

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("not a number: {value}"))
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("not a string: {value}"))
}

/// What a command prints, after checking that it succeeded.
#[track_caller]
pub fn printed(command: &mut std::process::Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("not a list: {value}"))
}

/// One field of each item of a list.
pub fn column(items: &Value, field: &str) -> Value {
    list(items).iter().map(|item| item[field].clone()).collect()
}

/// `base` with the fields of `extra` added.
pub fn with(base: &Value, extra: Value) -> Value {
    let mut merged = base.as_object().unwrap().clone();
    merged.extend(extra.as_object().unwrap().clone());
    merged.into()
}

pub fn warns(answer: &Value, code: &str) -> bool {
    list(&answer["warnings"]).iter().any(|warning| warning["code"] == code)
}

/// serde_json writes NaN and infinity as null, so this finds those too.
pub fn holds_null(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::Array(items) => items.iter().any(holds_null),
        Value::Object(fields) => fields.values().any(holds_null),
        _ => false,
    }
}
