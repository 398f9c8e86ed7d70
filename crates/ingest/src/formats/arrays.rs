//! Named arrays, as MATLAB, NumPy and HDF5 keep them → groups of columns.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use plumbline_runs::{Result, excerpt};

use super::attributes::Attributes;
use super::binary::damaged;
use super::contents::Contents;
use super::groups::{Group, Groups, MOST_IGNORED, after_value_word};
use super::records::{Field, Item};
use crate::options::{MAX_COLUMNS, ReadOptions, SizeLimits, TableLayout, too_many_columns};
use crate::table::words::{folded, is_among, is_time_name, name_and_unit};
use crate::table::{Cell, Clock, Column, Purpose, Values};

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
    /// By folder.
    attributes: HashMap<String, Attributes>,
    count: usize,
    pub rest: Groups,
}

impl<'a> Arrays<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        Self { options, folders: Vec::new(), attributes: HashMap::new(), count: 0, rest: Groups::default() }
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

    /// An array of records is a folder of its own, and a single record holds settings.
    pub fn add_records(
        &mut self,
        folder: &str,
        name: &str,
        fields: &[Field],
        data: &[u8],
        stride: usize,
    ) -> Result<()> {
        let is_table = fields.iter().any(|field| !field.name.is_empty());
        let folder = if is_table && !name.is_empty() { &inside(folder, name) } else { folder };
        for field in fields {
            let name = if is_table { &field.name } else { name };
            match field.column(name, data, stride)? {
                Some(column) if column.len() == 1 => match column.cell(0) {
                    Cell::Number(value) if column.purpose == Purpose::Time => {
                        self.add_text(folder, name, &format!("{value} s"))
                    }
                    Cell::Number(value) => self.add_setting(folder, name, value),
                    cell => self.add_text(folder, name, cell.text()),
                },
                Some(column) => drop(self.add_columns(folder, vec![column])?),
                None if matches!(field.item, Item::Padding) => {}
                None => {
                    self.rest.leave_out(name, "a field of another type than numbers or text of one length")
                }
            }
        }
        Ok(())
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
        if !self.attributes_of(folder).add_number(name, value) {
            self.ignore(name, "a setting");
        }
    }

    /// A single text, which may give a unit or the folder's title. A folder `units` has those of the one around it.
    pub fn add_text(&mut self, folder: &str, name: &str, text: &str) {
        let is_used = match around_units(folder) {
            Some(outer) => self.attributes_of(outer).add_text(&format!("{name} unit"), text),
            None => self.attributes_of(folder).add_text(name, text),
        };
        if !is_used {
            self.ignore(name, "text");
        }
    }

    /// Whether `add_text` may have a use for a text of that name.
    pub fn wants_text(folder: &str, name: &str) -> bool {
        Attributes::is_text_key(name) || around_units(folder).is_some()
    }

    pub fn attributes_of(&mut self, folder: &str) -> &mut Attributes {
        self.attributes.entry(folder.to_owned()).or_default()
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
            for mut column in columns {
                if column.unit.is_empty() {
                    column.unit = self.unit_of(&name, column.label()).unwrap_or_default().to_owned();
                }
                by_length.entry(column.len()).or_default().push(column);
            }
            // A folder's rate is that of its longest arrays.
            let interval = self.outwards(&name).find_map(|outer| outer.interval(self.time_unit(&name)));
            let mut clock = interval.map(|seconds| Arc::new(Clock::Even { start: 0.0, seconds }));
            let own = self.attributes.get(&name);
            let (title, axis) = own.map(|own| (own.title.as_str(), own.axis)).unwrap_or_default();
            for mut columns in by_length.into_values().rev() {
                let clock = clock.take();
                for column in columns.iter_mut().filter(|column| column.clock.is_none()) {
                    column.clock.clone_from(&clock);
                }
                let group = Group::new(name.clone(), columns);
                self.rest.groups.push(Group { title: title.to_owned(), axis, ..group });
            }
        }
        self.rest.into_contents(self.options)
    }

    /// The one that the folder or the nearest around it states.
    pub fn time_unit(&self, folder: &str) -> Option<&str> {
        self.outwards(folder).find_map(Attributes::time_unit)
    }

    fn unit_of(&self, folder: &str, label: &str) -> Option<&str> {
        if is_time_name(name_and_unit(label).0) {
            return self.time_unit(folder);
        }
        let name = if after_value_word(label).is_some() { "" } else { label };
        self.attributes.get(folder)?.unit_of(name).filter(|_| !label.is_empty())
    }

    /// The attributes of the folder, and then of those around it.
    fn outwards<'s>(&'s self, folder: &str) -> impl Iterator<Item = &'s Attributes> {
        let folders = std::iter::successors(Some(folder), |inner| {
            (!inner.is_empty()).then(|| inner.rsplit_once('/').map_or("", |(outer, _)| outer))
        });
        folders.filter_map(|folder| self.attributes.get(folder))
    }
}

/// The folder around this one, if this one lists units.
fn around_units(folder: &str) -> Option<&str> {
    let (outer, leaf) = folder.rsplit_once('/').unwrap_or(("", folder));
    is_among("units einheiten", &folded(leaf)).then_some(outer)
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
