//! One run a row → a table with one sample a row.

use std::collections::HashMap;

use plumbline_runs::{Conditions, Error, ErrorCode, Result, Warning, WarningCode};

use super::conditions::ConditionColumns;
use super::ids::{holds_serials, is_called_run};
use super::lookup::{self, ColumnChoice};
use super::roles::Roles;
use super::survey::{Content, Survey};
use super::wanted::Wanted;
use crate::budget::ReadBudget;
use crate::options::{Decimal, ReadOptions, SizeLimits, TableLayout};
use crate::table::words::{folded, is_index_name, is_time_name};
use crate::table::{Column, ColumnBuilder, Lines, Table, Values};

/// With fewer like columns, nothing suggests that they are samples.
const FEWEST_SUSPECT_COLUMNS: usize = 16;
/// Few benches record this many signals without naming them.
const FEWEST_WIDE_COLUMNS: usize = 30;
const COMPARED_ROWS: usize = 200;

pub struct RunPerRow<'a> {
    survey: &'a Survey<'a>,
    /// Each signal's name, which may be empty, and the columns of its samples.
    signals: Vec<(&'a str, Vec<usize>)>,
    id: Option<usize>,
    group: Option<usize>,
    conditions: ConditionColumns,
}

pub struct Transposed {
    /// Its first column numbers the runs.
    pub table: Table,
    /// The id, group and conditions of each run.
    pub runs: Vec<(String, String, Conditions)>,
}

impl<'a> RunPerRow<'a> {
    /// `None` unless the user says so, or the signals that are wanted stand in numbered columns.
    pub fn find(survey: &'a Survey<'a>, wanted: Wanted, options: &ReadOptions) -> Result<Option<Self>> {
        let sought: Vec<&str> = wanted.signals().names().map(String::as_str).collect();
        let is_numbered = |signals: &[(&str, Vec<usize>)]| {
            let is_there = |name: &&str| signals.iter().any(|(signal, _)| folded(signal) == folded(name));
            !sought.is_empty() && sought.iter().all(is_there) && lookup::find_all(survey, &sought).is_err()
        };
        match options.layout {
            Some(TableLayout::Rows) => {}
            None if survey.columns.len() >= FEWEST_SUSPECT_COLUMNS
                && is_numbered(&numbered_columns(survey, &[])) => {}
            _ => return Ok(None),
        }
        let group = ColumnChoice::of(survey, options.group.as_deref())?.or_detected(None);
        let conditions = ConditionColumns::find(survey, options)?;
        let is_free = |&place: &usize| Some(place) != group && !conditions.contains(place);
        let is_id = |&place: &usize| is_called_run(&survey.columns[place]) || holds_serials(survey, place);
        let detected = (0..survey.columns.len())
            .filter(is_free)
            .find(is_id)
            .or(survey.holding(Content::Text).find(is_free));
        let id = ColumnChoice::of(survey, options.run.as_deref())?.or_detected(detected);
        let signals =
            numbered_columns(survey, &conditions.columns().map(Some).chain([id, group]).collect::<Vec<_>>());
        Ok(Some(Self { survey, signals, id, group, conditions }))
    }

    /// A row that is shorter than the others is a shorter run.
    pub fn transpose(&self, budget: &mut ReadBudget) -> Result<Transposed> {
        let table = self.survey.table;
        SizeLimits::check_runs(table.rows)?;
        let mut builders: Vec<ColumnBuilder> =
            self.signals.iter().map(|_| ColumnBuilder::default()).collect();
        let (mut numbers, mut runs, mut seen) = (Vec::new(), Vec::new(), HashMap::<String, usize>::new());
        let mut reading = table.reading.clone();
        let first = usize::from(self.begins_with_numbering());
        reading.ignored.extend((first > 0).then(|| format!("{}: the samples' numbers", table.locate(0))));
        for row in first..table.rows {
            let length_of = |columns: &[usize]| {
                columns
                    .iter()
                    .rposition(|&column| !table.cell(row, column).is_absent())
                    .map_or(1, |last| last + 1)
            };
            let length = self.signals.iter().map(|(_, columns)| length_of(columns)).max().unwrap_or(0);
            budget.take_cells(length * (1 + builders.len()))?;
            for ((_, columns), builder) in self.signals.iter().zip(&mut builders) {
                columns.iter().take(length).for_each(|&column| builder.push(table.cell(row, column)));
            }
            numbers.resize(numbers.len() + length, (runs.len() + 1) as f64);
            let text_in = |column: Option<usize>| {
                column.map_or(String::new(), |column| table.cell(row, column).spelled().into_owned())
            };
            let id = Some(text_in(self.id))
                .filter(|id| !id.is_empty() || table.rows == 1)
                .unwrap_or(format!("row-{}", runs.len() + 1));
            let count = *seen.entry(id.clone()).and_modify(|count| *count += 1).or_insert(1);
            let conditions = self.conditions.of_rows(self.survey, row..row + 1)?;
            runs.push((
                if count > 1 { format!("{id}-{count}") } else { id },
                text_in(self.group),
                conditions,
            ));
        }
        reading.run_column = self.id.map_or(String::new(), |column| self.survey.option_value(column));
        reading.ignored.extend(self.other_columns().chain(table.lines.skipped.iter().cloned()));

        let mut columns = vec![Column::named("run", Values::Numbers(numbers))];
        for ((name, places), builder) in self.signals.iter().zip(builders) {
            let label = Some((*name).to_owned()).filter(|name| !name.is_empty());
            columns
                .push(Column { unit: self.survey.columns[places[0]].unit.clone(), ..builder.finish(label) });
        }
        let table = Table {
            has_names: self.signals.iter().any(|(name, _)| !name.is_empty()),
            value_columns: Vec::new(),
            interval: table.interval.clone(),
            reading,
            notes: table.notes.clone(),
            lines: Lines { separator: table.lines.separator, ..Lines::default() },
            ..Table::new(columns)
        };
        Ok(Transposed { table, runs })
    }

