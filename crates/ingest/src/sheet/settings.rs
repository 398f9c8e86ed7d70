//! Tells a list of settings below the samples from more samples, though its rows may begin with a number.

use super::frame::Frame;
use super::other_table::names_a_signal;
use super::row::Row;
use crate::table::words::{hints_at_time, is_fault_word, is_time_name, is_unit, name_and_unit};
use crate::table::{Cell, Kind};

/// Looks through the lines of text that follow a sample.
#[derive(Default)]
pub struct SettingsFinder<'a> {
    before: Option<Row<'a>>,
    /// Whether a row has named columns.
    is_below_names: bool,
    /// Whether the latest such row names a time or a signal, so that samples may follow.
    may_be_samples: bool,
}

impl<'a> SettingsFinder<'a> {
    /// A setting has words where the samples have a value. Unlike a spoilt sample, it stands below other names, or
    /// has a label of its own and another width, or begins with the first of several labels.
    pub fn is_setting(&self, row: &Row, frame: &Frame) -> bool {
        let Some(before) = self.before.as_ref().filter(|_| !self.may_be_samples) else { return false };
        if self.is_below_names {
            let is_word = |cell: Cell| cell.kind() == Kind::Text && !is_fault_word(cell.text());
            return frame.shape.cells(row).any(is_word);
        }
        let labels = frame.shape.columns().filter(|&column| row.has_label_in(column, before)).count();
        let width = |row: &Row| row.cells.iter().rposition(|cell| !cell.is_empty());
        (labels > 0 && width(row) != width(&frame.first)) || (labels > 1 && !frame.shape.fits(row))
    }

    pub fn look_at(&mut self, row: &Row<'a>, frame: &Frame) {
        let filled = || row.cells.iter().filter(|cell| !cell.is_empty());
        // Two words may be a setting and its value.
        let fewest_names = frame.shape.count().clamp(2, 3);
        if filled().count() >= fewest_names && filled().all(|cell| cell.kind() == Kind::Text) {
            // Further down in a block, a row of words holds units or is a setting itself.
            let follows_gap = self.before.as_ref().is_none_or(|before| before.line + 1 < row.line);
            if follows_gap || !self.is_below_names {
                self.may_be_samples =
                    filled().any(|cell| hints_at_time(cell.text())) || names_a_signal(row, frame);
            }
            self.may_be_samples |= filled().any(|cell| names_time(cell.text()));
            self.is_below_names = true;
        }
        self.before = Some(row.clone());
    }
}

/// `ms` is rather a setting's unit.
fn names_time(cell: &str) -> bool {
    is_time_name(name_and_unit(cell).0) && !is_unit(cell)
}
