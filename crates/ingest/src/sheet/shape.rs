//! What the rows of data have in common.

use super::preview::Preview;
use super::row::Row;
use crate::table::words::{is_run_name, is_summary_label};
use crate::table::{Cell, Kind};

pub struct RowShape {
    /// The columns that mostly hold values.
    values: Vec<ValueColumn>,
    /// From this line on, the first column is empty in rows of data.
    pub unlabelled_from: Option<usize>,
}

struct ValueColumn {
    place: usize,
    holds_moments: bool,
}

#[derive(Clone, Default)]
struct KindCounts {
    numbers: usize,
    moments: usize,
    missing: usize,
}

impl RowShape {
    pub fn of(preview: &Preview) -> Self {
        let mut column_counts = Vec::new();
        for row in preview.typical_rows() {
            column_counts.resize(column_counts.len().max(row.cells.len()), KindCounts::default());
            for (cell, counts) in row.cells.iter().zip(&mut column_counts) {
                match cell.kind() {
                    Kind::Number(_) => counts.numbers += 1,
                    Kind::Moment => counts.moments += 1,
                    Kind::Missing => counts.missing += 1,
                    Kind::Empty | Kind::Text => {}
                }
            }
        }
        let mut values = Vec::new();
        for (place, KindCounts { numbers, moments, missing }) in column_counts.into_iter().enumerate() {
            if numbers + moments > 0 && 2 * (numbers + moments + missing) >= preview.typical.len() {
                values.push(ValueColumn { place, holds_moments: moments > numbers });
            }
        }
        Self { values, unlabelled_from: None }
    }

    /// The places of the columns of values.
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.values.iter().map(|column| column.place)
    }

    /// A row's cells in those columns.
    pub fn cells<'a>(&self, row: &Row<'a>) -> impl Iterator<Item = Cell<'a>> {
        self.columns().map(|column| row.cell(column))
    }

    pub fn count(&self) -> usize {
        self.values.len()
    }

    pub fn width(&self) -> usize {
        self.values.last().map_or(0, |column| column.place + 1)
    }

    /// Whether a row has a key where those of the data have none.
    pub fn is_labelled(&self, row: &Row) -> bool {
        self.unlabelled_from.is_some_and(|line| row.line > line) && !row.cell(0).is_empty()
    }

    /// Whether a row is a sample, though perhaps one with a bad cell further right.
    pub fn fits(&self, row: &Row) -> bool {
        let Some(lead) = self.values.iter().find(|column| !row.cell(column.place).is_empty()) else {
            return false;
        };
        let begins_right = match row.cell(lead.place).kind() {
            Kind::Number(_) => !lead.holds_moments,
            Kind::Moment => lead.holds_moments,
            Kind::Missing => true,
            Kind::Empty | Kind::Text => false,
        };
        begins_right && !self.is_labelled(row) && !is_summary_label(row.cell(0).text())
    }

    /// Whether a row has a date above each column, as where a header gives the start of each signal.
    pub fn lists_starts(&self, row: &Row) -> bool {
        let is_start = |cell: Cell| cell.kind() == Kind::Moment;
        let is_corner = |place: usize| place == 0 && row.cell(0).is_empty();
        self.count() > 1
            && self.values.iter().any(|column| !column.holds_moments)
            && self.columns().all(|place| is_start(row.cell(place)) || is_corner(place))
    }

    /// A run's id may be a number in one row and a word in the next.
    pub fn leave_out_run_ids(&mut self, names: &[String]) {
        if self.values.len() > 1 {
            self.values.retain(|column| !names.get(column.place).is_some_and(|name| is_run_name(name)));
        }
    }
}
