//! What a format finds in a file.

use plumbline_runs::{Conditions, MeasuredRun, Result};

use crate::file_fields::HeaderFields;
use crate::json::Fields;
use crate::reading::Reading;
use crate::table::Table;

#[derive(Default)]
pub struct Contents {
    pub parts: Vec<Part>,
    /// The request's options, which JSON may bring along.
    pub fields: Option<Fields>,
    /// One account of the whole file, in place of one for each table.
    pub reading: Option<Reading>,
    /// Those of the whole file. A table may have its own too.
    pub header_fields: HeaderFields,
}

/// A table or a trajectory. One that cannot be read does not spoil the others.
pub struct Part {
    pub name: RunName,
    /// Empty if it names none.
    pub group: String,
    pub conditions: Conditions,
    pub samples: Result<Samples>,
    /// Its own options.
    pub fields: Option<Fields>,
}

/// Where a part's run gets its id from, unless it has a run column.
pub enum RunName {
    File,
    /// From the file, and this sheet or group of it.
    Sheet(String),
    /// Empty if it is to be numbered.
    Stated(String),
}

/// Samples whose signals are not yet picked.
pub enum Samples {
    /// Signals by position.
    Run(Box<MeasuredRun>),
    /// Signals by name. A table that cannot be made out is refused only when they are picked, so that an
    /// unknown model or option is named first.
    Table(Box<Result<Table>>),
}

impl Contents {
    /// A file that holds one table.
    pub fn of_table(table: Result<Table>) -> Self {
        Self::of_sheets(vec![(String::new(), table)])
    }

    /// A file whose named sheets or groups hold the same signals, each with runs of its own.
    pub fn of_sheets(sheets: Vec<(String, Result<Table>)>) -> Self {
        let is_one = sheets.len() == 1;
        let part = |(sheet, mut table): (String, Result<Table>)| {
            if let Ok(table) = &mut table {
                table.reading.sheet.clone_from(&sheet);
            }
            let name = if is_one { RunName::File } else { RunName::Sheet(sheet) };
            Part::new(name, Ok(Samples::Table(Box::new(table))))
        };
        Self { parts: sheets.into_iter().map(part).collect(), ..Self::default() }
    }

    pub(super) fn set_format(&mut self, name: &str) {
        self.readings().for_each(|reading| reading.format = name.to_owned());
    }

    pub(super) fn with_encoding(mut self, name: &str) -> Self {
        self.readings().for_each(|reading| reading.encoding = name.to_owned());
        self
    }

    fn readings(&mut self) -> impl Iterator<Item = &mut Reading> {
        let of_tables = self.parts.iter_mut().filter_map(|part| match &mut part.samples {
            Ok(Samples::Table(table)) => Some(&mut table.as_mut().as_mut().ok()?.reading),
            _ => None,
        });
        of_tables.chain(&mut self.reading)
    }
}

impl Part {
    /// Samples that come with nothing but a name.
    pub fn new(name: RunName, samples: Result<Samples>) -> Self {
        Self { name, group: String::new(), conditions: Conditions::new(), samples, fields: None }
    }
}
