//! Notices a second table among the lines that are taken for titles or a footer, whatever its columns.

use std::collections::HashSet;

use plumbline_runs::{Warning, WarningCode};

use super::frame::Frame;
use super::row::Row;
use crate::table::Kind;
use crate::table::words::{folded, hints_at_time, is_index_name, is_time_name, name_and_unit};

/// Fewer rows are settings or results, even below the name of a signal.
const FEWEST_ROWS_OF_A_SIGNAL: usize = 5;
/// The same below any other names, or none.
const FEWEST_ROWS: usize = 24;

#[derive(Default)]
pub struct OtherTableFinder<'a> {
    before: Option<Row<'a>>,
    /// Whether the text above the present block names one of the frame's signals.
    names_a_signal: bool,
    /// The first line of the present block of samples, and their number.
    block: Option<(usize, usize)>,
    /// The same for the first block that is a table.
    found: Option<(usize, usize)>,
}

impl<'a> OtherTableFinder<'a> {
    pub fn look_at(&mut self, row: &Row<'a>, frame: &Frame) {
        if row.is_comment() {
            return;
        }
        if self.is_sample(row) {
            let (first, rows) = self.block.get_or_insert((row.line, 0));
            *rows += 1;
            let fewest = if self.names_a_signal { FEWEST_ROWS_OF_A_SIGNAL } else { FEWEST_ROWS };
            if *rows >= fewest && self.found.is_none_or(|(line, _)| line == *first) {
                self.found = self.block;
            }
        } else if row.cells.iter().all(|cell| !cell.kind().is_value()) {
            // A row of units may stand below the names.
            let goes_on = self.block.take().is_none() && self.names_a_signal;
            self.names_a_signal = goes_on || names_a_signal(row, frame);
        }
        self.before = Some(row.clone());
    }

    /// It begins with a value, or with the same text as the row before. A setting begins with a label of its own.
    fn is_sample(&self, row: &Row) -> bool {
        let repeats_lead = self.before.as_ref().is_some_and(|before| before.lead() == row.lead());
        row.cells.iter().any(|cell| cell.kind().is_value())
            && (row.lead().kind() != Kind::Text || repeats_lead)
    }

    pub fn warning(&self) -> Option<Warning> {
        let (line, rows) = self.found?;
        let message = format!(
            "a second table of {rows} rows, from line {line} on, is left out (`header=` says which line names the columns)"
        );
        Some(Warning::new(WarningCode::LinesDropped, message))
    }
}

pub fn names_a_signal(row: &Row, frame: &Frame) -> bool {
    let labels = frame.shape.columns().filter_map(|column| frame.header.names.get(column));
    let is_axis = |name: &str| is_time_name(name) || hints_at_time(name) || is_index_name(name);
    let mut signals =
        labels.map(|label| name_and_unit(label).0).filter(|name| !name.is_empty() && !is_axis(name));
    let names: HashSet<String> = row.cells.iter().map(|cell| folded(name_and_unit(cell.text()).0)).collect();
    signals.any(|signal| names.contains(&folded(signal)))
}
