//! Picks the rows of names and of units from those above the data.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::cell::Cell;
use super::frame::Shape;
use super::increment::is_increment_key;
use super::rows::{Row, Rows, uncommented};
use super::words::{hints_at_time, is_name_key, is_time_name, is_unit, is_unit_key, seconds_in, unbracketed};
use crate::ingest::options::Separator;

/// How far above the data the names may be.
const MOST_ROWS: usize = 30;

#[derive(Default)]
pub struct Header {
    /// 0 if the columns have no names.
    pub line: usize,
    pub names: Vec<String>,
    pub units: Vec<String>,
    /// The line and width of a row of names that is too narrow for the data.
    pub too_narrow: Option<(usize, usize)>,
}

struct Candidate {
    line: usize,
    cells: Vec<String>,
    is_comment: bool,
}

impl Header {
    pub fn find(
        preamble: &[Row],
        first: &Row,
        shape: &Shape,
        separator: Separator,
        stated: Option<usize>,
    ) -> Self {
        let candidate = |row: &Row| Candidate::of(row, first, separator);
        if let Some(names) = keyed_names(preamble, shape).filter(|_| stated.is_none()).map(candidate) {
            let units = labelled_units(preamble, shape).unwrap_or_default();
            return Self { line: names.line, names: names.cells, units, too_narrow: None };
        }
        let mut block: Vec<Candidate> = Vec::new();
        for row in preamble.iter().rev().take(MOST_ROWS).map(candidate) {
            let has_names = block.iter().any(|row| !row.is_units(shape));
            let is_apart = block
                .last()
                .is_some_and(|below| below.line > row.line + 2 || (row.is_comment && !below.is_comment));
            match row.spans(shape, first, separator) {
                true if !(has_names && is_apart) => block.push(row),
                _ if has_names => break,
                _ => {}
            }
        }
        let is_time_unit = |row: &Candidate| {
            let named = |other: &Candidate, column: usize| {
                other.line != row.line && is_time_name(&other.cells[column])
            };
            shape.values.iter().any(|&(column, _)| {
                seconds_in(&row.cells[column]).is_some() && block.iter().any(|other| named(other, column))
            })
        };
        let is_units = |row: &Candidate| row.is_units(shape) || is_time_unit(row);
        let by_user = stated.and_then(|line| preamble.iter().find(|row| row.line == line)).map(candidate);
        let likeliest = || {
            block
                .iter()
                .filter(|row| row.may_name(shape))
                .max_by_key(|row| (!is_units(row), row.merit(shape), row.style(shape), row.line))
        };
        let Some(names) = (if stated.is_some() { by_user.as_ref() } else { likeliest() }) else {
            return Self {
                too_narrow: too_narrow(preamble, shape).filter(|_| stated.is_none()),
                ..Self::default()
            };
        };
        let units = block
            .iter()
            .filter(|row| row.line != names.line && is_units(row))
            .min_by_key(|row| row.line.abs_diff(names.line));
        let units = units.map(|row| row.cells.iter().map(|unit| unbracketed(unit).to_owned()).collect());
        Self {
            line: names.line,
            names: names.cells.clone(),
            units: units.or_else(|| labelled_units(preamble, shape)).unwrap_or_default(),
            too_narrow: None,
        }
    }
}

impl Candidate {
    fn of(row: &Row, first: &Row, separator: Separator) -> Self {
        let text = uncommented(row.text).filter(|_| row.is_comment()).unwrap_or(row.text);
        let mut plain = Row::default();
        Rows::new(text, separator).read(&mut plain);
        let mut cells: Vec<String> = plain.cells.iter().map(|cell| tidy(cell)).collect();
        if separator == Separator::Space && cells.len() != first.cells.len() {
            cells = regrouped(text, cells, first);
        }
        // R leaves out the corner above its row names.
        if cells.len() + 1 == first.cells.len()
            && first.text.starts_with('"')
            && row.text.starts_with('"')
            && first.cell(0) == "1"
        {
            cells.insert(0, String::new());
        }
        Self { line: row.line, cells, is_comment: text.len() < row.text.len() }
    }

    fn over_values<'a>(&'a self, shape: &'a Shape) -> impl Iterator<Item = &'a String> {
        shape.values.iter().filter_map(|(column, _)| self.cells.get(*column)).filter(|cell| !cell.is_empty())
    }

    /// Whether it has a cell above most columns of values, unlike a title.
    fn spans(&self, shape: &Shape, first: &Row, separator: Separator) -> bool {
        let filled = self.over_values(shape).count();
        let lacks_only_corner =
            filled + 1 == shape.values.len() && self.cells.first().is_some_and(String::is_empty);
        self.cells.len() >= shape.width()
            && (separator != Separator::Space || self.cells.len() == first.cells.len())
            && (2 * filled > shape.values.len() || (lacks_only_corner && filled > 0))
    }

