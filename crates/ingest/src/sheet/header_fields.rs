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
    let (name, rest) = line.split_once([':', '=']).filter(|_| line.len() <= LONGEST_LINE)?;
    // The cell that holds the name may be quoted, and hold the value too.
    let is_in_quotes = row.text.is_some() && name.matches('"').count() % 2 == 1;
    let (inside, after) = if is_in_quotes { until_quote(rest) } else { (String::new(), rest) };
    let after = after.trim_start_matches([';', '\t', ',', ' ']);
    let value = match after.strip_prefix('"') {
        _ if !inside.trim().is_empty() => inside,
        Some(quoted) => until_quote(quoted).0,
        None => after.split([';', '\t', ',']).next()?.to_owned(),
    };
    let name = bare(name).trim_matches('"').trim().replace("\"\"", "\"");
    Some((name, value.trim().to_owned()))
}

/// The text before the closing quote with its doubled quotes undone, and what follows that quote.
fn until_quote(mut text: &str) -> (String, &str) {
    let mut inside = String::new();
    loop {
        let (part, after) = text.split_once('"').unwrap_or((text, ""));
        inside += part;
        let Some(rest) = after.strip_prefix('"') else { return (inside, after) };
        inside.push('"');
        text = rest;
    }
}

fn neighbours(row: &Row) -> Option<(String, String)> {
    let mut cells = (0..row.cells.len()).map(|column| row.unescaped(column)).filter(|cell| !cell.is_empty());
    let name = bare(&cells.next()?).trim_end_matches([':', '=']).trim_end().to_owned();
    Some((name, cells.next()?.into_owned()))
}

fn bare(text: &str) -> &str {
    uncommented(text).unwrap_or(text).trim()
}
