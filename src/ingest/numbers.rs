//! JSON arrays of samples, read straight into flat storage.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::error::{Error, Result};
use crate::detector::Matrix;

/// A list of rows of equal length. Each row becomes a column.
pub fn rows(name: &str, raw: &RawValue) -> Result<Matrix> {
    let mut rows = Rows::default();
    let outcome = serde_json::Deserializer::from_str(raw.get()).deserialize_seq(&mut rows);
    match (outcome, rows.odd_width) {
        (Ok(()), _) => Ok(Matrix::from_columns(rows.width, rows.count, rows.values)),
        (Err(_), Some(odd)) => Err(Error::new(
            "ragged_rows",
            format!(
                "`{name}[{}]` has {odd} values, but `{name}[0]` has {}; every row needs one value a signal",
                rows.count, rows.width
            ),
        )),
        (Err(error), None) => Err(refusal(name, rows.count, &error)),
    }
}

pub fn list(name: &str, raw: &RawValue) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    match Row(&mut values).deserialize(&mut serde_json::Deserializer::from_str(raw.get())) {
        Ok(()) => Ok(values),
        Err(error) => Err(refusal(name, values.len(), &error)),
    }
}

/// serde's message without its position, which counts from the field and not from the body.
pub fn cause(error: &serde_json::Error) -> String {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    cause.replace("f64", "a finite number").chars().take(200).collect()
}

fn refusal(name: &str, index: usize, error: &serde_json::Error) -> Error {
    let cause = cause(error);
    if cause.contains("out of range") || cause.contains("null") {
        return Error::new("non_finite", format!("`{name}[{index}]`: {cause}; every number must be finite"));
    }
    Error::invalid_field(format!("`{name}[{index}]`: {cause}"))
}

#[derive(Default)]
struct Rows {
    values: Vec<f64>,
    count: usize,
    width: usize,
    odd_width: Option<usize>,
}

impl<'de> Visitor<'de> for &mut Rows {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list with one row a sample")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut rows: A) -> std::result::Result<(), A::Error> {
        while rows.next_element_seed(Row(&mut self.values))?.is_some() {
            let width = self.values.len() - self.count * self.width;
            if self.count > 0 && width != self.width {
                self.odd_width = Some(width);
                return Err(serde::de::Error::custom("ragged"));
            }
            (self.width, self.count) = (width, self.count + 1);
        }
        Ok(())
    }
}

struct Row<'a>(&'a mut Vec<f64>);

impl<'de> DeserializeSeed<'de> for Row<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> std::result::Result<(), D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Row<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list of numbers")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> std::result::Result<(), A::Error> {
        while let Some(value) = values.next_element()? {
            self.0.push(value);
        }
        Ok(())
    }
}
