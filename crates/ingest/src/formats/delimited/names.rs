//! Mends a row of names that does not split like the data below it.

use crate::sheet::Row;
use crate::table::tidy_name;
use crate::table::words::is_time_name;

const LONGEST_JOINED: usize = 100;

/// Where spaces separate the columns, a name may still hold some.
pub fn regrouped(line: &str, words: Vec<String>, first: &Row) -> Vec<String> {
    let widely_spaced: Vec<String> = line
        .split('\t')
        .flat_map(|part| part.split("  "))
        .map(|part| tidy_name(&part.replace("\"\"", "\"")))
        .filter(|name| !name.is_empty())
        .take(first.cells.len() + 1)
        .collect();
    if widely_spaced.len() == first.cells.len() { widely_spaced } else { joined(words, first) }
}

/// A unit in brackets belongs to the word before it, and so does the `Time` of `Date Time`.
fn joined(words: Vec<String>, first: &Row) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for word in words {
        let is_above_date_and_time = names.len().checked_sub(1).is_some_and(|column| {
            first.cell(column).text().contains(' ') && !names[column].contains(' ') && is_time_name(&word)
        });
        let continues = word.starts_with(['[', '(']) || is_above_date_and_time;
        match names.last_mut() {
            Some(name) if continues && name.len() < LONGEST_JOINED => *name = format!("{name} {word}"),
            _ => names.push(word),
        }
    }
    names
}

/// R leaves out the corner above its row names.
pub fn lacks_corner(names: &[String], row: &Row, first: &Row) -> bool {
    let begins_quoted = |row: &Row| row.text.is_some_and(|text| text.starts_with('"'));
    names.len() + 1 == first.cells.len()
        && begins_quoted(row)
        && begins_quoted(first)
        && first.cell(0).text() == "1"
}
