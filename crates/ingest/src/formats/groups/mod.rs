//! A file's groups of columns → its tables.
//!
//! Groups with the same signals are a run each, like sheets. Other groups are recorded side by side. Where a file
//! could be read in both ways, a new dataset is told which was chosen.

mod group;
mod names;
mod one_signal;
mod runs;
mod side_by_side;

use plumbline_runs::{Error, ErrorCode, Result, Warning, WarningCode, excerpt, name_list};

pub use self::group::Group;
use self::group::count_names;
pub use self::names::after_value_word;
use super::binary::damaged;
use super::contents::Contents;
use crate::options::{GroupsAre, MAX_COLUMNS, ReadOptions, too_many_columns};
use crate::table::{Clock, Column, StatedInterval, Table, tidy_name};

/// What has this many times the numbers of all the rest is the data, and the rest are notes.
pub const DOMINANCE: usize = 4;
pub const MOST_IGNORED: usize = 20;
/// A group with fewer samples holds settings.
const FEWEST_SAMPLES: usize = 3;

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

    pub fn into_contents(mut self, options: &ReadOptions) -> Result<Contents> {
        self.groups.retain(|group| group.cells() > 0);
        self.pick(options.sheet.as_deref())?;
        let (groups, titles) = one_signal::join(std::mem::take(&mut self.groups), options.groups);
        let largest = groups.iter().max_by_key(|group| group.cells()).ok_or_else(|| self.no_samples())?;
        let runs = runs::find(&groups, largest, options.groups);
        let (are_runs, rows, is_timed) = (runs.is_some(), largest.rows(), largest.is_timed());
        let is_beside = |group: &Group| {
            group.rows() == rows || (is_timed && group.is_timed() && group.rows() >= FEWEST_SAMPLES)
        };
        let mut is_data = runs.unwrap_or_else(|| groups.iter().map(is_beside).collect()).into_iter();
        let (mut data, mut rest): (Vec<Group>, Vec<Group>) =
            groups.into_iter().partition(|_| is_data.next() == Some(true));

        let mut choices = Vec::new();
        if options.groups.is_none() {
            choices.extend(as_signals(&titles));
            choices.extend(if are_runs {
                Some(as_runs(&data))
            } else {
                as_signals(&with_shared_names(&data))
            });
        }
        if are_runs {
            runs::share_times(&mut data, &mut rest);
            choices.extend(runs::set_extras_aside(&mut data));
        }
        check_dominance(&data, &rest)?;
        self.ignored.extend(rest.iter().take(MOST_IGNORED).map(Group::mention));
        self.ignored.truncate(MOST_IGNORED);
        if !are_runs && data.len() > 1 {
            if options.groups == Some(GroupsAre::Signals) {
                name_after_groups(&mut data);
            }
            data = vec![side_by_side::join(String::new(), data)];
        }
        let table = |group: Group| {
            let table = table(group.columns).map(|mut table| {
                table.reading.ignored.clone_from(&self.ignored);
                Table { notes: self.notes.clone(), choices: std::mem::take(&mut choices), ..table }
            });
            (group.name, table)
        };
        Ok(Contents::of_sheets(data.into_iter().map(table).collect()))
    }

    /// The format's advice helps only if something could not be read.
    fn no_samples(&self) -> Error {
        let but = self.ignored.first().map_or(String::new(), |first| format!(" but {first}"));
        if self.notes.is_empty() {
            let detail = format!(
                "the file holds no samples{but}; check that the run was recorded before it was saved"
            );
            return Error::new(ErrorCode::InvalidTable, detail);
        }
        damaged(format!("it holds no samples{but}"))
    }

    /// Keeps only the group of that name, with the signals that have groups of their own inside it.
    fn pick(&mut self, sheet: Option<&str>) -> Result<()> {
        let Some(sheet) = sheet else { return Ok(()) };
        let is_picked = |group: &Group| {
            group.name.eq_ignore_ascii_case(sheet)
                || (group.parent_and_leaf().0.eq_ignore_ascii_case(sheet) && one_signal::is_part(group))
        };
        if !self.groups.iter().any(is_picked) {
            let names = name_list(self.groups.iter().map(|group| &group.name));
            return Err(Error::invalid_field(format!(
                "the file has no group `{}`, only {names}",
                excerpt(sheet)
            )));
        }
        self.groups.retain(is_picked);
        Ok(())
    }
}

fn as_runs(runs: &[Group]) -> Warning {
    let names: Vec<String> = runs.iter().map(|run| excerpt(&run.name)).collect();
    let message = format!(
        "the groups {} are read as {} runs; if they are signals of one run, add `groups=signals`",
        name_list(&names),
        runs.len()
    );
    Warning::new(WarningCode::SplitIntoRuns, message)
}

fn as_signals(groups: &[String]) -> Option<Warning> {
    let mut names: Vec<String> = groups.iter().map(|name| excerpt(name)).collect();
    names.sort();
    names.dedup();
    let message = format!(
        "the groups {} are read as signals that were recorded together; if each is a run, add `groups=runs`",
        name_list(&names)
    );
    (names.len() > 1).then(|| Warning::new(WarningCode::GroupsJoined, message))
}

/// The groups that have a signal of the same name as another has.
fn with_shared_names(groups: &[Group]) -> Vec<String> {
    let counts = count_names(groups);
    let shares = |group: &&Group| group.signals().any(|column| counts[column.label()] > 1);
    groups.iter().filter(shares).map(|group| group.name.clone()).collect()
}

/// Signals of one name become `left.force` and `right.force`.
fn name_after_groups(groups: &mut [Group]) {
    let counts = count_names(groups);
    for Group { name, columns, .. } in groups.iter_mut().filter(|group| !group.name.is_empty()) {
        for column in columns.iter_mut().filter(|column| counts.get(column.label()) > Some(&1)) {
            column.label = Some(tidy_name(&format!("{name}.{}", column.label())));
        }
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
