//! What each column is called and what it holds.

use std::collections::HashMap;

use plumbline_runs::excerpt;

use super::profile::Profile;
use super::units;
use crate::table::words::{
    hints_at_time, is_index_name, is_name_key, is_stamp_name, is_time_name, name_and_unit, time_unit_in,
};
use crate::table::{Column, Purpose, Table};

/// Numbers in no more than the first rows of a column are settings written beside the data.
const SETTINGS_ROWS: usize = 40;
/// Without a telling name, time or row numbers stand in one of the first columns of values.
const LEADING_COLUMNS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    Numbers,
    Moments,
    Text,
    Empty,
    Settings,
}

pub struct Survey<'a> {
    pub table: &'a Table,
    pub columns: Vec<SurveyedColumn<'a>>,
}

pub struct SurveyedColumn<'a> {
    /// As the file has it.
    pub label: &'a str,
    /// Without its unit, and unlike any other. Empty if the file gives none.
    pub name: String,
    pub unit: String,
    pub content: Content,
    pub purpose: Purpose,
    pub profile: Profile<'a>,
}

impl<'a> Survey<'a> {
    pub fn of(table: &'a Table) -> Self {
        let leading = table.value_columns.get(LEADING_COLUMNS).copied().unwrap_or(usize::MAX);
        let mut columns: Vec<SurveyedColumn> = Vec::new();
        for (column, name) in table.columns.iter().zip(distinct_names(table)) {
            let label = column.label();
            let may_be_time = columns.len() < leading
                || column.purpose == Purpose::Time
                || hints_at_time(label)
                || time_unit_in(label).is_some()
                || is_time_name(&name)
                || is_stamp_name(&name)
                || is_index_name(&name);
            let profile = Profile::of(column, may_be_time);
            let content = content(&profile, column, columns.last(), table.rows);
            let unit = units::of_column(column, &profile).to_owned();
            columns.push(SurveyedColumn { label, name, unit, content, purpose: column.purpose, profile });
        }
        Self { table, columns }
    }

    /// The places of the columns that hold this.
    pub fn holding(&self, content: Content) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(move |&column| self.columns[column].content == content)
    }

    /// As a signal's name, which even an unnamed column needs.
    pub fn name(&self, column: usize) -> String {
        match &*self.columns[column].name {
            "" => format!("column {}", column + 1),
            name => name.to_owned(),
        }
    }

    /// As an option would name it.
    pub fn option_value(&self, column: usize) -> String {
        match &*self.columns[column].name {
            "" => (column + 1).to_string(),
            name => name.to_owned(),
        }
    }

    /// For a message.
    pub fn mention(&self, column: usize) -> String {
        match &*self.columns[column].name {
            "" => self.name(column),
            name => format!("column `{}`", excerpt(name)),
        }
    }
}

/// `left` is the column before, which may hold the keys of settings, or the times of a slower signal.
fn content(profile: &Profile, column: &Column, left: Option<&SurveyedColumn>, rows: usize) -> Content {
    let label = column.label();
    let is_time =
        |label: &str| is_time_name(name_and_unit(label).0) || hints_at_time(label) || is_name_key(label);
    let is_timed = column.clock.is_some()
        || is_time(label)
        || left.is_some_and(|left| is_time(left.label) && left.profile.values == profile.values);
    let is_spread_out = !label.is_empty() && 2 * profile.rows_of_values > rows;
    let is_slower = (is_timed || is_spread_out) && profile.values > 2;
    let stops_early = profile.rows_of_values <= SETTINGS_ROWS && 2 * profile.values < rows && !is_slower;
    let stands_beside_keys = left
        .is_some_and(|left| left.profile.texts > 0 && left.profile.rows_of_text <= SETTINGS_ROWS)
        && label.is_empty()
        && profile.rows_of_values < rows.min(SETTINGS_ROWS);
    let is_switch =
        !label.is_empty() && profile.switches == profile.texts && 4 * profile.switches > column.len();
    if profile.values + profile.texts == 0 {
        Content::Empty
    } else if column.purpose == Purpose::Remarks || (profile.texts > profile.values && !is_switch) {
        Content::Text
    } else if is_switch {
        Content::Numbers
    } else if stops_early || stands_beside_keys {
        Content::Settings
    } else if 2 * profile.moments > profile.values {
        Content::Moments
    } else {
        Content::Numbers
    }
}

/// Columns that differ only in their units keep them in their names, and true twins are numbered.
fn distinct_names(table: &Table) -> Vec<String> {
    let labels = || table.columns.iter().map(|column| (column.label(), name_and_unit(column.label()).0));
    let mut namesakes = HashMap::<&str, usize>::new();
    for (_, bare) in labels() {
        *namesakes.entry(bare).or_default() += 1;
    }
    let (mut seen, mut names) = (HashMap::<&str, usize>::new(), Vec::new());
    for (label, bare) in labels() {
        let name = if namesakes[bare] > 1 { label } else { bare };
        let count = seen.entry(name).or_default();
        *count += 1;
        names.push(if *count > 1 && !name.is_empty() {
            format!("{name} ({count})")
        } else {
            name.to_owned()
        });
    }
    names
}
