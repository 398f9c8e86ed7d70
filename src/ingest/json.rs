//! A JSON object whose fields are parsed one by one, so that each error can name its field.

use std::borrow::Cow;
use std::fmt;

use serde::de::{DeserializeOwned, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::document::Document;
use super::error::{Error, Result, excerpt};
use super::options::{Limits, ReadOptions};
use super::raw_run::RawRun;
use super::request::Source;
use super::table::{MAX_COLUMNS, is_missing};
use super::{columns, numbers};
use crate::detector::Matrix;

/// More fields than any request has, but for its columns.
const USUAL_FIELDS: usize = 64;
/// Options are small. Only samples may be larger.
const MAX_OPTION_BYTES: usize = 1 << 20;

pub struct Object<'a> {
    fields: Vec<(Cow<'a, str>, &'a RawValue)>,
}

impl<'a> Object<'a> {
    /// What `take_source` takes.
    pub(super) const RUN_FIELDS: &'static [&'static str] = &["id", "states", "inputs", "t", "columns"];

    pub(super) fn parse(text: &'a str) -> Result<Self> {
        if !text.trim_start().starts_with('{') {
            return Err(Error::new(
                "invalid_json",
                format!("expected a JSON object, not `{}`", excerpt(text.trim_start())),
            ));
        }
        serde_json::from_str(text).map_err(|error| syntax_error(text, &error))
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.fields.iter().any(|(key, _)| key == name)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.fields.is_empty()
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = (&str, &'a RawValue)> {
        self.fields.iter().map(|(name, raw)| (&**name, *raw))
    }

    pub(super) fn has_samples(&self) -> bool {
        self.entries().any(|(name, raw)| matches!(name, "states" | "columns") && !is_blank_text(raw))
    }

    pub(super) fn drop_blank_run_fields(&mut self) {
        self.fields.retain(|(name, raw)| !(Self::RUN_FIELDS.contains(&&**name) && is_blank_text(raw)));
    }

    /// One trajectory's id and samples. Beside `columns`, `inputs` is left, as it can only hold names.
    pub(super) fn take_source(&mut self, limits: &Limits) -> Result<(String, Source)> {
        self.drop_blank_run_fields();
        let id = match self.take("id").map(|raw| option("id", raw)).transpose()?.flatten() {
            None => String::new(),
            Some(Value::String(id)) => id,
            Some(Value::Number(id)) => id.to_string(),
            Some(_) => return Err(Error::invalid_field("`id` must be a string")),
        };
        if let Some(columns) = self.take("columns") {
            if self.has("states") {
                return Err(Error::invalid_field(
                    "`columns` and `states` both hold samples; send one of them",
                ));
            }
            return Ok((id, Source::Table(columns::table(columns, self.take("t"), limits)?)));
        }
        let mut rows = |name| self.take(name).map_or(Ok(Matrix::default()), |raw| numbers::rows(name, raw));
        let (states, inputs) = (rows("states"), rows("inputs"));
        let stamps = self.take("t");
        let t_counts_from_start = stamps.is_some_and(|raw| raw.get().contains(':'));
        let t = stamps.map_or(Ok(Vec::new()), numbers::times)?;
        let (states, inputs) = (states?, inputs?);
        let inputs = if inputs.rows() == 0 { Matrix::zeros(0, states.cols()) } else { inputs };
        Ok((id, Source::Run(RawRun { states, inputs, t, t_counts_from_start, ..RawRun::default() })))
    }

    /// Takes a list of objects. A missing or blank field is an empty list.
    pub(super) fn take_objects(&mut self, name: &str) -> Result<Vec<Result<Object<'a>>>> {
        let Some(raw) = self.take(name) else { return Ok(Vec::new()) };
        let no_list = |_| Error::invalid_field(format!("`{name}` must be a list of objects"));
        if raw.get().len() > 2 * Limits::RUNS {
            // Counting takes no memory.
            Limits::check_runs(serde_json::from_str::<Vec<IgnoredAny>>(raw.get()).map_err(no_list)?.len())?;
        }
        let items: Vec<&RawValue> = serde_json::from_str(raw.get()).map_err(no_list)?;
        Ok(items.into_iter().map(|item| Self::parse(item.get())).collect())
    }

    /// Reads the remaining fields as `T`, taking `null`, `""` and `[]` as unset.
    ///
    /// `taken` names the fields read before, so that a message about a typo can list them too.
    pub(super) fn finish<T: DeserializeOwned>(self, taken: &[&str]) -> Result<T> {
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

/// The same for a field that may be large, without parsing it.
fn is_blank_text(raw: &RawValue) -> bool {
    matches!(raw.get(), "null" | "\"\"") || raw.get().bytes().all(|byte| b"[]{}, \t\r\n".contains(&byte))
}

/// Puts quotes around the bare `NaN` and `Infinity` that LabVIEW and Python write.
pub(super) fn quote_non_finite(text: &str) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    let holds = |word: &[u8]| memchr::memmem::find(bytes, word).is_some();
    if memchr::memchr2(b'N', b'I', bytes).is_none() && !holds(b"nan") && !holds(b"inf") {
        return text.into();
    }
    let (mut quoted, mut copied, mut at, mut in_string) = (String::new(), 0, 0, false);
    while let Some(&byte) = bytes.get(at) {
        let mut length = 1;
        match byte {
            b'"' => in_string = !in_string,
            b'\\' if in_string => length = 2,
            _ if !in_string && byte.is_ascii_alphabetic() => {
                length = bytes[at..].iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
                let word = &text[at..at + length];
                if word != "null" && is_missing(word) {
                    quoted.extend([text[copied..at].trim_end_matches(['-', '+']), "\"NaN\""]);
                    copied = at + length;
                }
            }
            _ => {}
        }
        at += length;
    }
    if copied == 0 { text.into() } else { (quoted + &text[copied..]).into() }
}

