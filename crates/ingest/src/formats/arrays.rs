//! Named arrays, as MATLAB, NumPy and HDF5 keep them → groups of columns.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use plumbline_runs::{Result, excerpt};

use super::binary::damaged;
use super::contents::Contents;
use super::groups::{Group, Groups, MOST_IGNORED};
use crate::options::{MAX_COLUMNS, ReadOptions, SizeLimits, TableLayout, too_many_columns};
use crate::table::words::{is_increment_key, is_rate_key};
use crate::table::{Clock, Column, Values};

/// In a file, with each column of a matrix counted as one.
const MOST_ARRAYS: usize = 4 * SizeLimits::RUNS;

/// Numbers in any number of dimensions.
pub struct Array {
    pub shape: Vec<usize>,
    /// Whether the first index moves fastest.
    pub is_by_columns: bool,
    pub numbers: Vec<f64>,
}

/// A folder is a struct or a group, by its path. The file itself is the folder without a name.
pub struct Arrays<'a> {
    options: &'a ReadOptions,
    /// In the file's order.
    folders: Vec<(String, Vec<Column>)>,
    /// The time between samples that a folder's settings state.
    intervals: HashMap<String, f64>,
    count: usize,
    pub rest: Groups,
}

impl<'a> Arrays<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        Self { options, folders: Vec::new(), intervals: HashMap::new(), count: 0, rest: Groups::default() }
    }

    /// Counts anything that is looked at, so that links cannot make a small file endless.
    pub fn count_one(&mut self) -> Result<()> {
        self.count += 1;
        if self.count > MOST_ARRAYS {
            Err(damaged(format!("it has more than {MOST_ARRAYS} arrays")))
        } else {
            Ok(())
        }
    }

    /// Gives the columns that the array became.
    pub fn add(&mut self, folder: &str, name: &str, array: Array) -> Result<&mut [Column]> {
        let sides: Vec<usize> = array.shape.iter().copied().filter(|&side| side != 1).collect();
        if sides.iter().try_fold(1usize, |all, &side| all.checked_mul(side)) != Some(array.numbers.len()) {
            return Err(damaged(format!("`{}` has not as many values as its shape says", excerpt(name))));
        }
        let is_one_run_a_row = self.options.layout == Some(TableLayout::Rows);
        let columns = match sides[..] {
            _ if array.numbers.is_empty() => Vec::new(),
            [] => {
                self.add_setting(folder, name, array.numbers[0]);
                Vec::new()
            }
            [length] if is_one_run_a_row => columns_of(name, &array, (1, length), false)?,
            [_] => vec![Column::named(name, Values::Numbers(array.numbers))],
            // A bare matrix is a table. A named one may as well have a row for each channel.
            [rows, width] => columns_of(
                name,
                &array,
                (rows, width),
                width > rows && !name.is_empty() && !is_one_run_a_row,
            )?,
            _ => {
                self.rest.leave_out(name, "an array of more than two dimensions");
                Vec::new()
            }
        };
        self.add_columns(folder, columns)
    }

    pub fn add_columns(&mut self, folder: &str, columns: Vec<Column>) -> Result<&mut [Column]> {
        columns.iter().try_for_each(|_| self.count_one())?;
        let near = self.folders.len().saturating_sub(MAX_COLUMNS);
        let known =
            self.folders[near..].iter().rposition(|(name, _)| name == folder).map(|place| near + place);
        let place = known.unwrap_or_else(|| {
            self.folders.push((folder.to_owned(), Vec::new()));
            self.folders.len() - 1
        });
        let (folder_columns, added) = (&mut self.folders[place].1, columns.len());
        folder_columns.extend(columns);
        let first = folder_columns.len() - added;
        Ok(&mut folder_columns[first..])
    }

    /// A single number, which may give the rate of its folder and of those inside it.
    pub fn add_setting(&mut self, folder: &str, name: &str, value: f64) {
        match interval_in(name, value) {
            Some(seconds) => drop(self.intervals.entry(folder.to_owned()).or_insert(seconds)),
            None => self.ignore(name, "a setting"),
        }
    }

    /// For something that is surely no signal.
    pub fn ignore(&mut self, name: &str, what: &str) {
        if self.rest.ignored.len() < MOST_IGNORED / 2 {
            self.rest.ignored.push(format!("`{}`: {what}", excerpt(name)));
        }
    }

    /// A folder's columns of one length make a group.
    pub fn into_contents(mut self) -> Result<Contents> {
        for (name, columns) in std::mem::take(&mut self.folders) {
            let mut by_length = BTreeMap::<usize, Vec<Column>>::new();
            for column in columns {
                by_length.entry(column.len()).or_default().push(column);
            }
            // A folder's rate is that of its longest arrays.
            let mut clock =
                self.interval_of(&name).map(|seconds| Arc::new(Clock::Even { start: 0.0, seconds }));
            for mut columns in by_length.into_values().rev() {
                let clock = clock.take();
                for column in columns.iter_mut().filter(|column| column.clock.is_none()) {
                    column.clock.clone_from(&clock);
                }
                self.rest.groups.push(Group { name: name.clone(), columns });
            }
        }
        self.rest.into_contents(self.options.sheet.as_deref())
    }

    fn interval_of(&self, folder: &str) -> Option<f64> {
        let mut outwards = std::iter::successors(Some(folder), |inner| {
            (!inner.is_empty()).then(|| inner.rsplit_once('/').map_or("", |(outer, _)| outer))
        });
        outwards.find_map(|folder| self.intervals.get(folder).copied())
    }
}

/// The seconds between samples, if a setting such as `fs` or `dt` gives them.
pub fn interval_in(name: &str, value: f64) -> Option<f64> {
    let name = name.strip_suffix("_hz").or(name.strip_suffix("_s")).unwrap_or(name);
    let is_stated = is_increment_key(name) && (1e-15..1e15).contains(&value);
    is_stated.then(|| if is_rate_key(name) { 1.0 / value } else { value })
}

pub fn inside(folder: &str, name: &str) -> String {
    let name: String = name.chars().filter(|c| !c.is_control()).take(40).collect();
    if folder.is_empty() { name } else { format!("{folder}/{name}") }
}

/// A matrix's columns, or its rows if it `is_turned`. They are numbered after its name.
fn columns_of(
    name: &str,
    array: &Array,
    (rows, width): (usize, usize),
    is_turned: bool,
) -> Result<Vec<Column>> {
    let (count, length) = if is_turned { (rows, width) } else { (width, rows) };
    if count > MAX_COLUMNS {
        return Err(too_many_columns());
    }
    let (first, step) = if array.is_by_columns == is_turned { (1, count) } else { (length, 1) };
    let column = |place: usize| {
        let values = Values::Numbers(
            array.numbers[place * first..].iter().step_by(step).take(length).copied().collect(),
        );
        Column::named(
            &if name.is_empty() { String::new() } else { format!("{name:.150}_{}", place + 1) },
            values,
        )
    };
    Ok((0..count).map(column).collect())
}
