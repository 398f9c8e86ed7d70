//! The names and values that stand above a table, such as `Serial: K100`.

use super::frame::Frame;
use super::row::{Row, uncommented};
use crate::file_fields::HeaderFields;

const MOST_ROWS: usize = 500;
const LONGEST_LINE: usize = 1000;

/// Each line is read in both ways, since only a name that is asked for matters.
pub fn find(frame: &Frame) -> HeaderFields {
    let rows = frame.preamble.iter().filter(|row| row.line != frame.header.line).take(MOST_ROWS);
    rows.flat_map(|row| [assignment(row), neighbours(row)]).flatten().collect()
}

/// From the whole line, since the separator may be a space.
fn assignment(row: &Row) -> Option<(String, String)> {
    let line = row.text.unwrap_or(row.lead().text());
    let (name, value) = line.split_once([':', '=']).filter(|_| line.len() <= LONGEST_LINE)?;
    let value = value.split([';', '\t', ',']).map(bare).find(|part| !part.is_empty())?;
    Some((bare(name).to_owned(), value.to_owned()))
}

fn neighbours(row: &Row) -> Option<(String, String)> {
    let mut cells = row.cells.iter().filter(|cell| !cell.is_empty());
    let name = bare(cells.next()?.text()).trim_end_matches([':', '=']);
    Some((name.trim_end().to_owned(), cells.next()?.spelled().into_owned()))
}

fn bare(text: &str) -> &str {
    uncommented(text).unwrap_or(text).trim_matches([' ', '"'])
}
