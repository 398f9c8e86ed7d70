//! JSON by columns: an object with a named list for each.

use std::fmt;

use serde::de::{Deserializer, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::ingest::error::{Error, Result, excerpt};
use crate::ingest::json::Object;
use crate::ingest::options::Limits;
use crate::ingest::room::Room;
use crate::ingest::sheet::{self, Row, Sheet};
use crate::ingest::table::{Cell, Column, ColumnBuilder, Table};

/// The lists that are not empty, all of one length. `t` is the trajectory's field of that name, which
/// becomes one more.
pub fn lists(columns: &RawValue, t: Option<&RawValue>, limits: &Limits) -> Result<Vec<Column>> {
    let object =
        Object::parse(columns.get()).map_err(|error| Error::invalid_field(format!("`columns`: {error}")))?;
    let mut lists = Vec::new();
    for (name, raw) in object.entries().chain(t.map(|t| ("t", t))) {
        let list = serde_json::Deserializer::from_str(raw.get()).deserialize_seq(List).map_err(|_| {
            Error::invalid_field(format!(
                "`columns.{}` must be a list with one value a sample",
                excerpt(name)
            ))
        })?;
        limits.check_samples(list.len())?;
        if list.len() > 0 {
            lists.push(list.finish(Some(name.to_owned())));
        }
    }
    check_lengths(&lists)?;
    Ok(lists)
}

fn check_lengths(lists: &[Column]) -> Result<()> {
    let first = lists.first().ok_or_else(|| Error::new("too_few_samples", "`columns` holds no samples"))?;
    let Some(other) = lists.iter().find(|list| list.len() != first.len()) else { return Ok(()) };
    let detail = format!(
        "`columns.{}` has {} samples, but `columns.{}` has {}; they must match",
        excerpt(other.label()),
        other.len(),
        excerpt(first.label()),
        first.len()
    );
    Err(Error::new("length_mismatch", detail))
}

/// Lists that a program copied from a sheet may begin with units or end in a footer, so they are read as one.
pub fn table(lists: &[Column], room: &mut Room) -> Result<Table> {
    let names: Vec<String> = lists.iter().map(|list| Cell::tidy(list.label()).into_owned()).collect();
    sheet::read(&Rows { names: &names, lists, line: 0 }, Some(1), room)
}

/// The lists side by side, below their names.
#[derive(Clone)]
struct Rows<'a> {
    names: &'a [String],
    lists: &'a [Column],
    /// Of the last row read.
    line: usize,
}

impl<'a> Sheet<'a> for Rows<'a> {
    const ROW_END: &'static str = "\t\n";

    fn read(&mut self, row: &mut Row<'a>) -> bool {
        row.cells.clear();
        match self.line.checked_sub(1) {
            None => row.cells.extend(self.names.iter().map(|name| Cell::Text(name))),
            Some(sample) if self.lists.iter().any(|list| sample < list.len()) => {
                row.cells.extend(self.lists.iter().map(|list| list.cell(sample)));
            }
            Some(_) => return false,
        }
        self.line += 1;
        row.line = self.line;
        true
    }
}

struct List;

impl<'de> Visitor<'de> for List {
    type Value = ColumnBuilder;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> std::result::Result<ColumnBuilder, A::Error> {
        let mut list = ColumnBuilder::default();
        while let Some(raw) = values.next_element::<&RawValue>()?.map(RawValue::get) {
            match raw.parse::<f64>() {
                Ok(number) if number.is_finite() => list.push(Cell::Number(number)),
                _ if raw.starts_with(['[', '{']) => return Err(serde::de::Error::custom("nested")),
                _ if matches!(raw, "null" | "\"\"") => list.push(Cell::Text("null")),
                _ => {
                    let text = serde_json::from_str(raw).unwrap_or_else(|_| raw.to_owned());
                    list.push(Cell::Text(&Cell::tidy(&text)));
                }
            }
        }
        Ok(list)
    }
}
