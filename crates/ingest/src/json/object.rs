//! An object whose values are not yet parsed.

use std::borrow::Cow;
use std::fmt;

use plumbline_runs::{Error, ErrorCode, Result, excerpt};
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::fields::Fields;
use super::syntax::syntax_error;
use crate::options::MAX_COLUMNS;

/// More fields than any request has, but for its columns.
const USUAL_FIELDS: usize = 64;

pub struct Object<'a> {
    fields: Vec<(Cow<'a, str>, &'a RawValue)>,
}

impl<'a> Object<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        if !text.trim_start().starts_with('{') {
            return Err(Error::new(
                ErrorCode::InvalidJson,
                format!("expected a JSON object, not `{}`", excerpt(text.trim_start())),
            ));
        }
        serde_json::from_str(text).map_err(|error| syntax_error(text, &error))
    }

    pub fn has(&self, name: &str) -> bool {
        self.fields.iter().any(|(key, _)| key == name)
    }

    pub fn is_empty(&self) -> bool {
        self.fields.is_empty()
    }

    pub fn entries(&self) -> impl Iterator<Item = (&str, &'a RawValue)> {
        self.fields.iter().map(|(name, json)| (&**name, *json))
    }

    /// Removes a field. `null` and `""` count as none.
    pub fn take(&mut self, name: &str) -> Option<&'a RawValue> {
        let place = self.fields.iter().position(|(key, _)| key == name)?;
        Some(self.fields.remove(place).1).filter(|json| !matches!(json.get(), "null" | "\"\""))
    }

    /// Removes the fields that are chosen.
    pub fn take_all(&mut self, is_chosen: impl Fn(&str, &RawValue) -> bool) -> Self {
        Self { fields: self.fields.extract_if(.., |(name, json)| is_chosen(name, json)).collect() }
    }

    /// Removes those of these fields that hold nothing, however deeply nested.
    pub fn drop_blank(&mut self, names: &[&str]) {
        self.fields.retain(|(name, json)| !(names.contains(&&**name) && is_blank(json)));
    }

    /// The fields that remain. `taken` names those that could be taken before.
    pub fn into_fields(self, taken: &'static [&'static str]) -> Fields {
        let owned = self.fields.into_iter().map(|(name, json)| (name.into_owned(), json.to_owned()));
        Fields::new(owned.collect(), taken)
    }
}

/// Without parsing it, since it may be large.
fn is_blank(json: &RawValue) -> bool {
    matches!(json.get(), "null" | "\"\"") || json.get().bytes().all(|byte| b"[]{}, \t\r\n".contains(&byte))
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
