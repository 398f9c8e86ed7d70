//! Tells a list of settings below the samples from more samples, though its rows may begin with a number.

use super::frame::Frame;
use super::other_table::names_a_signal;
use super::row::Row;
use crate::table::Kind;
use crate::table::words::{hints_at_time, is_time_name, name_and_unit};

/// Looks through the lines of text that follow a sample.
#[derive(Default)]
pub struct SettingsFinder<'a> {
    before: Option<Row<'a>>,
    /// Whether a row has named other columns than the table's, and no time among them.
    is_below_names: bool,
    /// Whether a row has named a time or a signal, so that samples may follow.
    may_be_samples: bool,
}

impl<'a> SettingsFinder<'a> {
    /// A setting has a label where the samples have a value. Unlike a spoilt sample, it also has names above it
    /// or another width, or it begins with the first of several labels.
    pub fn is_setting(&self, row: &Row, frame: &Frame) -> bool {
        let Some(before) = self.before.as_ref().filter(|_| !self.may_be_samples) else { return false };
        let labels = frame.shape.columns().filter(|&column| row.has_label_in(column, before)).count();
        let width = |row: &Row| row.cells.iter().rposition(|cell| !cell.is_empty());
        let is_apart = self.is_below_names || width(row) != width(&frame.first);
        (labels > 0 && is_apart) || (labels > 1 && !frame.shape.fits(row))
    }

    pub fn look_at(&mut self, row: &Row<'a>, frame: &Frame) {
        let filled = || row.cells.iter().filter(|cell| !cell.is_empty());
        // Two words may be a setting and its value.
        let fewest_names = frame.shape.count().clamp(2, 3);
        if filled().count() >= fewest_names && filled().all(|cell| cell.kind() == Kind::Text) {
            let is_time = |name: &str| {
                is_time_name(name_and_unit(name).0) || (hints_at_time(name) && !self.is_below_names)
            };
            self.may_be_samples |= filled().any(|cell| is_time(cell.text())) || names_a_signal(row, frame);
            self.is_below_names = true;
        }
        self.before = Some(row.clone());
    }
}
