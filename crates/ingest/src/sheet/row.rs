//! A sheet, as rows of cells.

use std::borrow::Cow;

use crate::options::Separator;
use crate::table::number::is_missing;
use crate::table::words::is_fault_word;
use crate::table::{Cell, Kind, tidy_name};

/// More than a message quotes.
const BEGINNING_BYTES: usize = 200;

/// A position on a sheet. A clone reads on from the same row.
pub trait Sheet<'a>: Clone {
    /// What ends a row when the sheet is quoted in a message.
    const ROW_END: &'static str = "\n";

    /// Fills in the next row, which may be blank. False at the end.
    fn read(&mut self, row: &mut Row<'a>) -> bool;

    /// What cut a line of text into cells.
    fn separator(&self) -> Option<Separator> {
        None
    }

    /// A row as the names of the columns of `first`, the first row of data.
    fn names_in(&self, row: &Row, _first: &Row) -> Vec<String> {
        row.names()
    }

    /// The first cells, for a message.
    fn beginning(&self) -> String {
        let (mut rows, mut row, mut text) = (self.clone(), Row::default(), String::new());
        while text.len() < BEGINNING_BYTES && rows.read(&mut row) {
            if !text.is_empty() || !row.is_blank() {
                text += &row.cells.iter().map(|cell| quoted(*cell)).collect::<Vec<_>>().join("\t");
                text += Self::ROW_END;
            }
        }
        text.trim_end_matches('\n').to_owned()
    }
}

fn quoted(cell: Cell) -> String {
    if cell.text().is_empty() { cell.spelled().into_owned() } else { format!("\"{}\"", cell.text()) }
}

#[derive(Clone, Default)]
pub struct Row<'a> {
    /// From 1.
    pub line: usize,
    /// The whole line, if the cells were cut from one. Quotes inside them are then still doubled.
    pub text: Option<&'a str>,
    /// Trimmed. At most one more than `MAX_COLUMNS`.
    pub cells: Vec<Cell<'a>>,
}

impl<'a> Row<'a> {
    /// In a table of one column, an empty string is a missing value and not a blank row.
    pub const LONE_MISSING: Cell<'static> = Cell::Text("null");

    pub fn cell(&self, column: usize) -> Cell<'a> {
        self.cells.get(column).copied().unwrap_or(Cell::EMPTY)
    }

    /// The first cell that is not empty.
    pub fn lead(&self) -> Cell<'a> {
        self.cells.iter().copied().find(|cell| !cell.is_empty()).unwrap_or(Cell::EMPTY)
    }

    pub fn is_blank(&self) -> bool {
        self.lead().is_empty()
    }

    pub fn is_comment(&self) -> bool {
        self.text.and_then(uncommented).is_some()
            && !is_missing(self.cell(0).text())
            && !self.is_indented_mark()
    }

    /// A `#` or `%` that has a later column to itself is that column's name or unit.
    fn is_indented_mark(&self) -> bool {
        self.cell(0).is_empty() && ["#", "%"].contains(&self.lead().text())
    }

    /// Whether it has words of its own in that column. An instrument's word for a fault is known, or repeats.
    pub fn has_label_in(&self, column: usize, before: &Row) -> bool {
        let cell = self.cell(column);
        cell.text().matches(char::is_alphabetic).nth(1).is_some()
            && cell.kind() == Kind::Text
            && cell != before.cell(column)
            && !is_fault_word(cell.text())
    }

    pub fn may_have_doubled_quotes(&self) -> bool {
        self.text.is_some_and(|text| text.contains('"'))
    }

    /// A cell's text with single quotes.
    pub fn unescaped(&self, column: usize) -> Cow<'a, str> {
        let text = self.cell(column).spelled();
        if self.text.is_some() && text.contains("\"\"") { text.replace("\"\"", "\"").into() } else { text }
    }

    pub fn names(&self) -> Vec<String> {
        (0..self.cells.len()).map(|column| tidy_name(&self.unescaped(column))).collect()
    }
}

/// A comment without its mark.
pub fn uncommented(line: &str) -> Option<&str> {
    ["#", "%", "//", "!"].into_iter().find_map(|mark| line.trim_start().strip_prefix(mark))
}
