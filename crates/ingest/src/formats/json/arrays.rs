//! JSON arrays of samples, read straight into flat storage. A missing value becomes NaN.

use std::fmt;

use plumbline_runs::{DECIMAL_COMMAS, Error, ErrorCode, Matrix, Result};
use serde::de::{DeserializeSeed, Deserializer, SeqAccess, Unexpected, Visitor};
use serde_json::value::RawValue;

use crate::json::cause;
use crate::table::{Cell, Moment};

/// A list of rows of equal length, each of which becomes a column. A flat list is one signal.
pub fn rows(name: &str, json: &RawValue) -> Result<Matrix> {
    if has_decimal_commas(json.get()) {
        return Err(Error::new(ErrorCode::DecimalCommas, format!("in `{name}`, {DECIMAL_COMMAS}")));
    }
    let first = json.get().strip_prefix('[').map(str::trim_start);
    if first.is_some_and(|first| !first.starts_with(['[', ']'])) {
        let values = list(name, json)?;
        return Ok(Matrix::from_columns(1, values.len(), values));
    }
    let mut rows = Rows::default();
    let outcome = serde_json::Deserializer::from_str(json.get()).deserialize_seq(&mut rows);
    match (outcome, rows.odd_width) {
        (Ok(()), _) => Ok(Matrix::from_columns(rows.width, rows.count, rows.values)),
        (Err(_), Some(odd)) => {
            let hint = if json.get().contains('.') {
                ""
            } else {
                ", and decimal points in place of any decimal commas"
            };
            let detail = format!(
                "`{name}[{}]` has {odd} values, but `{name}[0]` has {}; every row needs one value a signal{hint}",
                rows.count, rows.width
            );
            Err(Error::new(ErrorCode::RaggedRows, detail))
        }
        (Err(error), None) => Err(refusal(name, rows.count, &error)),
    }
}

fn list(name: &str, json: &RawValue) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    match Row(&mut values).deserialize(&mut serde_json::Deserializer::from_str(json.get())) {
        Ok(()) => Ok(values),
        Err(error) => Err(refusal(name, values.len(), &error)),
    }
}

/// Numbers, or dates and clock times, which become seconds since the first.
pub fn times(json: &RawValue) -> Result<Vec<f64>> {
    list("t", json).or_else(|error| seconds_since_first(json).ok_or(error))
}

fn seconds_since_first(json: &RawValue) -> Option<Vec<f64>> {
    let stamps: Vec<&str> = serde_json::from_str(json.get()).ok()?;
    let first = Moment::parse(stamps.first()?, false)?;
    stamps.into_iter().map(|stamp| Some(Moment::parse(stamp, false)?.since(first))).collect()
}

/// As in `[1,5, 2,5]`: whole numbers, with a space after only some of the commas between them.
fn has_decimal_commas(json: &str) -> bool {
    let start = &json.as_bytes()[..json.len().min(256)];
    let comma_before = |next: fn(&[u8]) -> bool| {
        start.windows(4).any(|w| w[0].is_ascii_digit() && w[1] == b',' && next(&w[2..]))
    };
    !start.contains(&b'.')
        && comma_before(|next| next[0].is_ascii_digit())
        && comma_before(|next| next[0] == b' ' && (next[1].is_ascii_digit() || next[1] == b'-'))
}

fn refusal(name: &str, index: usize, error: &serde_json::Error) -> Error {
    let cause = cause(error);
    let code =
        if cause.contains("out of range") { ErrorCode::ValueTooLarge } else { ErrorCode::InvalidField };
    Error::new(code, format!("`{name}[{index}]`: {cause}"))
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
        while let Some(value) = values.next_element_seed(Number)? {
            self.0.push(value);
        }
        Ok(())
    }
}

struct Number;

impl<'de> DeserializeSeed<'de> for Number {
    type Value = f64;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> std::result::Result<f64, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl Visitor<'_> for Number {
    type Value = f64;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a number")
    }

    fn visit_f64<E>(self, value: f64) -> std::result::Result<f64, E> {
        Ok(value)
    }

    fn visit_i64<E>(self, value: i64) -> std::result::Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_u64<E>(self, value: u64) -> std::result::Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_unit<E>(self) -> std::result::Result<f64, E> {
        Ok(f64::NAN)
    }

    fn visit_str<E: serde::de::Error>(self, text: &str) -> std::result::Result<f64, E> {
        if Cell::Text(text).is_absent() {
            Ok(f64::NAN)
        } else {
            Err(E::invalid_type(Unexpected::Str(text), &self))
        }
    }
}