    /// Unlike `Operator:,Smith` or `dt,0.01`.
    fn may_name(&self, shape: &Shape) -> bool {
        let is_word = |cell: &String| matches!(Cell::of(cell), Cell::Text | Cell::Missing);
        let is_setting =
            |cell: &String| cell.ends_with([':', '=']) || cell.contains(" = ") || cell.contains(": ");
        let has_number = !self.over_values(shape).all(is_word);
        self.cells
            .iter()
            .take(shape.width())
            .any(|cell| cell.is_empty() || (is_word(cell) && !is_setting(cell)))
            && !self.cells.iter().take(shape.width()).any(|cell| {
                cell.ends_with([':', '=']) || (self.is_comment && self.cells.len() == 1 && cell.contains(':'))
            })
            && self.over_values(shape).all(|cell| is_word(cell) || cell.parse::<u16>().is_ok())
            && !(has_number && is_increment_key(&self.cells[0]))
    }

    fn is_units(&self, shape: &Shape) -> bool {
        let units =
            self.over_values(shape).filter(|cell| is_unit(cell) || unbracketed(cell).len() < cell.len());
        2 * units.count() > self.over_values(shape).count()
    }

    /// Among several rows of words, that of the names mentions time and has few units or settings. With
    /// two columns, any line of a preamble would compete.
    fn style(&self, shape: &Shape) -> Option<(bool, Reverse<usize>)> {
        let foreign = self.over_values(shape).filter(|cell| is_unit(cell) || cell.contains('=')).count();
        (shape.values.len() > 2).then(|| {
            (self.over_values(shape).any(|cell| hints_at_time(cell) || is_time_name(cell)), Reverse(foreign))
        })
    }

    /// Good names are words, differ from one another and leave no column out.
    fn merit(&self, shape: &Shape) -> (bool, bool, bool) {
        let names: HashSet<&String> = self.over_values(shape).collect();
        let filled = self.over_values(shape).count();
        (
            names.iter().all(|name| !Cell::of(name).is_value()),
            names.len() == filled,
            filled == shape.values.len(),
        )
    }
}

/// On one line, with single quotes and spaces.
fn tidy(cell: &str) -> String {
    let words: Vec<&str> = cell
        .split(|c: char| c.is_whitespace() || c.is_control())
        .filter(|word| !word.is_empty())
        .take(60)
        .collect();
    words.join(" ").replace("\"\"", "\"").chars().take(190).collect()
}

/// Where spaces separate the columns, a name may still hold some.
fn regrouped(text: &str, words: Vec<String>, first: &Row) -> Vec<String> {
    let widely_spaced: Vec<String> = text
        .split('\t')
        .flat_map(|part| part.split("  "))
        .map(tidy)
        .filter(|name| !name.is_empty())
        .take(first.cells.len() + 1)
        .collect();
    if widely_spaced.len() == first.cells.len() {
        return widely_spaced;
    }
    let mut names: Vec<String> = Vec::new();
    for word in words {
        let above_date_and_time = names.len().checked_sub(1).is_some_and(|column| {
            first.cell(column).contains(' ') && !names[column].contains(' ') && is_time_name(&word)
        });
        match names.last_mut() {
            Some(name) if name.len() < 100 && (word.starts_with(['[', '(']) || above_date_and_time) => {
                *name = format!("{name} {word}")
            }
            _ => names.push(word),
        }
    }
    names
}

/// The row that begins `Name` in a header of keys and values. It counts if its key returns beside each
/// signal, or if the header ends in another key, since `Name,Pump 4` may also stand above ordinary names.
fn keyed_names<'a>(preamble: &'a [Row<'a>], shape: &Shape) -> Option<&'a Row<'a>> {
    let row = preamble.iter().rev().take(MOST_ROWS).find(|row| is_name_key(row.cell(0)))?;
    let last = preamble.last()?;
    let ends_in_key = is_unit_key(last.cell(0))
        && last.cells[1..].iter().any(|cell| is_unit(cell) || cell.starts_with('('));
    let is_whole = shape.values.iter().all(|(column, _)| !row.cell(*column).is_empty());
    let key_returns = row.cell(2) == row.cell(0) && shape.width() >= 4;
    let has_other_names = preamble.iter().any(|other| other.line > row.line && is_time_name(other.cell(0)));
    (is_whole && shape.values.len() > 1 && (key_returns || (ends_in_key && !has_other_names))).then_some(row)
}

/// A row further up whose first cell says that it holds the units.
fn labelled_units(preamble: &[Row], shape: &Shape) -> Option<Vec<String>> {
    let row =
        preamble.iter().rev().find(|row| is_unit_key(row.cell(0)) && row.cells.len() >= shape.width())?;
    Some([String::new()].into_iter().chain(row.cells[1..].iter().map(|unit| tidy(unit))).collect())
}

/// A lone row of two words or more just above the data is meant as its names.
fn too_narrow(preamble: &[Row], shape: &Shape) -> Option<(usize, usize)> {
    let row = preamble.last().filter(|row| !row.is_comment())?;
    let is_names = row.cells.iter().all(|cell| Cell::of(cell) == Cell::Text && !cell.contains([':', '=']));
    (is_names && (2..shape.width()).contains(&row.cells.len())).then_some((row.line, row.cells.len()))
}
