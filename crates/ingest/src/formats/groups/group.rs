//! Columns that a file keeps together.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use plumbline_runs::{excerpt, name_list};

use crate::table::words::{is_time_name, name_and_unit, seconds_in, time_unit_in};
use crate::table::{Cell, Clock, Column, Moment, Purpose, Values};

#[derive(Default)]
pub struct Group {
    /// Its path, where groups are nested.
    pub name: String,
    pub columns: Vec<Column>,
    /// What a text in it calls it, or nothing.
    pub title: String,
    /// The moment from which its columns' clocks count.
    pub start: Option<Moment>,
    /// Which of the time axes beside it is its own, from 1.
    pub axis: Option<usize>,
}

impl Group {
    pub fn new(name: String, columns: Vec<Column>) -> Self {
        Self { name, columns, ..Self::default() }
    }

    /// The path of the group around it, and its own name in there.
    pub fn parent_and_leaf(&self) -> (&str, &str) {
        self.name.rsplit_once('/').unwrap_or(("", &self.name))
    }

    pub fn cells(&self) -> usize {
        self.columns.iter().map(Column::len).sum()
    }

    pub fn rows(&self) -> usize {
        self.columns.iter().map(Column::len).max().unwrap_or(0)
    }

    /// Its columns, without that of its times.
    pub fn signals(&self) -> impl Iterator<Item = &Column> {
        let time = self.time_column();
        self.columns
            .iter()
            .enumerate()
            .filter(move |(place, _)| Some(*place) != time)
            .map(|(_, column)| column)
    }

    pub fn signal_names(&self) -> BTreeSet<String> {
        self.signals().map(|column| column.label().to_owned()).collect()
    }

    pub fn time_column(&self) -> Option<usize> {
        let is_named_so = |column: &Column| {
            is_time_name(name_and_unit(column.label()).0)
                && (matches!(column.values, Values::Numbers(_)) || moment(column.cell(0)).is_some())
        };
        let is_typed_so =
            |column: &Column| column.purpose == Purpose::Time || matches!(column.values, Values::Moments(_));
        self.columns.iter().position(is_named_so).or_else(|| self.columns.iter().position(is_typed_so))
    }

    pub fn is_timed(&self) -> bool {
        self.time_column().is_some() || self.columns.iter().any(|column| column.clock.is_some())
    }

    pub fn mention(&self) -> String {
        let names: Vec<String> = self.columns.iter().map(|column| excerpt(column.label())).collect();
        let group =
            if self.name.is_empty() { String::new() } else { format!(" in `{}`", excerpt(&self.name)) };
        format!("{}{group}, of {} values", name_list(&names), self.rows())
    }

    /// Takes out its time column, to be the clock of the others.
    pub fn take_clock(&mut self) -> Option<Arc<Clock>> {
        let Some(place) = self.time_column() else {
            return self.columns.iter().find_map(|column| column.clock.clone());
        };
        let time = self.columns.remove(place);
        self.columns.iter_mut().for_each(|column| column.clock = None);
        let moments = || (0..time.len()).map(|row| moment(time.cell(row)));
        self.start = moments().flatten().next();
        let stamps = if let Values::Numbers(numbers) = &time.values {
            let units =
                [name_and_unit(time.label()).1, &time.unit, time_unit_in(time.label()).unwrap_or_default()];
            let seconds = units.into_iter().find_map(seconds_in).unwrap_or(1.0);
            numbers.iter().map(|number| number * seconds).collect()
        } else {
            let since_start = |moment: Option<Moment>| Some(moment?.since(self.start?));
            moments().map(|moment| since_start(moment).unwrap_or(f64::NAN)).collect()
        };
        Some(Arc::new(Clock::Stamps(stamps)))
    }
}

fn moment(cell: Cell) -> Option<Moment> {
    cell.moment(false).or_else(|| cell.moment(true))
}

/// How many of the groups have each signal.
pub fn count_names(groups: &[Group]) -> HashMap<String, usize> {
    let mut counts = HashMap::new();
    for name in groups.iter().flat_map(Group::signal_names) {
        *counts.entry(name).or_default() += 1;
    }
    counts
}
