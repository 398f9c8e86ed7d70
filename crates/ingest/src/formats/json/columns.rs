//! JSON by columns: an object with a named list for each.

use std::collections::HashMap;
use std::fmt;

use serde::de::{Deserializer, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::formats::prelude::*;
use crate::options::SizeLimits;
use crate::sheet::{self, Row, Sheet};
use crate::table::{Cell, ColumnBuilder, Kind};

/// The lists that are not empty, all of one length. A message puts `prefix` before their names.
pub fn lists<'a>(
    entries: impl Iterator<Item = (&'a str, &'a RawValue)>,
    prefix: &str,
    limits: &SizeLimits,
) -> Result<Vec<Column>> {
    let mut lists = Vec::new();
    for (name, json) in entries {
        let mut list = ColumnBuilder::default();
        extend(&mut list, json).ok_or_else(|| {
            Error::invalid_field(format!(
                "`{prefix}{}` must be a list with one value a sample",
                excerpt(name)
            ))
        })?;
        limits.check_samples(list.len())?;
        if list.len() > 0 {
            lists.push(list.finish(Some(name.to_owned())));
        }
    }
    check_lengths(&lists, prefix)?;
    Ok(lists)
}

fn check_lengths(lists: &[Column], prefix: &str) -> Result<()> {
    let first =
        lists.first().ok_or_else(|| Error::new(ErrorCode::TooFewSamples, "`columns` holds no samples"))?;
    let Some(other) = lists.iter().find(|list| list.len() != first.len()) else { return Ok(()) };
    let detail = format!(
        "`{prefix}{}` has {} samples, but `{prefix}{}` has {}; they must match",
        excerpt(other.label()),
        other.len(),
        excerpt(first.label()),
        first.len()
    );
    Err(Error::new(ErrorCode::LengthMismatch, detail))
}

/// What follows a list's bracket, or `None` for anything else.
pub fn list_content(json: &RawValue) -> Option<&str> {
    json.get().strip_prefix('[').map(str::trim_start)
}

/// Judged by its first item.
pub fn is_flat_list(json: &RawValue) -> bool {
    list_content(json).is_some_and(|items| !items.starts_with(['[', '{', ']']))
}

/// Judged by its first item that is not missing.
pub fn holds_numbers(json: &RawValue) -> bool {
    let items = list_content(json).into_iter().flat_map(|items| items.split(','));
    let first = items.map(str::trim).find(|item| !matches!(*item, "null" | "\"NaN\""));
    first.is_some_and(|first| first.starts_with(|c: char| c.is_ascii_digit() || "-tf".contains(c)))
}

/// Judged by its first item.
pub fn holds_quoted_numbers(json: &RawValue) -> bool {
    let first = list_content(json).and_then(|items| items.strip_prefix('"')?.split_once('"'));
    first.is_some_and(|(text, _)| matches!(Kind::of_text(text), Kind::Number(_)))
}

/// `None` unless `json` is a flat list.
pub fn extend(list: &mut ColumnBuilder, json: &RawValue) -> Option<()> {
    serde_json::Deserializer::from_str(json.get()).deserialize_seq(List(list)).ok()
}

/// `json` is neither a list nor an object.
pub fn push(list: &mut ColumnBuilder, json: &str) {
    match json.parse::<f64>() {
        Ok(number) if number.is_finite() => list.push(Cell::Number(number)),
        _ if matches!(json, "null" | "\"\"") => list.push(Cell::Text("null")),
        _ => {
            let text = serde_json::from_str(json).unwrap_or_else(|_| json.to_owned());
            list.push(Cell::Text(&Cell::tidy(&text)));
        }
    }
}

/// Columns that grow by name, in the order in which the names first appear.
#[derive(Default)]
pub struct NamedLists {
    lists: Vec<(String, ColumnBuilder)>,
    places: HashMap<String, usize>,
}

impl NamedLists {
    /// The list of that name, with missing values up to `row`.
    pub fn at(&mut self, name: &str, row: usize, budget: &mut ReadBudget) -> Result<&mut ColumnBuilder> {
        let place = self.places.get(name).copied().unwrap_or(self.lists.len());
        if place == MAX_COLUMNS {
            return Err(too_many_columns());
        }
        if place == self.lists.len() {
            self.places.insert(name.to_owned(), place);
            self.lists.push((name.to_owned(), ColumnBuilder::default()));
        }
        let list = &mut self.lists[place].1;
        if list.len() > row {
            return Err(Error::new(
                ErrorCode::DuplicateName,
                format!("`{}` appears twice in one object", excerpt(name)),
            ));
        }
        budget.take_cells(row - list.len())?;
        (list.len()..row).for_each(|_| push(list, "null"));
        Ok(list)
    }

    pub fn finish(self) -> Vec<Column> {
        self.lists.into_iter().map(|(name, list)| list.finish(Some(name))).collect()
    }
}

/// Lists that a program copied from a sheet may begin with units or end in a footer, so they are read as one.
pub fn table(lists: &[Column], budget: &mut ReadBudget) -> Result<Table> {
    let names: Vec<String> = lists.iter().map(|list| Cell::tidy(list.label()).into_owned()).collect();
    let rows = lists.iter().map(Column::len).max().unwrap_or(0);
    budget.take_empty_cells(lists.iter().map(|list| rows - list.len()).sum())?;
    let table = sheet::read(&Rows { names: &names, lists, line: 0 }, Some(1), budget)?;
    // Only a program writes `t`, and has made a mistake if that runs backwards.
    Ok(Table { must_be_in_order: names.iter().any(|name| name == "t"), ..table })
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

struct List<'a>(&'a mut ColumnBuilder);

impl<'de> Visitor<'de> for List<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> std::result::Result<(), A::Error> {
        while let Some(json) = values.next_element::<&RawValue>()?.map(RawValue::get) {
            if json.starts_with(['[', '{']) {
                return Err(serde::de::Error::custom("nested"));
            }
            push(self.0, json);
        }
        Ok(())
    }
}
