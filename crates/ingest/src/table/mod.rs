//! Typed columns: what every format yields, and all that the later steps know of a file.

mod builder;
mod cell;
mod clock;
mod column;
mod lines;
mod moment;
pub mod number;
pub mod words;

pub use self::builder::ColumnBuilder;
pub use self::cell::{Cell, Kind};
pub use self::clock::Clock;
pub use self::column::{Column, Purpose, Strings, Values};
pub use self::lines::{Line, Lines};
pub use self::moment::{DAY, Moment};
pub use self::words::tidy_name;
use plumbline_runs::{Result, Warning};

use crate::file_fields::HeaderFields;
use crate::reading::Reading;

/// Columns side by side, with one row a sample.
pub struct Table {
    pub columns: Vec<Column>,
    pub rows: usize,
    /// Without names, columns are matched with signals by position.
    pub has_names: bool,
    /// The columns that hold numbers or moments from the first rows on, without that of the run ids.
    pub value_columns: Vec<usize>,
    /// An interval that cannot be understood is an error only if the table has no other times.
    pub interval: Result<Option<StatedInterval>>,
    /// What the format can tell of how it read the file. The later steps add the rest.
    pub reading: Reading,
    /// Doubts about the samples, which every run of the table carries.
    pub notes: Vec<Warning>,
    /// Choices that the format made, of which only a new dataset is told.
    pub choices: Vec<Warning>,
    /// What stands above it on a sheet.
    pub header_fields: HeaderFields,
    /// Empty unless the table was found on a sheet.
    pub lines: Lines,
    /// Whether time that runs backwards is an error, and does not mean that the newest row is first.
    pub must_be_in_order: bool,
}

/// The time between samples, where a file states it instead of listing times.
#[derive(Clone)]
pub struct StatedInterval {
    pub seconds: f64,
    /// Where the file says so, such as `line 4`.
    pub origin: String,
}

impl Table {
    /// A column that is shorter than the others ends in missing values.
    pub fn new(columns: Vec<Column>) -> Self {
        let holds_values = |column: &Column| {
            !matches!(column.values, Values::Text(_)) && !words::is_run_name(column.label())
        };
        Self {
            rows: columns.iter().map(Column::len).max().unwrap_or(0),
            has_names: columns.iter().any(|column| column.label.is_some()),
            value_columns: (0..columns.len()).filter(|&place| holds_values(&columns[place])).collect(),
            columns,
            interval: Ok(None),
            reading: Reading::default(),
            notes: Vec::new(),
            choices: Vec::new(),
            header_fields: HeaderFields::new(),
            lines: Lines::default(),
            must_be_in_order: false,
        }
    }

    pub fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        self.columns[column].cell(row)
    }

    /// Where a row is in the file, for a message.
    pub fn locate(&self, row: usize) -> String {
        match self.lines.samples.get(row) {
            Some(line) => format!("line {}", line.number),
            None => format!("row {}", row + 1),
        }
    }

    /// A measure of the work that turning it into runs takes.
    pub fn bytes(&self) -> usize {
        self.columns.iter().map(Column::bytes).sum()
    }
}
