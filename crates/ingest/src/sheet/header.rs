//! Picks the rows of names and of units from those above the data.

use super::candidate::HeaderCandidate;
use super::row::{Row, Sheet};
use super::shape::RowShape;
use crate::table::Kind;
use crate::table::words::{is_name_key, is_time_name, is_unit, is_unit_key, seconds_in, unbracketed};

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

impl Header {
    /// `stated` is the line of the names, if known.
    pub fn find<'a>(
        sheet: &impl Sheet<'a>,
        preamble: &[Row],
        first: &Row,
        shape: &RowShape,
        stated: Option<usize>,
    ) -> Self {
        let candidate = |row: &Row| HeaderCandidate::of(sheet, row, first, shape);
        let named = |names: &HeaderCandidate, units: Option<Vec<String>>| Self {
            line: names.line,
            names: names.cells.clone(),
            units: units.or_else(|| labelled_units(preamble, shape)).unwrap_or_default(),
            too_narrow: None,
        };
        let block = || Block::of(preamble.iter().rev().take(MOST_ROWS).map(candidate), shape);
        if let Some(line) = stated {
            let row = preamble.iter().find(|row| row.line == line);
            return row.map_or_else(Self::default, |row| named(&candidate(row), block().units_near(line)));
        }
        if let Some(row) = keyed_names(preamble, shape) {
            return named(&candidate(row), None);
        }
        let block = block();
        match block.likeliest_names() {
            Some(names) => named(names, block.units_near(names.line)),
            None => Self { too_narrow: too_narrow(preamble, shape), ..Self::default() },
        }
    }
}

/// The rows nearest above the data that span its columns.
struct Block<'s> {
    rows: Vec<HeaderCandidate<'s>>,
    shape: &'s RowShape,
}

impl<'s> Block<'s> {
    /// Once it holds more than units, it ends at a title, a gap or the start of comments.
    fn of(upwards: impl Iterator<Item = HeaderCandidate<'s>>, shape: &'s RowShape) -> Self {
        let mut rows: Vec<HeaderCandidate> = Vec::new();
        for row in upwards {
            let has_names = rows.iter().any(|row| !row.is_units());
            let is_apart = rows
                .last()
                .is_some_and(|below| below.line > row.line + 2 || (row.is_comment && !below.is_comment));
            let spans = row.spans();
            if has_names && (is_apart || !spans) {
                break;
            }
            if spans {
                rows.push(row);
            }
        }
        Self { rows, shape }
    }

    fn likeliest_names(&self) -> Option<&HeaderCandidate<'s>> {
        let possible = self.rows.iter().filter(|row| row.may_name());
        possible.max_by_key(|row| (!self.holds_units(row), row.merit(), row.wording(), row.line))
    }

    fn units_near(&self, names_line: usize) -> Option<Vec<String>> {
        let possible = self.rows.iter().filter(|row| row.line != names_line && self.holds_units(row));
        let nearest = possible.min_by_key(|row| row.line.abs_diff(names_line))?;
        Some(nearest.cells.iter().map(|unit| unbracketed(unit).to_owned()).collect())
    }

    /// Units that are not known still show by a unit of time that goes with the name of time.
    fn holds_units(&self, row: &HeaderCandidate) -> bool {
        let is_time = |column: usize| {
            self.rows.iter().any(|other| other.line != row.line && is_time_name(&other.cells[column]))
        };
        row.is_units()
            || self.shape.columns().any(|column| seconds_in(&row.cells[column]).is_some() && is_time(column))
    }
}

/// The row that begins `Name` in a header of keys and values. It counts if its key returns beside each
/// signal, or if the header ends in another key, since `Name,Pump 4` may also stand above ordinary names.
fn keyed_names<'p, 'a>(preamble: &'p [Row<'a>], shape: &RowShape) -> Option<&'p Row<'a>> {
    let row = preamble.iter().rev().take(MOST_ROWS).find(|row| is_name_key(row.cell(0).text()))?;
    let last = preamble.last()?;
    let ends_in_key = is_unit_key(last.cell(0).text())
        && last.cells[1..].iter().any(|cell| is_unit(cell.text()) || cell.text().starts_with('('));
    let is_whole = shape.cells(row).all(|cell| !cell.is_empty());
    let key_returns = row.cell(2) == row.cell(0) && row.cells.len() >= 4;
    let has_other_names =
        preamble.iter().any(|other| other.line > row.line && is_time_name(other.cell(0).text()));
    (is_whole && shape.count() > 1 && (key_returns || (ends_in_key && !has_other_names))).then_some(row)
}

/// A row further up whose first cell says that it holds the units.
fn labelled_units(preamble: &[Row], shape: &RowShape) -> Option<Vec<String>> {
    let is_labelled = |row: &&Row| is_unit_key(row.cell(0).text()) && row.cells.len() >= shape.width();
    let mut units = preamble.iter().rev().find(is_labelled)?.names();
    units[0].clear();
    Some(units)
}

/// A lone row of two words or more just above the data is meant as its names.
fn too_narrow(preamble: &[Row], shape: &RowShape) -> Option<(usize, usize)> {
    let row = preamble.last().filter(|row| !row.is_comment())?;
    let is_names =
        row.cells.iter().all(|cell| cell.kind() == Kind::Text && !cell.text().contains([':', '=']));
    (is_names && (2..shape.width()).contains(&row.cells.len())).then_some((row.line, row.cells.len()))
}
