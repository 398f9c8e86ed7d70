//! A file's groups of columns → its tables.
//!
//! Groups with the same names are a run each, like sheets. Other groups are recorded side by side.

use std::collections::HashSet;
use std::sync::Arc;

use plumbline_runs::{Error, ErrorCode, Result, Warning, WarningCode, excerpt, name_list};

use super::binary::damaged;
use super::contents::Contents;
use crate::options::{MAX_COLUMNS, too_many_columns};
use crate::table::words::{is_time_name, name_and_unit, seconds_in, time_unit_in};
use crate::table::{Clock, Column, StatedInterval, Table, Values};

/// What has this many times the numbers of all the rest is the data, and the rest are notes.
pub const DOMINANCE: usize = 4;
pub const MOST_IGNORED: usize = 20;
/// A group with fewer samples holds settings.
const FEWEST_SAMPLES: usize = 3;

#[derive(Default)]
pub struct Group {
    pub name: String,
    pub columns: Vec<Column>,
}

#[derive(Default)]
pub struct Groups {
    pub groups: Vec<Group>,
    /// What holds no samples, in words.
    pub ignored: Vec<String>,
    pub notes: Vec<Warning>,
}

impl Groups {
    /// For something that may be a signal, but cannot be read.
    pub fn leave_out(&mut self, name: &str, what: &str) {
        if self.ignored.len() < MOST_IGNORED {
            let entry = format!("`{}`: {what}", excerpt(name));
            self.notes
                .push(Warning::new(WarningCode::SignalUnreadable, format!("{entry}, which is not read")));
            self.ignored.push(entry);
        }
    }

    /// For a signal that the file says how to convert, in a way that is not known here.
    pub fn leave_unscaled(&mut self, column: &mut Column, scale: &str) {
        column.unit = "unscaled".to_owned();
        if self.notes.len() < MOST_IGNORED {
            let (name, scale) = (excerpt(column.label()), excerpt(scale));
            let message = format!(
                "`{name}` has a {scale} scale, which is not applied; save scaled values to get its unit"
            );
            self.notes.push(Warning::new(WarningCode::ScaleNotApplied, message));
        }
    }

    /// `sheet` is the name of the only group to read.
    pub fn into_contents(mut self, sheet: Option<&str>) -> Result<Contents> {
        self.groups.retain(|group| group.cells() > 0);
        self.pick(sheet)?;
        let Some(largest) = self.groups.iter().max_by_key(|group| group.cells()) else {
            let but = self.ignored.first().map_or(String::new(), |first| format!(" but {first}"));
            return Err(damaged(format!("it holds no samples{but}")));
        };
        let (names, rows, is_timed) = (largest.names(), largest.rows(), largest.is_timed());
        let are_runs = self.groups.iter().filter(|group| group.names() == names).count() > 1;
        let is_data = |group: &Group| match are_runs {
            true => group.names() == names,
            false => group.rows() == rows || (is_timed && group.is_timed() && group.rows() >= FEWEST_SAMPLES),
        };
        let (data, rest): (Vec<Group>, Vec<Group>) = self.groups.into_iter().partition(is_data);
        check_dominance(&data, &rest)?;
        self.ignored.extend(rest.iter().map(Group::mention));
        self.ignored.truncate(MOST_IGNORED);

        let data = if are_runs { data } else { vec![side_by_side(data)] };
        let table = |group: Group| {
            let table = table(group.columns).map(|mut table| {
                table.reading.ignored.clone_from(&self.ignored);
                Table { notes: self.notes.clone(), ..table }
            });
            (group.name, table)
        };
        Ok(Contents::of_sheets(data.into_iter().map(table).collect()))
    }

    fn pick(&mut self, sheet: Option<&str>) -> Result<()> {
        let Some(sheet) = sheet else { return Ok(()) };
        if !self.groups.iter().any(|group| group.name.eq_ignore_ascii_case(sheet)) {
            let names = name_list(self.groups.iter().map(|group| &group.name));
            return Err(Error::invalid_field(format!(
                "the file has no group `{}`, only {names}",
                excerpt(sheet)
            )));
        }
        self.groups.retain(|group| group.name.eq_ignore_ascii_case(sheet));
        Ok(())
    }
}

