//! Builds a column from cells whose types are not known beforehand.

use super::cell::Cell;
use super::column::{Column, Values};

/// The column takes the type of its first value, and becomes text if a cell of another type follows.
#[derive(Default)]
pub struct ColumnBuilder {
    /// `None` while every cell is missing.
    values: Option<Values>,
    /// How the first missing value was written.
    missing: Option<String>,
    len: usize,
}

impl ColumnBuilder {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn push(&mut self, cell: Cell) {
        match (&mut self.values, cell) {
            (Some(Values::Text(strings)), Cell::Text(text)) => strings.push(text),
            (Some(Values::Text(strings)), _) => strings.push(&cell.spelled()),
            (Some(Values::Numbers(numbers)), Cell::Number(number)) => numbers.push(number),
            (Some(Values::Moments(moments)), Cell::Moment(moment)) => moments.push(Some(moment)),
            _ => return self.push_unlike(cell),
        }
        self.len += 1;
    }

    pub fn finish(self, label: Option<String>) -> Column {
        let values = self.values.unwrap_or_else(|| Values::Numbers(vec![f64::NAN; self.len]));
        Column { missing: self.missing.unwrap_or_default(), ..Column::new(label, values) }
    }

    /// A cell that is not of the column's type so far.
    fn push_unlike(&mut self, cell: Cell) {
        if cell.is_absent() && self.missing.get_or_insert_with(|| cell.text().to_owned()) == cell.text() {
            return self.push_missing();
        }
        let (len, missing) = (self.len, self.missing.clone());
        let values = match (&self.values, cell) {
            (None, Cell::Number(_)) => Values::Numbers(vec![f64::NAN; len]),
            (None, Cell::Moment(_)) => Values::Moments(vec![None; len]),
            _ => {
                let so_far = std::mem::take(self).finish(None);
                Values::Text((0..len).map(|row| so_far.cell(row).spelled()).collect())
            }
        };
        *self = Self { values: Some(values), missing, len };
        self.push(cell);
    }

    fn push_missing(&mut self) {
        match &mut self.values {
            Some(Values::Numbers(numbers)) => numbers.push(f64::NAN),
            Some(Values::Moments(moments)) => moments.push(None),
            Some(Values::Text(_)) | None => {}
        }
        self.len += 1;
    }
}
