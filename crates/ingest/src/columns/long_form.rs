//! One reading a row, with its time and the tag of its signal → a table for each run, with a column a tag.

use std::collections::HashMap;
use std::sync::Arc;

use plumbline_runs::{Conditions, Error, ErrorCode, Result, excerpt};

use super::conditions::ConditionColumns;
use super::decimal::DecimalMarks;
use super::ids::{ConstantBlocks, holds_serials, is_called_run};
use super::lookup::{self, ColumnChoice};
use super::roles::Roles;
use super::samples::SampleReader;
use super::split::{RowsOfRun, split_into_runs};
use super::steps::Steps;
use super::survey::{Content, Survey};
use super::timing::TimeSource;
use super::wanted::Wanted;
use crate::budget::ReadBudget;
use crate::options::{Decimal, MAX_COLUMNS, ReadOptions, TableLayout, too_many_columns};
use crate::table::words::{is_tag_name, is_unit_key, is_value_name, may_name_units};
use crate::table::{Clock, Column, ColumnBuilder, Lines, Table, tidy_name};

pub struct LongForm<'a> {
    survey: &'a Survey<'a>,
    /// Its `columns` are those of the tags, the units and the values.
    pub roles: Roles,
    tags: Vec<usize>,
    values: Vec<usize>,
    unit: Option<usize>,
}

/// One run of a long table.
pub struct Pivoted {
    pub id: String,
    pub group: String,
    pub conditions: Conditions,
    pub table: Table,
}

impl<'a> LongForm<'a> {
    /// `None` if the table has one sample a row.
    pub fn find(survey: &'a Survey<'a>, wanted: Wanted, options: &ReadOptions) -> Result<Option<Self>> {
        let is_stated = options.layout == Some(TableLayout::Long);
        if options.layout.is_some() && !is_stated {
            return Ok(None);
        }
        let chosen =
            [&options.run, &options.group].map(|option| ColumnChoice::of(survey, option.as_deref()).ok());
        let conditions = ConditionColumns::find(survey, options)?;
        let free: Vec<usize> = (0..survey.columns.len())
            .filter(|&place| {
                !chosen.contains(&Some(ColumnChoice::Column(place))) && !conditions.contains(place)
            })
            .collect();
        let unit = free.iter().copied().find(|&place| {
            is_unit_key(&survey.columns[place].name) && survey.columns[place].profile.values == 0
        });
        // Here `dt` chooses the grid, and never turns the times into a count.
        let options = &ReadOptions { dt: None, ..options.clone() };
        for tags in possible_tags(survey, &free, unit, is_stated) {
            let named_value = free.iter().copied().find(|&place| is_value_name(&survey.columns[place].name));
            let mut roles = Roles::around(
                tags.iter().copied().chain(named_value).chain(unit).collect(),
                survey,
                options,
                true,
            )?;
            let values = named_value.map_or_else(|| roles.unused(survey), |value| vec![value]);
            roles.columns.extend(&values);
            let form = Self { survey, roles, tags, values, unit };
            if !form.values.is_empty() && (is_stated || form.is_evident(wanted)) {
                return Ok(Some(form));
            }
        }
        let detail = "`layout=long` needs a column of tags and one of values, such as `tag` and `value`";
        if is_stated { Err(Error::new(ErrorCode::MissingColumn, detail)) } else { Ok(None) }
    }

