//! Finds the time between samples in the text above and beside a table.

use plumbline_runs::{Error, ErrorCode, Result};

use super::frame::Frame;
use super::row::{Row, Sheet, uncommented};
use crate::options::Decimal;
use crate::table::number::{self, DecimalStyle};
use crate::table::words::{hertz_in, is_increment_key, is_rate_key, name_and_unit, seconds_in, unbracketed};
use crate::table::{Cell, Kind, StatedInterval};

/// Settings may stand beside this many rows of data.
const ROWS_WITH_SETTINGS: usize = 30;
const MOST_PHRASES: usize = 64;
const LONGEST_KEY: usize = 40;

/// A key, its value, and the cell after that, which may hold the unit.
struct Setting<'a> {
    key: &'a str,
    value: Cell<'a>,
    beside: &'a str,
}

pub fn find<'a>(sheet: &impl Sheet<'a>, frame: &Frame<'a>) -> Result<Option<StatedInterval>> {
    let first_rows = first_rows(sheet, frame);
    let rows: Vec<&Row> = frame.preamble.iter().chain(&first_rows).collect();
    for (place, row) in rows.iter().enumerate() {
        let below = rows.get(place + 1).copied();
        for setting in assignments(row).into_iter().chain(neighbours(row, below, frame)) {
            if let Some(seconds) = setting.seconds(row.line)? {
                return Ok(Some(StatedInterval { seconds, origin: format!("line {}", row.line) }));
            }
        }
    }
    Ok(None)
}

fn first_rows<'a>(sheet: &impl Sheet<'a>, frame: &Frame<'a>) -> Vec<Row<'a>> {
    let (mut data, mut row, mut rows) = (frame.data(sheet), Row::default(), Vec::new());
    while rows.len() < ROWS_WITH_SETTINGS && data.read(&mut row) {
        rows.push(row.clone());
    }
    rows
}

/// Each `key: value` or `key = value` that names an increment.
fn assignments<'a>(row: &Row<'a>) -> Vec<Setting<'a>> {
    // Taken from the whole line, since the separator may be a space or the decimal comma.
    let texts: Vec<&str> = match row.text {
        Some(line) => vec![uncommented(line).unwrap_or(line)],
        None => row.cells.iter().map(|cell| cell.text()).collect(),
    };
    texts
        .into_iter()
        .flat_map(|text| text.split(['\t', ';']))
        .flat_map(|part| part.split(", "))
        .take(MOST_PHRASES)
        .filter_map(|phrase| phrase.split_once([':', '=']))
        .map(|(key, value)| Setting {
            key: key.trim_matches([' ', '"']),
            value: Cell::Text(value.trim_matches([' ', ',', '"'])),
            beside: "",
        })
        .filter(|setting| is_increment_key(setting.key))
        .collect()
}

/// Each cell that names an increment, with the value right of it and that below it.
fn neighbours<'a>(row: &Row<'a>, below: Option<&Row<'a>>, frame: &Frame) -> Vec<Setting<'a>> {
    let (is_header, is_alone) = (row.line == frame.header.line, row.cells.len() == 1);
    let below = below.filter(|below| !is_alone || below.line < frame.first.line);
    let mut settings = Vec::new();
    for (column, text) in row.cells.iter().map(|cell| cell.text()).enumerate() {
        let key = uncommented(text).unwrap_or(text).trim_end_matches([':', '=']).trim();
        if text.len() > LONGEST_KEY || !is_increment_key(key) {
            continue;
        }
        if !is_header {
            settings.push(Setting { key, value: row.cell(column + 1), beside: row.cell(column + 2).text() });
        }
        // Below the name of a column of values stands a sample.
        if (is_alone && !is_header) || !frame.shape.columns().any(|value_column| value_column == column) {
            settings.extend(below.map(|below| Setting { key, value: below.cell(column), beside: "" }));
        }
    }
    settings
}

impl Setting<'_> {
    /// `None` if its value is no increment.
    fn seconds(&self, line: usize) -> Result<Option<f64>> {
        let (name, key_unit) = name_and_unit(self.key);
        let doubt = |cause: &str| {
            let detail =
                format!("`{name}` in line {line} {cause}; give the seconds between samples as `dt=`");
            Error::new(ErrorCode::AmbiguousTable, detail)
        };
        let spelled = self.value.spelled();
        let digits = spelled.trim_end_matches(|c: char| !c.is_ascii_digit());
        let is_rate = is_rate_key(name);
        let decimal = match Kind::of_text(digits) {
            Kind::Number(DecimalStyle::Doubtful(_)) if is_rate => {
                return Err(doubt("has a mark that may be decimal or group thousands"));
            }
            Kind::Number(DecimalStyle::Doubtful(mark)) => mark,
            Kind::Number(_) => Decimal::Point,
            _ => return Ok(None),
        };
        let Some(value) = number::parse(digits, decimal).filter(|value| (1e-15..1e15).contains(value)) else {
            return Ok(None);
        };
        let units = [spelled[digits.len()..].trim(), key_unit, self.beside];
        match units.into_iter().find_map(|unit| in_seconds(value, unbracketed(unit))) {
            Some(seconds) => Ok(Some(seconds)),
            // Some makers call the interval a rate.
            None if is_rate && value < 1.0 => Err(doubt("has no unit, and may be a rate or an interval")),
            None => Ok(Some(if is_rate { 1.0 / value } else { value })),
        }
    }
}

fn in_seconds(value: f64, unit: &str) -> Option<f64> {
    let of_rate = || hertz_in(unit).map(|hertz| 1.0 / (value * hertz));
    seconds_in(unit).map(|seconds| value * seconds).or_else(of_rate)
}
