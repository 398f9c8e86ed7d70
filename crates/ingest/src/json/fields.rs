//! A request's options, kept as JSON until the route says which it takes.

use plumbline_runs::{Conditions, Error, ErrorCode, Result, excerpt};
use serde::Deserializer;
use serde::de::{DeserializeOwned, Visitor};
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::syntax::cause;
use crate::error::{Locate, field_error};

/// Options are small. Only samples may be larger.
const MAX_OPTION_BYTES: usize = 1 << 20;

pub struct Fields {
    entries: Vec<(String, Box<RawValue>)>,
    /// The fields that were read before, so that a message about a typo can list them too.
    taken: &'static [&'static str],
    /// Where their object is in the body. Empty for the body itself.
    path: String,
}

impl Fields {
    pub(super) fn new(entries: Vec<(String, Box<RawValue>)>, taken: &'static [&'static str]) -> Self {
        Self { entries, taken, path: String::new() }
    }

    pub fn at_path(self, path: String) -> Self {
        Self { path, ..self }
    }

    /// Removes a field.
    pub fn take(&mut self, name: &str) -> Option<Box<RawValue>> {
        let place = self.entries.iter().position(|(other, _)| other == name)?;
        Some(self.entries.remove(place).1)
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The fields that `T` has, and the others.
    pub(super) fn split<T: DeserializeOwned>(self) -> (Self, Self) {
        let known = field_names::<T>();
        let (taken, others) = self.entries.into_iter().partition(|(name, _)| known.contains(&name.as_str()));
        (Self::new(taken, &[]), Self::new(others, known))
    }

    /// Takes `null`, `""` and `[]` as unset.
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        let parsed = self.set_values(field_names::<T>()).and_then(|values| {
            serde_path_to_error::deserialize(Value::Object(values))
                .map_err(|error| field_error(&error.path().to_string(), &error.inner().to_string()))
        });
        parsed.map_err(|error| error.at_path(&self.path))
    }

    fn set_values(&self, known: &[&str]) -> Result<Map<String, Value>> {
        let mut values = Map::new();
        for (name, json) in &self.entries {
            if !known.contains(&name.as_str()) {
                let all: Vec<String> =
                    self.taken.iter().chain(known).map(|name| format!("`{name}`")).collect();
                let detail =
                    format!("unknown field `{}`; the fields here are {}", excerpt(name), all.join(", "));
                return Err(Error::new(ErrorCode::UnknownField, detail));
            }
            if let Some(value) = small_value(name, json)? {
                values.insert(name.clone(), value);
            }
        }
        Ok(values)
    }
}

/// A small field's value, or `None` when it is blank.
pub fn small_value(name: &str, json: &RawValue) -> Result<Option<Value>> {
    if json.get().len() > MAX_OPTION_BYTES {
        return Err(Error::invalid_field(format!("`{name}` is larger than 1 MB")));
    }
    let mut value: Value = serde_json::from_str(json.get())
        .map_err(|error| Error::invalid_field(format!("`{name}`: {}", cause(&error))))?;
    if is_blank(&value) {
        return Ok(None);
    }
    if let Some(parts) = value.as_object_mut().filter(|_| name != "labels") {
        parts.retain(|_, part| !is_blank(part));
    }
    Ok(Some(value))
}

/// What an object under `conditions` says.
pub fn condition_values(json: &RawValue) -> Result<Conditions> {
    let Some(values) = small_value("conditions", json)? else { return Ok(Conditions::new()) };
    serde_json::from_value(values).map_err(|_| {
        Error::invalid_field(
            "`conditions` must give each a text or a number, as in {\"part\": \"P1\", \"oil\": 31.5}",
        )
    })
}

/// LabVIEW sends every field of a cluster, set or not.
fn is_blank(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::String(text) => text.is_empty(),
        Value::Array(items) => items.iter().all(|item| item.is_array() && is_blank(item)),
        Value::Object(parts) => parts.values().all(is_blank),
        Value::Bool(_) | Value::Number(_) => false,
    }
}

/// The fields that a derived `Deserialize` accepts, which it tells any deserializer.
fn field_names<T: DeserializeOwned>() -> &'static [&'static str] {
    struct FieldNameRecorder<'a>(&'a mut &'static [&'static str]);

    impl<'de> Deserializer<'de> for FieldNameRecorder<'_> {
        type Error = serde::de::value::Error;

        fn deserialize_any<V: Visitor<'de>>(self, _: V) -> std::result::Result<V::Value, Self::Error> {
            Err(serde::de::Error::custom(""))
        }

        fn deserialize_struct<V: Visitor<'de>>(
            self,
            _: &str,
            fields: &'static [&'static str],
            visitor: V,
        ) -> std::result::Result<V::Value, Self::Error> {
            *self.0 = fields;
            self.deserialize_any(visitor)
        }

        serde::forward_to_deserialize_any! {
            bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
            unit_struct newtype_struct seq tuple tuple_struct map enum identifier ignored_any
        }
    }

    let mut names: &[&str] = &[];
    let _ = T::deserialize(FieldNameRecorder(&mut names));
    names
}
