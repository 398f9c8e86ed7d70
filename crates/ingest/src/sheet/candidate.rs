//! A row above the data, judged as the columns' names or units.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::row::{Row, Sheet};
use super::shape::RowShape;
use crate::options::Separator;
use crate::table::Kind;
use crate::table::words::{hints_at_time, is_increment_key, is_time_name, is_unit, unbracketed};

pub struct HeaderCandidate<'s> {
    pub line: usize,
    pub cells: Vec<String>,
    pub is_comment: bool,
    /// Where spaces separate the cells, only their number shows that they stand above the columns.
    is_aligned: bool,
    shape: &'s RowShape,
}

impl<'s> HeaderCandidate<'s> {
    pub fn of<'a>(sheet: &impl Sheet<'a>, row: &Row, first: &Row, shape: &'s RowShape) -> Self {
        let cells = sheet.names_in(row, first);
        let is_aligned = sheet.separator() != Some(Separator::Space) || cells.len() == first.cells.len();
        Self { line: row.line, cells, is_comment: row.is_comment(), is_aligned, shape }
    }

    /// Its filled cells above the columns of values.
    fn over_values(&self) -> impl Iterator<Item = &String> {
        self.shape.columns().filter_map(|column| self.cells.get(column)).filter(|cell| !cell.is_empty())
    }

    /// Whether it has a cell above most columns of values, unlike a title.
    pub fn spans(&self) -> bool {
        let (filled, columns) = (self.over_values().count(), self.shape.count());
        let lacks_only_corner = filled + 1 == columns && self.cells.first().is_some_and(String::is_empty);
        self.cells.len() >= self.shape.width()
            && self.is_aligned
            && (2 * filled > columns || (lacks_only_corner && filled > 0))
    }

    /// Unlike `Operator:,Smith` or `dt,0.01`.
    pub fn may_name(&self) -> bool {
        let cells = || self.cells.iter().take(self.shape.width());
        let has_name = cells().any(|cell| cell.is_empty() || (is_word(cell) && !is_setting(cell)));
        let is_lone_comment = self.is_comment && self.cells.len() == 1;
        let has_key = cells().any(|cell| is_key(cell) || (is_lone_comment && cell.contains(':')));
        let has_measurement = self.over_values().any(|cell| !is_word(cell) && cell.parse::<u16>().is_err());
        let is_increment = !self.over_values().all(|cell| is_word(cell)) && is_increment_key(&self.cells[0]);
        has_name && !has_key && !has_measurement && !is_increment
    }

    pub fn is_units(&self) -> bool {
        let units = self.over_values().filter(|cell| is_unit(cell) || unbracketed(cell).len() < cell.len());
        2 * units.count() > self.over_values().count()
    }

    /// Good names are words, differ from one another and leave no column out.
    pub fn merit(&self) -> impl Ord + use<> {
        let names: HashSet<&String> = self.over_values().collect();
        let filled = self.over_values().count();
        let are_words = names.iter().all(|name| !Kind::of_text(name).is_value());
        (are_words, names.len() == filled, filled == self.shape.count())
    }

    /// Among several rows of words, that of the names mentions time and has few units or settings. With
    /// two columns, any line of a preamble would compete.
    pub fn wording(&self) -> impl Ord + use<> {
        let mentions_time = self.over_values().any(|cell| hints_at_time(cell) || is_time_name(cell));
        let foreign = self.over_values().filter(|cell| is_unit(cell) || cell.contains('=')).count();
        (self.shape.count() > 2).then_some((mentions_time, Reverse(foreign)))
    }
}

fn is_word(cell: &str) -> bool {
    matches!(Kind::of_text(cell), Kind::Text | Kind::Missing)
}

fn is_key(cell: &str) -> bool {
    cell.ends_with([':', '='])
}

fn is_setting(cell: &str) -> bool {
    is_key(cell) || cell.contains(" = ") || cell.contains(": ")
}