/// The body of a route that takes no samples.
pub fn read_json<T: DeserializeOwned>(body: &[u8]) -> Result<T> {
    with_object(body, |object| object.finish(&[]))
}

/// The same for one that has the fields of two types.
pub fn read_json_in_two<A: DeserializeOwned, B: DeserializeOwned>(body: &[u8]) -> Result<(A, B)> {
    with_object(body, |object| {
        let (first, second) =
            object.fields.into_iter().partition(|(name, _)| field_names::<A>().contains(&&**name));
        let second = Object { fields: second }.finish(field_names::<A>())?;
        Ok((Object { fields: first }.finish(&[])?, second))
    })
}

fn with_object<T>(body: &[u8], read: impl FnOnce(Object) -> Result<T>) -> Result<T> {
    let no_json = || Error::new("invalid_json", "expected a JSON object");
    match Document::read(body, &ReadOptions::default(), &Limits::default(), &mut 0) {
        Ok(Document::Json(text, _)) => read(Object::parse(&text)?),
        Err(error) if error.code == "empty_body" => Err(error),
        _ => Err(no_json()),
    }
}

fn syntax_error(text: &str, error: &serde_json::Error) -> Error {
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or("").as_bytes();
    let near = &line[error.column().saturating_sub(4).min(line.len())..(error.column() + 1).min(line.len())];
    let splits_number =
        near.windows(3).any(|w| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit());
    let hint = if splits_number { format!("; {}", numbers::DECIMAL_COMMAS) } else { String::new() };
    Error::new("invalid_json", format!("the body is not valid JSON: {error}{hint}"))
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
            if object.fields.len() < USUAL_FIELDS && object.has(&name) {
                return Err(serde::de::Error::custom(format!(
                    "the field `{}` appears twice",
                    excerpt(&name)
                )));
            }
            if object.fields.len() == MAX_COLUMNS {
                return Err(serde::de::Error::custom(format!(
                    "an object has more than {MAX_COLUMNS} fields"
                )));
            }
            object.fields.push((name, value));
        }
        Ok(object)
    }
}