    /// A column of phases or states must not pass for one of tags, so the less the names say, the more the
    /// rows must show.
    fn is_evident(&self, wanted: Wanted) -> bool {
        let (survey, tag) = (self.survey, self.tags[self.tags.len() - 1]);
        let (table, is_named) = (survey.table, is_tag_name(&survey.columns[tag].name));
        let is_all_named = is_named && is_value_name(&survey.columns[self.values[0]].name);
        if !is_named && self.values.len() > 1 {
            return false;
        }
        let ConstantBlocks { changes, distinct, returns, .. } = ConstantBlocks::of(survey, tag);
        if distinct == 1 {
            let sought: Vec<&str> = wanted.signals().names().map(String::as_str).collect();
            return is_all_named
                && sought.contains(&&*table.cell(0, tag).spelled())
                && lookup::find_all(survey, &sought).is_err();
        }
        let steps = self.roles.timing.column().map(|column| Steps::of(survey, column));
        let mostly = |shows: &dyn Fn(&Steps, usize) -> bool| {
            steps.as_ref().is_some_and(|steps| {
                2 * changes.iter().filter(|&&row| shows(steps, row)).count() >= changes.len()
            })
        };
        let shares_stamps = changes.len() >= 3 * distinct && mostly(&|steps, row| steps.to(row) == 0.0);
        let in_turn = (distinct..table.rows)
            .filter(|&row| table.cell(row, tag) == table.cell(row - distinct, tag))
            .count();
        let is_polled =
            2 * changes.len() > table.rows && 5 * in_turn >= 4 * (table.rows - distinct) && returns;
        let is_stacked = mostly(&|steps, row| steps.restarts_at(row));
        // Runs follow one another, so a date that comes again is that of another signal.
        let repeats_dates = is_stacked
            && is_value_name(&survey.columns[self.values[0]].name)
            && !may_name_units(&survey.columns[tag].name)
            && self.is_dated();
        shares_stamps
            || repeats_dates
            || is_polled
            || (is_named && is_stacked)
            || (is_all_named && (returns || steps.is_none()))
    }

    fn is_dated(&self) -> bool {
        /// A time that begins this high counts from 1970.
        const LEAST_SINCE_1970: f64 = 1e9;
        let Some(column) = self.roles.timing.column() else { return false };
        let first = self.survey.table.cell(0, column);
        first.moment(false).or(first.moment(true)).is_some_and(|moment| moment.has_date)
            || first.number(Decimal::Point).is_some_and(|time| time > LEAST_SINCE_1970)
    }

    pub fn pivot(&self, options: &ReadOptions, budget: &mut ReadBudget) -> Result<Vec<Pivoted>> {
        let marks =
            DecimalMarks::of(self.survey, self.roles.timing.numeric_column().into_iter(), options.decimal)?;
        let (table, reader) = (self.survey.table, SampleReader::new(self.survey, &self.roles, &marks));
        let tags = self.number_tags()?;
        let pivot_one = |run_rows: RowsOfRun| {
            budget.take_cells(tags.names.len() * self.values.len() + 2 * run_rows.len())?;
            let pivoted = self.table_of(&run_rows, &tags, &reader)?;
            let conditions = self.roles.conditions.of_rows(self.survey, run_rows.iter())?;
            Ok(Pivoted {
                group: run_rows.group(table, self.roles.group)?,
                conditions,
                id: run_rows.id,
                table: pivoted,
            })
        };
        // A text between the blocks of two tags begins no run.
        let runs = if self.roles.run.is_some() {
            split_into_runs(table, &self.roles, &reader)?
        } else {
            vec![RowsOfRun::whole(table)]
        };
        runs.into_iter().map(pivot_one).collect()
    }

    fn number_tags(&self) -> Result<Tags> {
        let table = self.survey.table;
        let (mut tags, mut places) = (Tags::default(), HashMap::new());
        for row in 0..table.rows {
            let parts: Vec<_> = self.tags.iter().map(|&column| table.cell(row, column).spelled()).collect();
            let place = *places.entry(parts).or_insert_with_key(|parts| {
                tags.names.push(tidy_name(&parts.join(".")));
                tags.units.push(
                    self.unit.map_or(String::new(), |column| tidy_name(table.cell(row, column).text())),
                );
                tags.names.len() - 1
            });
            if tags.names.len() * self.values.len() > MAX_COLUMNS {
                return Err(too_many_columns());
            }
            tags.of_rows.push(place as u16);
        }
        Ok(tags)
    }

