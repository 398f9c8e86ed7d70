//! A sheet of typed cells, of which only the filled ones are kept, as workbooks have it.

use super::row::{Row, Sheet};
use crate::table::{Cell, Moment, Strings};

/// For the limits, a number or a moment counts as text of this length.
const VALUE_BYTES: usize = 3;

#[derive(Default)]
pub struct SparseSheet {
    /// Row by row.
    entries: Vec<Entry>,
    moments: Vec<Moment>,
    texts: Strings,
    /// The last column of the widest row.
    last_column: u32,
    bytes: usize,
}

struct Entry {
    row: u32,
    column: u32,
    value: StoredCell,
}

/// What is larger than a number is kept apart, so that entries stay small.
enum StoredCell {
    Number(f64),
    Moment(usize),
    Text(usize),
}

impl SparseSheet {
    /// The row and column of the last cell, from 0.
    pub fn end(&self) -> (u32, u32) {
        self.entries.last().map_or((0, 0), |entry| (entry.row, entry.column))
    }

    /// About its size as delimited text, in which empty cells and rows count too.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn is_single_row(&self) -> bool {
        self.entries.first().is_none_or(|first| first.row == self.end().0)
    }

    /// No cell may lie before `end`.
    pub fn push(&mut self, row: u32, column: u32, cell: Cell) {
        let (last_row, last_column) = self.end();
        let separators = match row - last_row {
            0 => (column - last_column) as usize,
            rows => rows as usize + (self.last_column - last_column + column) as usize,
        };
        let (value, bytes) = match cell {
            Cell::Number(number) => (StoredCell::Number(number), VALUE_BYTES),
            Cell::Moment(moment) => {
                self.moments.push(moment);
                (StoredCell::Moment(self.moments.len() - 1), VALUE_BYTES)
            }
            Cell::Text(text) => {
                self.texts.push(text);
                (StoredCell::Text(self.texts.len() - 1), text.len() + 2)
            }
        };
        self.entries.push(Entry { row, column, value });
        self.last_column = self.last_column.max(column);
        self.bytes += separators + bytes;
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        self.entries.iter().map(|entry| self.cell(entry))
    }

    /// The filled cells of the last row above `row` that reaches as far right as any before it.
    pub fn widest_row_above(&self, row: u32) -> Vec<(u32, String)> {
        let above = &self.entries[..self.entries.partition_point(|entry| entry.row < row)];
        let widest = above.chunk_by(|a, b| a.row == b.row).max_by_key(|row| row[row.len() - 1].column);
        let spelled = |entry: &Entry| (entry.column, self.cell(entry).spelled().into_owned());
        widest.unwrap_or_default().iter().map(spelled).collect()
    }

    pub fn rows(&self) -> impl Sheet<'_> {
        Rows { sheet: self, rest: &self.entries, line: 0, width: 1 }
    }

    fn cell(&self, entry: &Entry) -> Cell<'_> {
        match entry.value {
            StoredCell::Number(number) => Cell::Number(number),
            StoredCell::Moment(place) => Cell::Moment(self.moments[place]),
            StoredCell::Text(place) => Cell::Text(self.texts.get(place).unwrap_or_default()),
        }
    }
}

#[derive(Clone)]
struct Rows<'a> {
    sheet: &'a SparseSheet,
    rest: &'a [Entry],
    /// Of the last row read.
    line: usize,
    /// Rows are as wide as the widest so far, so that empty cells at their end do not cut them short.
    width: usize,
}

impl<'a> Sheet<'a> for Rows<'a> {
    fn read(&mut self, row: &mut Row<'a>) -> bool {
        if self.rest.is_empty() {
            return false;
        }
        let length = self.rest.iter().take_while(|entry| entry.row as usize == self.line).count();
        let (entries, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.line += 1;
        row.line = self.line;
        row.cells.clear();
        if let Some(last) = entries.last() {
            self.width = self.width.max(last.column as usize + 1);
            row.cells.resize(self.width, Cell::EMPTY);
        }
        for entry in entries {
            row.cells[entry.column as usize] = self.sheet.cell(entry);
        }
        if let [only] = &mut row.cells[..]
            && only.is_empty()
        {
            *only = Row::LONE_MISSING;
        }
        true
    }
}
