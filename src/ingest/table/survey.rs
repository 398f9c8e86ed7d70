//! What each column holds, from one pass over the whole table.

use std::collections::HashMap;

use super::body::{self, Skipped};
use super::cell::{Cell, Style, number, quantity};
use super::frame::Frame;
use super::words::{hints_at_time, name_and_unit, time_unit_in};
use crate::ingest::error::{Error, Result, excerpt};
use crate::ingest::options::{Decimal, Separator};

/// Numbers in no more than the first rows of a column are settings written beside the data.
const METADATA_ROWS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    Numbers,
    Moments,
    Text,
    Empty,
    Metadata,
}

#[derive(Clone, Default)]
pub struct Column<'a> {
    /// Without its unit, and unlike any other. Empty if the header gives none.
    pub name: String,
    /// As the header has it.
    pub label: String,
    pub unit: String,
    /// Its first and last value.
    pub ends: (&'a str, &'a str),
    pub trend: Trend,
    /// The unit that its first number carries, and a line where another has a different one.
    suffix: Option<&'a str>,
    other_suffix: Option<usize>,
    values: usize,
    moments: usize,
    texts: usize,
    /// Text, and the values of a column that has only a few, may stop early.
    last_value_row: usize,
    last_text_row: usize,
    whole: usize,
    /// By `Decimal`.
    certain: [usize; 2],
    /// A line, its cell and the mark in it.
    doubtful: Option<(usize, &'a str, Decimal)>,
}

/// How a column moves. Only those that may be time or an index are followed.
#[derive(Clone, Default)]
pub struct Trend {
    last: Option<f64>,
    first_step: f64,
    greatest: f64,
    steps: usize,
    rising: usize,
    even: usize,
    by_one: usize,
}

impl Trend {
    fn add(&mut self, value: f64) {
        self.greatest = self.greatest.max(value);
        let Some(step) = self.last.replace(value).map(|last| value - last) else { return };
        if self.steps == 0 {
            self.first_step = step;
        }
        self.steps += 1;
        self.rising += usize::from(step > 0.0);
        self.even += usize::from(step > 0.0 && (step / self.first_step - 1.0).abs() < 0.02);
        self.by_one += usize::from(step == 1.0);
    }

    /// With room for restarts and gaps.
    fn mostly(&self, count: usize) -> bool {
        self.steps > 0 && 5 * count >= 4 * self.steps
    }

    /// Whether it steps like a spreadsheet's date: by a round number of seconds, written in days.
    pub fn may_count_days(&self) -> bool {
        let is_round = |value: f64| {
            format!("{value:.1e}").parse::<f64>().is_ok_and(|round| (round / value - 1.0).abs() < 1e-3)
        };
        self.last.is_some_and(|last| (36_000.0..60_000.0).contains(&last))
            && self.first_step < 0.1
            && !is_round(self.first_step)
            && is_round(self.first_step * 86_400.0)
    }

    /// Whether it keeps starting again below `limit`, like the milliseconds of a clock.
    pub fn wraps_below(&self, limit: f64) -> bool {
        self.rising < self.steps && self.greatest < limit
    }

    pub fn rises(&self) -> bool {
        self.mostly(self.rising)
    }

    pub fn rises_evenly(&self) -> bool {
        self.steps > 1 && self.mostly(self.even)
    }

    pub fn steps_by(&self, step: f64) -> bool {
        self.rises_evenly() && (self.first_step / step - 1.0).abs() < 0.02
    }

    pub fn counts(&self) -> bool {
        self.mostly(self.by_one)
    }
}

pub struct Survey<'a> {
    pub columns: Vec<Column<'a>>,
    pub rows: usize,
    pub skipped: Skipped,
    separator: Separator,
    /// The marks that some cell of the table leaves no doubt about.
    certain: [bool; 2],
}

impl<'a> Survey<'a> {
    pub fn of(frame: &Frame<'a>, text: &'a str) -> Result<Self> {
        let (mut columns, mut rows) = (vec![Column::default(); frame.header.names.len()], 0);
        let leading = frame.shape.values.get(2).map_or(usize::MAX, |(column, _)| *column);
        let timelike: Vec<bool> = frame
            .header
            .names
            .iter()
            .map(|name| hints_at_time(name) || time_unit_in(name).is_some())
            .collect();
        let skipped = body::walk(frame, text, |row, _| {
            rows += 1;
            if columns.len() < row.cells.len() {
                columns.resize(row.cells.len(), Column::default());
            }
            for (place, (cell, column)) in row.cells.iter().zip(&mut columns).enumerate() {
                column.add(cell, (rows, row.line), place < leading || timelike.get(place) == Some(&true));
            }
            Ok(())
        })?;
        name(&mut columns, frame);
        let certain = [0, 1].map(|mark| columns.iter().any(|column| column.certain[mark] > column.texts));
        Ok(Self { columns, rows, skipped, separator: frame.separator, certain })
    }

