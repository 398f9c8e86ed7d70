//! The top of a sheet, from which its layout is judged.

use super::row::{Row, Sheet};
use crate::table::Kind;

/// A preview ends after this many rows of numbers, or else this many rows or cells.
const ENOUGH_ROWS: usize = 300;
const MOST_ROWS: usize = 20_000;
const MOST_CELLS: usize = 200_000;
/// So many rows of numbers without a break are data.
const ROWS_OF_A_BLOCK: usize = 16;
/// Labelled rows are the data if they outnumber the others by this much, and follow them.
const LABELLED_MAJORITY: usize = 10;

pub struct Preview<'a> {
    /// The first rows that are not blank.
    pub rows: Vec<Row<'a>>,
    /// The places of those that look like data.
    pub typical: Vec<usize>,
}

impl<'a> Preview<'a> {
    /// A row of data begins with a value, or with the same text as its neighbour. A row of settings begins
    /// with a label of its own.
    pub fn of(sheet: &impl Sheet<'a>, header: Option<usize>) -> Self {
        let (mut sheet, mut row, mut cells) = (sheet.clone(), Row::default(), 0);
        let mut preview = Self { rows: Vec::new(), typical: Vec::new() };
        let (mut labelled, mut settings) = (Vec::new(), 0);
        while !preview.is_long_enough() && cells < MOST_CELLS && sheet.read(&mut row) {
            if row.is_blank() {
                continue;
            }
            let is_setting = preview.is_setting_below(&row, settings);
            settings += usize::from(is_setting);
            let may_be_data = !row.is_comment() && row.line > header.unwrap_or(0) && !is_setting;
            if may_be_data && row.cells.iter().any(|cell| cell.kind().is_value()) {
                let repeats_lead = || preview.rows.last().is_some_and(|before| before.lead() == row.lead());
                if row.lead().kind() != Kind::Text || repeats_lead() {
                    preview.typical.push(preview.rows.len());
                } else {
                    labelled.push(preview.rows.len());
                }
            }
            cells += row.cells.len();
            preview.rows.push(row.clone());
        }
        preview.prefer_if_many(labelled);
        preview
    }

    pub fn typical_rows(&self) -> impl ExactSizeIterator<Item = &Row<'a>> {
        self.typical.iter().map(|&place| &self.rows[place])
    }

    /// Whether a row stands apart below a block of data, with a label where that has a number. After a few
    /// such `settings`, a label may repeat.
    fn is_setting_below(&self, row: &Row, settings: usize) -> bool {
        let Some(&[first, .., last]) = self.typical.last_chunk::<ROWS_OF_A_BLOCK>() else { return false };
        let Some(before) = self.rows[last + 1..].last() else { return false };
        let replaces_number = |column: usize| {
            let is_label =
                row.has_label_in(column, before) || (settings > 2 && row.cell(column).kind() == Kind::Text);
            is_label && matches!(self.rows[last].cell(column).kind(), Kind::Number(_))
        };
        last - first < ROWS_OF_A_BLOCK && (0..row.cells.len()).any(replaces_number)
    }

    fn is_long_enough(&self) -> bool {
        self.typical.len() >= ENOUGH_ROWS || self.rows.len() >= MOST_ROWS
    }

    /// Of labelled rows only the later half is taken, since settings look the same.
    fn prefer_if_many(&mut self, mut labelled: Vec<usize>) {
        let below =
            labelled.iter().filter(|&place| self.typical.last().is_none_or(|last| place > last)).count();
        if below > LABELLED_MAJORITY * self.typical.len() {
            self.typical = labelled.split_off(labelled.len() - below.div_ceil(2));
        }
    }
}
