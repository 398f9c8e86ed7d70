//! A JSON object whose fields are parsed one by one, so that each error can name its field.

use std::borrow::Cow;
use std::fmt;

use serde::de::{DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::error::{Error, Result, excerpt};
use super::numbers;
use super::raw_run::RawRun;
use crate::detector::Matrix;

/// More fields than any request has.
const MAX_FIELDS: usize = 64;
/// Options are small. Only samples may be larger.
const MAX_OPTION_BYTES: usize = 1 << 20;

pub struct Object<'a> {
    fields: Vec<(Cow<'a, str>, &'a RawValue)>,
}

impl<'a> Object<'a> {
    /// What `take_run` takes.
    pub const RUN_FIELDS: &'static [&'static str] = &["id", "states", "inputs", "t"];

    pub fn parse(text: &'a str) -> Result<Self> {
        if !text.trim_start().starts_with('{') {
            return Err(Error::new(
                "invalid_json",
                format!("expected a JSON object, not `{}`", excerpt(text.trim_start())),
            ));
        }
        serde_json::from_str(text).map_err(|error| syntax_error(text, &error))
    }

    pub fn has(&self, name: &str) -> bool {
        self.fields.iter().any(|(key, _)| key == name)
    }

    pub fn take_run(&mut self) -> Result<RawRun> {
        let id = match self.take("id").map(|raw| option("id", raw)).transpose()?.flatten() {
            None => String::new(),
            Some(Value::String(id)) => id,
            Some(Value::Number(id)) => id.to_string(),
            Some(_) => return Err(Error::invalid_field("`id` must be a string")),
        };
        let mut rows = |name| self.take(name).map_or(Ok(Matrix::default()), |raw| numbers::rows(name, raw));
        let (states, inputs) = (rows("states")?, rows("inputs")?);
        let t = self.take("t").map_or(Ok(Vec::new()), |raw| numbers::list("t", raw))?;
        let inputs = if inputs.rows() == 0 { Matrix::zeros(0, states.cols()) } else { inputs };
        Ok(RawRun { id, states, inputs, t })
    }

    /// Takes a list of objects. A missing or blank field is an empty list.
    pub fn take_objects(&mut self, name: &str) -> Result<Vec<Result<Object<'a>>>> {
        let Some(raw) = self.take(name) else { return Ok(Vec::new()) };
        let items: Vec<&RawValue> = serde_json::from_str(raw.get())
            .map_err(|_| Error::invalid_field(format!("`{name}` must be a list of objects")))?;
        Ok(items.into_iter().map(|item| Self::parse(item.get())).collect())
    }

    /// Reads the remaining fields as `T`, taking `null`, `""` and `[]` as unset.
    ///
    /// `taken` names the fields read before, so that a message about a typo can list them too.
    pub fn finish<T: DeserializeOwned>(self, taken: &[&str]) -> Result<T> {
        let known = field_names::<T>();
        let mut map = Map::new();
        for (name, raw) in self.fields {
            if !known.contains(&&*name) {
                let all: Vec<String> = taken.iter().chain(known).map(|name| format!("`{name}`")).collect();
                let detail =
                    format!("unknown field `{}`; the fields here are {}", excerpt(&name), all.join(", "));
                return Err(Error::new("unknown_field", detail));
            }
            if let Some(value) = option(&name, raw)? {
                map.insert(name.into_owned(), value);
            }
        }
        serde_path_to_error::deserialize(Value::Object(map))
            .map_err(|error| Error::of_field(&error.path().to_string(), &error.inner().to_string()))
    }

    fn take(&mut self, name: &str) -> Option<&'a RawValue> {
        let place = self.fields.iter().position(|(key, _)| key == name)?;
        Some(self.fields.remove(place).1).filter(|raw| !matches!(raw.get(), "null" | "\"\""))
    }
}

impl Error {
    /// From serde's message about the field at `path`, which is `.` for the whole request.
    pub fn of_field(path: &str, cause: &str) -> Self {
        let code = match cause {
            _ if cause.starts_with("unknown field") => "unknown_field",
            _ if cause.starts_with("missing field") => "missing_field",
            _ => "invalid_field",
        };
        let cause: String = cause.chars().take(400).collect();
        Self::new(code, if path == "." { cause } else { format!("`{}`: {cause}", excerpt(path)) })
    }
}

/// A small field's value, or `None` when it is blank.
fn option(name: &str, raw: &RawValue) -> Result<Option<Value>> {
    if raw.get().len() > MAX_OPTION_BYTES {
        return Err(Error::invalid_field(format!("`{name}` is larger than 1 MB")));
    }
    let mut value: Value = serde_json::from_str(raw.get())
        .map_err(|error| Error::invalid_field(format!("`{name}`: {}", numbers::cause(&error))))?;
    if is_blank(&value) {
        return Ok(None);
    }
    if let Some(parts) = value.as_object_mut().filter(|_| name != "labels") {
        parts.retain(|_, part| !is_blank(part));
    }
    Ok(Some(value))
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

fn syntax_error(text: &str, error: &serde_json::Error) -> Error {
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or("");
    let rest = line.get(error.column().saturating_sub(1)..).unwrap_or("");
    match ["NaN", "Infinity", "Inf"].into_iter().find(|word| rest.starts_with(word)) {
        Some(word) => Error::new(
            "non_finite",
            format!(
                "line {} column {} holds {word}; every number must be finite",
                error.line(),
                error.column()
            ),
        ),
        None => Error::new("invalid_json", format!("the body is not valid JSON: {error}")),
    }
}

/// The fields that a derived `Deserialize` accepts, which it tells any deserializer.
fn field_names<T: DeserializeOwned>() -> &'static [&'static str] {
    struct Listener<'a>(&'a mut &'static [&'static str]);

    impl<'de> Deserializer<'de> for Listener<'_> {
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
    let _ = T::deserialize(Listener(&mut names));
    names
}

impl<'de> Deserialize<'de> for Object<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(FieldCollector)
    }
}

struct FieldCollector;

impl<'de> Visitor<'de> for FieldCollector {
    type Value = Object<'de>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<Self::Value, A::Error> {
        #[derive(Deserialize)]
        struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

        let mut object = Object { fields: Vec::new() };
        while let Some((Key(name), value)) = map.next_entry()? {
            if object.has(&name) {
                return Err(serde::de::Error::custom(format!(
                    "the field `{}` appears twice",
                    excerpt(&name)
                )));
            }
            if object.fields.len() == MAX_FIELDS {
                return Err(serde::de::Error::custom(format!("an object has more than {MAX_FIELDS} fields")));
            }
            object.fields.push((name, value));
        }
        Ok(object)
    }
}
