//! A table's columns → runs, by the same rules for every format.
//!
//! `survey` finds what each column holds, `roles` and `timing` what each is for, `runs` reads those that are
//! wanted, and `report` says what was done.

mod decimal;
mod lookup;
mod profile;
mod report;
mod roles;
mod runs;
mod samples;
mod survey;
mod time_columns;
mod timing;
mod trend;
mod units;
mod wanted;

use self::decimal::Marks;
use self::report::Report;
use self::roles::Roles;
use self::runs::Runs;
use self::survey::Survey;
pub use self::wanted::Wanted;
use super::error::Result;
use super::options::{Limits, ReadOptions};
use super::reading::Reading;
use super::table::Table;
use super::unit::Conversion;
use crate::detector::Signals;
use crate::warning::Warning;

pub struct TableRuns {
    pub signals: Signals,
    pub units: Vec<String>,
    pub runs: Runs,
    pub reading: Reading,
    /// What was left out of a new dataset.
    pub warnings: Vec<Warning>,
}

pub fn read(table: &Table, wanted: Wanted, options: &ReadOptions, limits: &Limits) -> Result<TableRuns> {
    let survey = Survey::of(table);
    let roles = Roles::assign(&survey, wanted, options)?;
    roles.check_size(table, wanted, limits)?;
    let marks = Marks::of(&survey, roles.numeric_columns(), options.decimal)?;
    let mut runs = runs::read(&survey, &roles, &marks, options, limits)?;

    let report = Report { survey: &survey, roles: &roles };
    let units: Vec<String> =
        roles.columns.iter().map(|&column| survey.columns[column].unit.clone()).collect();
    let notes = report.doubts(runs.len());
    let conversion = match wanted {
        Wanted::Known(signals, usual) => Conversion::between(&units, usual, signals),
        Wanted::New(_) => Conversion::default(),
    };
    for run in runs.iter_mut().filter_map(|(_, run)| run.as_mut().ok()) {
        run.notes.clone_from(&notes);
        conversion.apply(run);
    }
    let (reading, warnings) = (report.reading(&marks), report.omissions(wanted, options));
    Ok(TableRuns { signals: roles.signals, units, runs, reading, warnings })
}