    pub fn content(&self, place: usize) -> Content {
        let column = &self.columns[place];
        let stops_early = |row: usize| row <= METADATA_ROWS && 2 * column.values < self.rows;
        let has_labels = place > 0
            && self.columns[place - 1].texts > 0
            && self.columns[place - 1].last_text_row <= METADATA_ROWS;
        match () {
            () if column.values + column.texts == 0 => Content::Empty,
            () if column.texts > column.values => Content::Text,
            () if stops_early(column.last_value_row)
                || (has_labels
                    && column.label.is_empty()
                    && column.last_value_row < self.rows.min(METADATA_ROWS)) =>
            {
                Content::Metadata
            }
            () if 2 * column.moments > column.values => Content::Moments,
            () => Content::Numbers,
        }
    }

    /// A column's decimal mark: by its own cells, else by the rest of the table.
    pub fn decimal(&self, place: usize, stated: Option<Decimal>) -> Result<Decimal> {
        let column = &self.columns[place];
        if let Some(line) = column.other_suffix {
            let detail = format!(
                "in line {line}, column {} has another unit than before; give all its numbers in one",
                place + 1
            );
            return Err(Error::new("not_a_number", detail));
        }
        let only = |certain: [bool; 2]| match certain {
            [true, false] => Some(Decimal::Point),
            [false, true] => Some(Decimal::Comma),
            _ => None,
        };
        let own = only(column.certain.map(|count| count > 0));
        let Some((line, cell, mark)) = column.doubtful else {
            return Ok(own.or(stated).unwrap_or(Decimal::Point));
        };
        // Thousands come with numbers below 1000, and a fixed three decimals do not.
        let is_fixed = column.whole == 0 && column.certain == [0, 0];
        let known = match (stated.or(own), only(self.certain), mark, self.separator) {
            (Some(known), ..) => Some(known),
            _ if column.certain != [0, 0] => None,
            (_, Some(table), ..) => Some(table),
            (_, _, Decimal::Point, separator) => {
                (is_fixed || separator != Separator::Semicolon).then_some(mark)
            }
            (_, _, Decimal::Comma, separator) => (is_fixed && separator != Separator::Comma).then_some(mark),
        };
        known.ok_or_else(|| {
            let detail = format!(
                "line {line} holds `{}`, whose mark may be decimal or group thousands; add `decimal=point` or `decimal=comma`",
                excerpt(cell)
            );
            Error::new("ambiguous_table", detail)
        })
    }

    /// Whether a column is read with a decimal comma.
    pub fn shows_comma(&self, place: usize, decimal: Decimal) -> bool {
        decimal == Decimal::Comma && self.columns[place].whole < self.columns[place].values
    }
}

impl<'a> Column<'a> {
    fn add(&mut self, text: &'a str, (row, line): (usize, usize), is_followed: bool) {
        match Cell::of(text) {
            Cell::Empty | Cell::Missing => return,
            Cell::Text => return (self.texts, self.last_text_row) = (self.texts + 1, row),
            Cell::Moment => self.moments += 1,
            Cell::Number(style) => {
                let suffix = if text.ends_with(|c: char| c.is_ascii_digit()) {
                    ""
                } else {
                    quantity(text).map_or("", |(_, unit)| unit)
                };
                if *self.suffix.get_or_insert(suffix) != suffix {
                    self.other_suffix.get_or_insert(line);
                }
                match style {
                    Style::Whole => self.whole += 1,
                    Style::Certain(mark) => self.certain[mark as usize] += 1,
                    Style::Doubtful(mark) => drop(self.doubtful.get_or_insert((line, text, mark))),
                }
                let has_commas = self.certain[Decimal::Comma as usize] > 0
                    || (self.certain == [0, 0] && text.contains(','));
                let value = is_followed
                    .then(|| number(text, if has_commas { Decimal::Comma } else { Decimal::Point }));
                value.flatten().into_iter().for_each(|value| self.trend.add(value));
            }
        }
        self.ends = (if self.values == 0 { text } else { self.ends.0 }, text);
        (self.values, self.last_value_row) = (self.values + 1, row);
    }
}

/// Columns that differ only in their units keep them in their names, and true twins are numbered.
fn name(columns: &mut [Column], frame: &Frame) {
    let labels = &frame.header.names;
    let mut bare = HashMap::<&str, usize>::new();
    labels.iter().for_each(|label| *bare.entry(name_and_unit(label).0).or_default() += 1);
    let mut seen = HashMap::<&str, usize>::new();
    for (place, (column, label)) in columns.iter_mut().zip(labels).enumerate() {
        let (name, unit) = name_and_unit(label);
        let name = if bare[name] > 1 { label } else { name };
        let count = seen.entry(name).and_modify(|count| *count += 1).or_insert(1);
        column.name =
            if *count > 1 && !name.is_empty() { format!("{name} ({count})") } else { name.to_owned() };
        column.unit =
            frame.header.units.get(place).filter(|_| unit.is_empty()).map_or(unit, |unit| unit).to_owned();
        if column.unit.is_empty() {
            column.unit = column.suffix.unwrap_or_default().to_owned();
        }
        column.label = label.clone();
    }
}