    fn table_of(&self, run_rows: &RowsOfRun, tags: &Tags, reader: &SampleReader) -> Result<Table> {
        let table = self.survey.table;
        let mut times = reader.times(run_rows.iter())?;
        match self.roles.timing.source {
            TimeSource::Moments(_) => {
                let start = times.iter().copied().fold(f64::INFINITY, f64::min);
                times.iter_mut().for_each(|time| *time -= start);
            }
            TimeSource::Numbers { .. } => {}
            TimeSource::None | TimeSource::Clocks | TimeSource::Increment { .. } => times.clear(),
        }
        let mut readings = vec![Vec::new(); tags.names.len()];
        for (place, row) in run_rows.iter().enumerate() {
            reader.check_width(row)?;
            readings[usize::from(tags.of_rows[row])].push((row, times.get(place).copied()));
        }
        let mut columns = Vec::new();
        for ((name, unit), readings) in tags.names.iter().zip(&tags.units).zip(readings) {
            let stamps: Vec<f64> = readings.iter().filter_map(|(_, time)| *time).collect();
            self.check_one_series(name, &stamps)?;
            let clock = (!times.is_empty()).then(|| Arc::new(Clock::Stamps(stamps)));
            for &value in &self.values {
                let mut builder = ColumnBuilder::default();
                readings.iter().for_each(|&(row, _)| builder.push(table.cell(row, value)));
                let value_column = &self.survey.columns[value];
                let label = if self.values.len() == 1 {
                    name.clone()
                } else {
                    tidy_name(&format!("{name}.{}", value_column.name))
                };
                let unit = if unit.is_empty() { value_column.unit.clone() } else { unit.clone() };
                columns.push(Column { unit, clock: clock.clone(), ..builder.finish(Some(label)) });
            }
        }
        let lines = Lines { separator: table.lines.separator, ..Lines::default() };
        let (interval, notes) = (table.interval.clone(), table.notes.clone());
        Ok(Table { value_columns: Vec::new(), interval, notes, lines, ..Table::new(columns) })
    }

    /// Where a tag has several readings at most of its times, another column may tell their sources apart.
    fn check_one_series(&self, tag: &str, stamps: &[f64]) -> Result<()> {
        let repeats = stamps.windows(2).filter(|pair| pair[0] == pair[1]).count();
        let is_other_text =
            |&place: &usize| !self.roles.uses(place) && ConstantBlocks::of(self.survey, place).distinct > 1;
        if 3 * repeats <= stamps.len() {
            return Ok(());
        }
        let Some(other) = self.survey.holding(Content::Text).find(is_other_text) else { return Ok(()) };
        let detail = format!(
            "`{}` has several readings at one time; if {} tells them apart, add `run={}`",
            excerpt(tag),
            self.survey.mention(other),
            self.survey.option_value(other)
        );
        Err(Error::new(ErrorCode::AmbiguousTable, detail))
    }

    /// For the report.
    pub fn description(&self) -> String {
        format!(
            "{}, with one reading a row and its tag in {}",
            self.roles.timing.description,
            self.survey.mention(self.tags[0])
        )
    }
}

#[derive(Default)]
struct Tags {
    names: Vec<String>,
    units: Vec<String>,
    /// Each row's place among them.
    of_rows: Vec<u16>,
}

/// The sets of columns that may name a reading's signal, the likeliest first.
fn possible_tags(survey: &Survey, free: &[usize], unit: Option<usize>, is_stated: bool) -> Vec<Vec<usize>> {
    let (table, column) = (survey.table, |place: usize| &survey.columns[place]);
    let varies = |&place: &usize| (1..table.rows).any(|row| table.cell(row, place) != table.cell(0, place));
    let is_text = |place: usize| column(place).content == Content::Text;
    // A number may stand for a tag, but a measured signal may be called `sensor` too.
    let has_value = free.iter().any(|&place| is_value_name(&column(place).name));
    let is_numbered = |place: usize| {
        let profile = &column(place).profile;
        (has_value || is_stated) && profile.values > 0 && profile.spelling.whole == profile.values
    };
    let named: Vec<usize> = free
        .iter()
        .copied()
        .filter(|&place| is_tag_name(&column(place).name) && (is_text(place) || is_numbered(place)))
        .collect();
    let varying: Vec<usize> = named.iter().copied().filter(varies).collect();
    if !varying.is_empty() {
        return vec![varying];
    }
    let is_id = |place: usize| {
        is_called_run(column(place)) || (holds_serials(survey, place) && column(place).name.len() > 2)
    };
    let others = free
        .iter()
        .copied()
        .filter(|&place| is_text(place) && Some(place) != unit && !is_id(place))
        .filter(varies);
    others.take(3).chain(named).map(|place| vec![place]).collect()
}