    /// pandas writes the columns' numbers above a bare matrix.
    fn begins_with_numbering(&self) -> bool {
        let (table, Some((_, columns))) = (self.survey.table, self.signals.first()) else { return false };
        let holds_its_index = |(place, &column): (usize, &usize)| {
            table.cell(0, column).number(Decimal::Point) == Some(place as f64)
        };
        !table.has_names && table.rows > 1 && columns.iter().enumerate().all(holds_its_index)
    }

    fn other_columns(&self) -> impl Iterator<Item = String> {
        let is_read = |place| {
            [self.id, self.group].contains(&Some(place))
                || self.conditions.contains(place)
                || self.signals.iter().any(|(_, columns)| columns.contains(&place))
        };
        let others = (0..self.survey.columns.len())
            .filter(move |&place| self.survey.columns[place].content != Content::Empty && !is_read(place));
        others.take(20).map(|place| format!("{}: one value a run", self.survey.mention(place)))
    }
}

/// The longest sets of columns whose names differ only in a number, such as `force_0` to `force_39`.
/// Without such names, all columns of numbers are one signal.
fn numbered_columns<'a>(survey: &'a Survey<'a>, taken: &[Option<usize>]) -> Vec<(&'a str, Vec<usize>)> {
    let is_free = |&place: &usize| {
        let column = &survey.columns[place];
        let is_corner = survey.table.has_names && (is_index_name(&column.name) || is_time_name(&column.name));
        !taken.contains(&Some(place)) && !is_corner && column.profile.values > column.profile.moments
    };
    let free: Vec<usize> = (0..survey.columns.len()).filter(is_free).collect();
    let mut signals: Vec<(&str, Vec<usize>)> = Vec::new();
    for &place in &free {
        let name = survey.columns[place].name.trim_end_matches([']', ')']);
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
        if stem.len() == name.len() && !name.is_empty() {
            continue;
        }
        let stem = stem.trim_end_matches(['_', ' ', '-', '[', '(']);
        match signals.iter_mut().rev().take(256).find(|(signal, _)| *signal == stem) {
            Some((_, columns)) => columns.push(place),
            None => signals.push((stem, vec![place])),
        }
    }
    let longest = signals.iter().map(|(_, columns)| columns.len()).max().unwrap_or(0);
    signals.retain(|(_, columns)| columns.len() == longest);
    if longest > 1 || free.is_empty() { signals } else { vec![("", free)] }
}

/// For a table that is read as one sample a row, though it has many like columns that may be the samples of
/// a run. That is refused where only its first few columns would be judged.
pub fn suspect(
    survey: &Survey,
    roles: &Roles,
    wanted: Wanted,
    options: &ReadOptions,
) -> Result<Option<Warning>> {
    if options.layout.is_some() || survey.columns.len() < FEWEST_SUSPECT_COLUMNS {
        return Ok(None);
    }
    let signals = numbered_columns(survey, &[]);
    let Some((_, columns)) = signals.first().filter(|(_, columns)| columns.len() >= FEWEST_SUSPECT_COLUMNS)
    else {
        return Ok(None);
    };
    let message = format!(
        "each row may be a run of {} samples; if so, add `layout=rows`, and if it is one sample, `layout=columns`",
        columns.len()
    );
    if matches!(wanted, Wanted::Known(..)) {
        let takes_few = roles.is_by_position && 4 * roles.columns.len() < columns.len();
        return if takes_few { Err(Error::new(ErrorCode::AmbiguousTable, message)) } else { Ok(None) };
    }
    let rows = survey.table.rows.min(COMPARED_ROWS);
    let value = |row, column: usize| {
        let cell = survey.table.cell(row, column);
        cell.number(survey.columns[column].profile.spelling.likely_mark(cell.text())).unwrap_or(f64::NAN)
    };
    let down =
        mean(columns.iter().map(|&column| smoothness((0..rows).map(|row| value(row, column)).collect())));
    let across =
        mean((0..rows).map(|row| smoothness(columns.iter().map(|&column| value(row, column)).collect())));
    // Runs that drift from one to the next look like samples, so the values of a wide table without names settle nothing.
    let may_be_runs = (!survey.table.has_names && columns.len() >= FEWEST_WIDE_COLUMNS)
        || down < 0.5
        || across > down.min(0.8);
    Ok((wanted.is_open() && may_be_runs).then(|| Warning::new(WarningCode::PossibleRunARow, message)))
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values
        .filter(|value| value.is_finite())
        .fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// About 1 for a curve, and about 0 for values in no order.
fn smoothness(values: Vec<f64>) -> f64 {
    let centre = mean(values.iter().copied());
    let spread = mean(values.iter().map(|value| (value - centre).powi(2)));
    1.0 - mean(values.windows(2).map(|pair| (pair[1] - pair[0]).powi(2))) / (2.0 * spread)
}
