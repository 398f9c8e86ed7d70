//! A table's columns → runs, by the same rules for every format.
//!
//! `survey` finds what each column holds, `roles` and `timing` what each is for, `runs` reads those that are
//! wanted, and `report` says what was done. `long_form` and `run_per_row` first give a table of another layout one
//! sample a row.

mod compare_times;
mod conditions;
mod decimal;
mod ids;
mod list;
mod long_form;
mod lookup;
mod precedent;
mod profile;
mod report;
mod roles;
mod run_per_row;
mod runs;
mod samples;
mod split;
mod steps;
mod survey;
mod time_columns;
mod timing;
mod trend;
mod units;
mod wanted;

use plumbline_runs::{
    Axis, Conversion, Error, ErrorCode, MeasuredRun, ReadingRules, Result, Signals, Warning,
};

use self::decimal::DecimalMarks;
pub use self::list::{ColumnEntry, list};
use self::long_form::LongForm;
pub use self::precedent::Precedent;
use self::report::Report;
use self::roles::Roles;
use self::run_per_row::{RunPerRow, Transposed};
use self::runs::Runs;
use self::survey::Survey;
use self::timing::TimeSource;
pub use self::wanted::Wanted;

use crate::budget::ReadBudget;
use crate::options::{ReadOptions, TableLayout};
use crate::reading::Reading;
use crate::table::Table;

pub struct TableRuns {
    pub signals: Signals,
    pub units: Vec<String>,
    pub axis: Axis,
    pub runs: Runs,
    pub reading: Reading,
    /// What was left out of a new dataset.
    pub warnings: Vec<Warning>,
    /// What a new dataset is to remember.
    pub rules: Option<ReadingRules>,
    /// Whether `dt` times a column that only counts the samples.
    counts_samples: bool,
}

pub fn read(
    table: &Table,
    wanted: Wanted,
    stated: &ReadOptions,
    precedent: Option<&Precedent>,
    budget: &mut ReadBudget,
) -> Result<TableRuns> {
    let survey = Survey::of(table);
    let with_precedent = precedent.map(|precedent| precedent.for_table(&survey, stated));
    let mut read = read_any_layout(&survey, wanted, with_precedent.as_ref().unwrap_or(stated), budget)?;
    if matches!(wanted, Wanted::New(_)) {
        read.rules = precedent::rules(&survey, stated, read.counts_samples);
        read.warnings.extend_from_slice(&table.choices);
    }
    Ok(read)
}

fn read_any_layout(
    survey: &Survey,
    wanted: Wanted,
    options: &ReadOptions,
    budget: &mut ReadBudget,
) -> Result<TableRuns> {
    if let Some(rows) = RunPerRow::find(survey, wanted, options)? {
        return read_run_per_row(rows.transpose(budget)?, wanted, options, budget);
    }
    match LongForm::find(survey, wanted, options)? {
        Some(form) => read_long_form(survey, &form, wanted, options, budget),
        None => read_samples(survey, wanted, options, budget),
    }
}

fn read_samples(
    survey: &Survey,
    wanted: Wanted,
    options: &ReadOptions,
    budget: &mut ReadBudget,
) -> Result<TableRuns> {
    let roles = Roles::assign(survey, wanted, options)?;
    roles.check_size(survey.table, wanted, &budget.limits)?;
    let other_layout = run_per_row::suspect(survey, &roles, wanted, options)?;
    let marks = DecimalMarks::of(survey, roles.numeric_columns(), options.decimal)?;
    let mut runs = runs::read(survey, &roles, &marks, options, budget)?;

    let report = Report { survey, roles: &roles };
    let units: Vec<String> =
        roles.columns.iter().map(|&column| survey.columns[column].unit.clone()).collect();
    let notes = report.doubts(runs.len());
    let conversion = match wanted {
        Wanted::Known(signals, usual) => Conversion::between(&units, usual, signals),
        Wanted::New(_) => Conversion::default(),
    };
    for run in runs.iter_mut().filter_map(|(_, run)| run.as_mut().ok()) {
        run.notes.extend_from_slice(&notes);
        conversion.apply(run);
    }
    let reading = report.reading(&marks);
    let warnings = other_layout.into_iter().chain(report.omissions(wanted, options)).collect();
    let counts_samples =
        options.dt.is_some() && matches!(roles.timing.source, TimeSource::Increment { index: Some(_), .. });
    let (signals, axis) = (roles.signals, roles.timing.axis);
    Ok(TableRuns { signals, units, axis, runs, reading, warnings, rules: None, counts_samples })
}

/// The options that name columns do not apply to a table that was made from another.
fn for_reshaped_table(options: &ReadOptions, run: &str) -> ReadOptions {
    let (run, layout) = (Some(run.to_owned()), Some(TableLayout::Columns));
    ReadOptions {
        run,
        layout,
        group: None,
        conditions: None,
        fields: None,
        usual_conditions: Vec::new(),
        time: None,
        time_unit: None,
        ..options.clone()
    }
}

fn read_run_per_row(
    transposed: Transposed,
    wanted: Wanted,
    options: &ReadOptions,
    budget: &mut ReadBudget,
) -> Result<TableRuns> {
    let mut read =
        read_samples(&Survey::of(&transposed.table), wanted, &for_reshaped_table(options, "1"), budget)?;
    for ((id, run), (row_id, group, conditions)) in read.runs.iter_mut().zip(transposed.runs) {
        *id = row_id;
        if let Ok(run) = run {
            (run.group, run.conditions) = (group, conditions);
        }
    }
    read.reading.run_column = transposed.table.reading.run_column;
    Ok(read)
}

/// The first run settles the signals of a new dataset.
fn read_long_form(
    survey: &Survey,
    form: &LongForm,
    wanted: Wanted,
    options: &ReadOptions,
    budget: &mut ReadBudget,
) -> Result<TableRuns> {
    let (pivoted_options, mut all) = (for_reshaped_table(options, "none"), None::<TableRuns>);
    let has_stated_times = form.roles.timing.numeric_column().is_some();
    for pivoted in form.pivot(options, budget)? {
        let wanted = match (wanted, &all) {
            (Wanted::New(_), Some(first)) => Wanted::Known(&first.signals, &first.units),
            _ => wanted,
        };
        let mut read = read_samples(&Survey::of(&pivoted.table), wanted, &pivoted_options, budget)?;
        let run = read.runs.remove(0).1.map(|run| MeasuredRun {
            group: pivoted.group,
            conditions: pivoted.conditions,
            t_counts_from_start: !has_stated_times,
            ..run
        });
        all.get_or_insert(read).runs.push((pivoted.id, run));
    }
    let mut all = all.ok_or_else(|| Error::new(ErrorCode::TooFewSamples, "the table has no rows"))?;
    let reading =
        Report { survey, roles: &form.roles }.reading(&DecimalMarks::of(survey, std::iter::empty(), None)?);
    let ignored = reading.ignored.iter().cloned().chain(all.reading.ignored).collect();
    all.reading = Reading { ignored, time: form.description(), decimal: all.reading.decimal, ..reading };
    Ok(all)
}