impl Group {
    fn cells(&self) -> usize {
        self.columns.iter().map(Column::len).sum()
    }

    fn rows(&self) -> usize {
        self.columns.iter().map(Column::len).max().unwrap_or(0)
    }

    fn names(&self) -> HashSet<String> {
        self.columns.iter().map(|column| column.label().to_owned()).collect()
    }

    fn time_column(&self) -> Option<usize> {
        self.columns.iter().position(|column| {
            is_time_name(name_and_unit(column.label()).0) && matches!(column.values, Values::Numbers(_))
        })
    }

    fn is_timed(&self) -> bool {
        self.time_column().is_some() || self.columns.iter().any(|column| column.clock.is_some())
    }

    fn mention(&self) -> String {
        let names: Vec<String> = self.columns.iter().map(|column| excerpt(column.label())).collect();
        let group =
            if self.name.is_empty() { String::new() } else { format!(" in `{}`", excerpt(&self.name)) };
        format!("{}{group}, of {} values", name_list(&names), self.rows())
    }

    /// Its time column becomes the clock of the others.
    fn take_clock(&mut self) -> Option<Arc<Clock>> {
        let Some(place) = self.time_column() else {
            return self.columns.iter().find_map(|column| column.clock.clone());
        };
        let time = self.columns.remove(place);
        let units =
            [name_and_unit(time.label()).1, &time.unit, time_unit_in(time.label()).unwrap_or_default()];
        let seconds = units.into_iter().find_map(seconds_in).unwrap_or(1.0);
        let Values::Numbers(mut stamps) = time.values else { return None };
        stamps.iter_mut().for_each(|stamp| *stamp *= seconds);
        self.columns.iter_mut().for_each(|column| column.clock = None);
        Some(Arc::new(Clock::Stamps(stamps)))
    }
}

fn check_dominance(data: &[Group], rest: &[Group]) -> Result<()> {
    let cells = |groups: &[Group]| groups.iter().map(Group::cells).sum::<usize>();
    let Some(other) = rest.iter().max_by_key(|group| group.cells()) else { return Ok(()) };
    if cells(data) >= DOMINANCE * cells(rest) {
        return Ok(());
    }
    let (first, second) = (data[0].mention(), other.mention());
    let detail = format!(
        "the file holds different tables, such as {first}, and {second}; choose a group with `sheet=`, or save only one"
    );
    Err(Error::new(ErrorCode::AmbiguousTable, detail))
}

/// Each column gets its group's clock, or else that of a group of its length.
fn side_by_side(mut groups: Vec<Group>) -> Group {
    if groups.len() == 1 {
        return groups.remove(0);
    }
    let has_one_time = groups.iter().filter(|group| group.is_timed()).count() < 2;
    let clock_of = |group: &mut Group| if has_one_time { None } else { group.take_clock() };
    let clocks: Vec<Option<Arc<Clock>>> = groups.iter_mut().map(clock_of).collect();
    let longest = groups
        .iter()
        .zip(&clocks)
        .filter(|(_, clock)| clock.is_some())
        .max_by_key(|(group, _)| group.cells());
    let usual = longest.and_then(|(_, clock)| clock.clone());
    let mut columns = Vec::new();
    for (group, clock) in groups.into_iter().zip(clocks) {
        for column in group.columns {
            let clock = column.clock.clone().or_else(|| clock.clone()).or_else(|| usual.clone());
            columns.push(Column { clock, ..column });
        }
    }
    Group { name: String::new(), columns }
}

/// An even clock that all timed columns share becomes the table's interval, which a time column outranks.
fn table(mut columns: Vec<Column>) -> Result<Table> {
    if columns.len() > MAX_COLUMNS {
        return Err(too_many_columns());
    }
    let mut clocks = columns.iter().filter_map(|column| column.clock.as_deref());
    let interval = match clocks.next() {
        Some(first @ &Clock::Even { seconds, .. }) if clocks.all(|other| other == first) => {
            Some(StatedInterval { seconds, origin: "the file".to_owned() })
        }
        _ => None,
    };
    if interval.is_some() {
        columns.iter_mut().for_each(|column| column.clock = None);
    }
    Ok(Table { interval: Ok(interval), ..Table::new(columns) })
}
