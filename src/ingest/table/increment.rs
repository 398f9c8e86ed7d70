//! The time between samples, where a file states it instead of listing times.

use super::cell::{Cell, number};
use super::frame::Frame;
use super::rows::{Row, uncommented};
use super::words::{folded, name_and_unit, seconds_in, unbracketed};
use crate::ingest::error::{Error, Result};
use crate::ingest::options::Decimal;

const INTERVALS: [&str; 22] = [
    "dt",
    "deltax",
    "deltat",
    "δt",
    "increment",
    "xincrement",
    "xinc",
    "tinc",
    "timeincrement",
    "interval",
    "sampleinterval",
    "samplinginterval",
    "timeinterval",
    "sampleperiod",
    "samplingperiod",
    "sampletime",
    "samplingtime",
    "timestep",
    "hresolution",
    "abtastintervall",
    "abtastzeit",
    "intervall",
];
const RATES: [&str; 9] = [
    "fs",
    "samplerate",
    "samplingrate",
    "samplefrequency",
    "samplingfrequency",
    "scanrate",
    "abtastrate",
    "abtastfrequenz",
    "messrate",
];

pub struct Increment {
    pub seconds: f64,
    pub line: usize,
}

pub fn is_increment_key(cell: &str) -> bool {
    let key = folded(name_and_unit(cell).0);
    INTERVALS.contains(&&*key) || RATES.contains(&&*key)
}

/// Looks above the data and beside its first rows, for `key: value`, or a value right of or below its key.
pub fn find(frame: &Frame, text: &str) -> Result<Option<Increment>> {
    let (mut rows, mut row, mut all) = (frame.data(text), frame.first.clone(), frame.preamble.clone());
    while all.len() < frame.preamble.len() + 30 && rows.read(&mut row) {
        all.push(row.clone());
    }
    for (place, row) in all.iter().enumerate() {
        let line = uncommented(row.text).unwrap_or(row.text);
        // Taken from the whole line, since the separator may be a space or the decimal comma.
        let assigned = line
            .split(['\t', ';'])
            .flat_map(|part| part.split(", "))
            .take(64)
            .filter_map(|part| part.split_once([':', '=']));
        let mut pairs: Vec<(&str, &str, &str)> = assigned
            .map(|(key, value)| (key.trim_matches([' ', '"']), value.trim_matches([' ', ',', '"']), ""))
            .collect();
        for (column, cell) in row.cells.iter().enumerate().filter(|(_, cell)| cell.len() <= 40) {
            let key = uncommented(cell).unwrap_or(cell).trim_end_matches([':', '=']).trim();
            if row.line != frame.header.line {
                pairs.push((key, row.cell(column + 1), row.cell(column + 2)));
            }
            if row.cells.len() == 1 && row.line != frame.header.line
                || frame.shape.values.iter().all(|(value, _)| *value != column)
            {
                let is_apart = |below: &&Row| row.cells.len() > 1 || below.line < frame.first.line;
                pairs.extend(all.get(place + 1).filter(is_apart).map(|below| (key, below.cell(column), "")));
            }
        }
        for (key, value, beside) in pairs.into_iter().filter(|(key, ..)| is_increment_key(key)) {
            if let Some(seconds) = seconds(key, value, beside, row.line)? {
                return Ok(Some(Increment { seconds, line: row.line }));
            }
        }
    }
    Ok(None)
}

fn seconds(key: &str, value: &str, beside: &str, line: usize) -> Result<Option<f64>> {
    let digits = value.trim_end_matches(|c: char| !c.is_ascii_digit());
    let (name, key_unit) = name_and_unit(key);
    let unit = [value[digits.len()..].trim(), key_unit, beside]
        .into_iter()
        .map(unbracketed)
        .find(|unit| seconds_in(unit).or(hertz_in(unit)).is_some());
    let doubt = |cause: &str| {
        Error::new(
            "ambiguous_table",
            format!("`{name}` in line {line} {cause}; give the seconds between samples as `dt=`"),
        )
    };
    let is_rate = RATES.contains(&&*folded(name));
    let decimal = match Cell::of(digits) {
        Cell::Number(super::cell::Style::Doubtful(_)) if is_rate => {
            return Err(doubt("has a mark that may be decimal or group thousands"));
        }
        Cell::Number(super::cell::Style::Doubtful(mark)) => mark,
        Cell::Number(_) => Decimal::Point,
        _ => return Ok(None),
    };
    let Some(value) = number(digits, decimal).filter(|value| (1e-15..1e15).contains(value)) else {
        return Ok(None);
    };
    match (unit.and_then(seconds_in), unit.and_then(hertz_in)) {
        (Some(seconds), _) => Ok(Some(value * seconds)),
        (_, Some(hertz)) => Ok(Some(1.0 / (value * hertz))),
        // Some makers call the interval a rate.
        _ if is_rate && value < 1.0 => Err(doubt("has no unit, and may be a rate or an interval")),
        _ => Ok(Some(if is_rate { 1.0 / value } else { value })),
    }
}

fn hertz_in(unit: &str) -> Option<f64> {
    let prefix = ["hz", "sa/s", "s/s", "sps", "samples/s", "1/s"].into_iter().find_map(|base| {
        let (prefix, rest) = unit.split_at_checked(unit.len().checked_sub(base.len())?)?;
        rest.eq_ignore_ascii_case(base).then_some(prefix)
    })?;
    [("", 1.0), ("k", 1e3), ("K", 1e3), ("M", 1e6), ("G", 1e9)]
        .into_iter()
        .find(|(name, _)| *name == prefix)
        .map(|(_, hertz)| hertz)
}
