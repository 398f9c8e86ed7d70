//! One HDF5 dataset, as its attributes say that it is meant.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use hdf5_pure::{AttrValue, Dataset, Datatype};

use super::types;
use crate::formats::arrays::{Array, Arrays, inside};
use crate::formats::attributes::Attributes;
use crate::formats::binary::{Order, wide_text};
use crate::formats::prelude::*;
use crate::formats::records::{Field, Item};
use crate::table::words::{is_run_name, is_time_name, seconds_in, unit_since_date};
use crate::table::{Cell, Clock};

/// netCDF stores zeros under this `NAME` for a dimension that has no coordinates.
const BARE_DIMENSION: &str = "This is a netCDF dimension but not a netCDF variable";
const MOST_FILL_VALUES: usize = 8;

/// By name, so that the first of two that apply is always the same.
type Stored = BTreeMap<String, AttrValue>;

pub fn sorted(attributes: HashMap<String, AttrValue>) -> Stored {
    attributes.into_iter().collect()
}

pub fn number_in(value: &AttrValue) -> Option<f64> {
    if let [only] = numbers_in(value)[..] { Some(only) } else { None }
}

fn numbers_in(value: &AttrValue) -> Vec<f64> {
    let whole = || Some(value.to_i64s()?.into_iter().map(|whole| whole as f64).collect());
    value.to_f64s().or_else(whole).or_else(|| Some(vec![value.as_u64()? as f64])).unwrap_or_default()
}

pub struct DatasetReader<'a, 'r> {
    pub arrays: &'r mut Arrays<'a>,
    pub budget: &'r mut ReadBudget,
    pub is_from_matlab: bool,
    pub dataset: Dataset,
    pub folder: &'r str,
    pub name: &'r str,
}

impl DatasetReader<'_, '_> {
    pub fn add(mut self) -> Result<()> {
        let stored = sorted(self.dataset.attrs().unwrap_or_default());
        let text = |key: &str| stored.get(key).and_then(AttrValue::as_str).unwrap_or_default();
        if text("NAME").starts_with(BARE_DIMENSION) {
            return Ok(());
        }
        let kind = self.dataset.datatype().map_err(|error| self.unreadable(error))?;
        let is_object = ["MATLAB_object_decode", "MATLAB_empty"].iter().any(|key| stored.contains_key(*key));
        match kind {
            Datatype::String { .. } | Datatype::VariableLength { is_string: true, .. } => {
                self.add_strings(&kind)
            }
            _ if text("MATLAB_class") == "char" => self.add_characters(is_object),
            Datatype::Compound { .. } if !types::is_complex(&kind) => self.add_records(&kind, &stored),
            _ if !is_object && types::holds_numbers(&kind) => self.add_numbers(&kind, &stored),
            _ => {
                self.arrays.rest.leave_out(
                    self.name,
                    "cells, an object, or numbers that are complex or of an unusual type",
                );
                Ok(())
            }
        }
    }

    fn unreadable(&self, error: hdf5_pure::Error) -> Error {
        damaged(format!("`{}`: {error}", excerpt(self.name)))
    }

    fn shape(&self) -> Result<Vec<usize>> {
        Ok(sides(self.dataset.shape().map_err(|error| self.unreadable(error))?))
    }

    /// Takes what reading needs from the budget, where each element has so many `fields`.
    fn reserve(&mut self, fields: usize) -> Result<()> {
        let count = product(&self.shape()?);
        let chunk =
            sides(self.dataset.chunk_shape().map_err(|error| self.unreadable(error))?.unwrap_or_default());
        let size = self.dataset.element_size().map_err(damaged)?.try_into().unwrap_or(usize::MAX);
        self.budget.take_unpacked(count.max(product(&chunk)).saturating_mul(size))?;
        self.budget.take_cells(count.max(1).saturating_mul(fields))
    }

    fn bytes(&self) -> Result<Vec<u8>> {
        self.dataset.read_raw().map_err(|error| self.unreadable(error))
    }

    /// Only texts that say something are read: units, names, and lists of time stamps or run ids.
    fn add_strings(&mut self, kind: &Datatype) -> Result<()> {
        let is_list = product(&self.shape()?) > 1;
        let is_wanted = match is_list {
            true => is_time_name(self.name) || is_run_name(self.name),
            false => Arrays::wants_text(self.folder, self.name),
        };
        if !is_wanted {
            self.arrays.ignore(self.name, "text");
            return Ok(());
        }
        self.reserve(3)?;
        if matches!(kind, Datatype::VariableLength { .. }) {
            // Many strings may point to the same characters.
            let bytes = self.dataset.vlen_string_payload_size().unwrap_or(0);
            self.budget.take_unpacked(bytes.try_into().unwrap_or(usize::MAX))?;
        }
        let strings = self.dataset.read_string().unwrap_or_default();
        if is_list {
            let cells = Values::Text(strings.iter().map(|text| Cell::tidy(text)).collect());
            self.arrays.add_columns(self.folder, vec![Column::named(self.name, cells)])?;
        } else {
            self.arrays.add_text(self.folder, self.name, &strings.concat());
        }
        Ok(())
    }

    /// MATLAB's text is an array with two bytes for each character.
    fn add_characters(&mut self, is_empty: bool) -> Result<()> {
        let mut text = String::new();
        if !is_empty && Arrays::wants_text(self.folder, self.name) {
            self.reserve(1)?;
            text = wide_text(&self.bytes()?, 2, Order::Little);
        }
        self.arrays.add_text(self.folder, self.name, &text);
        Ok(())
    }

    fn add_records(&mut self, kind: &Datatype, stored: &Stored) -> Result<()> {
        if self.shape()?.iter().filter(|&&side| side > 1).count() > 1 {
            self.arrays.rest.leave_out(self.name, "a matrix of records");
            return Ok(());
        }
        let fields = types::fields(kind)?;
        self.reserve(fields.len())?;
        // Fields may overlap, and each gets a copy of its text.
        let text_bytes =
            fields.iter().filter(|field| matches!(field.item, Item::Bytes)).map(|field| field.size);
        self.budget.take_unpacked(text_bytes.sum::<usize>().saturating_mul(product(&self.shape()?)))?;
        *self.arrays.attributes_of(&inside(self.folder, self.name)) = attributes(stored);
        let data = self.bytes()?;
        self.arrays.add_records(self.folder, self.name, &fields, &data, kind.type_size() as usize)
    }

    fn add_numbers(&mut self, kind: &Datatype, stored: &Stored) -> Result<()> {
        self.reserve(1)?;
        let mut numbers = match types::fields(kind)?[..] {
            [Field { item: Item::Number(number), order, .. }] => number.all(order, &self.bytes()?),
            _ => self.dataset.read_f64().map_err(|error| self.unreadable(error))?,
        };
        if numbers.is_empty() {
            self.arrays.ignore(self.name, "empty");
            return Ok(());
        }
        self.unpack(&mut numbers, kind, stored);
        let own = attributes(stored);
        let unit = own.own_unit().or(own.time_unit().filter(|_| is_time_name(self.name))).unwrap_or_default();
        let of_folder = self.arrays.attributes_of(self.folder);
        of_folder.add_text("time_unit", own.time_unit().unwrap_or_default());
        if numbers.len() == 1 {
            of_folder.add_text(&format!("{} unit", self.name), unit);
        }
        let interval = own.interval(self.arrays.time_unit(self.folder));
        let is_coordinate = stored.get("CLASS").and_then(AttrValue::as_str) == Some("DIMENSION_SCALE");
        let is_time = seconds_in(unit).is_some() && (is_coordinate || unit_since_date(unit).is_some());

        let mut shape = self.shape()?;
        if self.is_from_matlab {
            shape.reverse();
        }
        let array = Array { shape, is_by_columns: self.is_from_matlab, numbers };
        for column in self.arrays.add(self.folder, self.name, array)? {
            column.unit = unit_since_date(unit).unwrap_or(unit).to_owned();
            column.clock = interval.map(|seconds| Arc::new(Clock::Even { start: 0.0, seconds }));
            column.purpose = if is_time { Purpose::Time } else { Purpose::Unstated };
        }
        Ok(())
    }

    /// Turns fill values into missing ones, and undoes netCDF's packing.
    fn unpack(&self, numbers: &mut [f64], kind: &Datatype, stored: &Stored) {
        let stated =
            ["_FillValue", "missing_value"].iter().filter_map(|key| stored.get(*key)).flat_map(numbers_in);
        // What was never written has the dataset's own. But 0, and any value of a single byte, may be a reading.
        let unwritten = self.dataset.fill_value::<f64>().ok().flatten();
        let unwritten = unwritten.filter(|&fill| fill != 0.0 && kind.type_size() > 1);
        let is_single = matches!(kind, Datatype::FloatingPoint { size: 4, .. });
        let as_stored = |fill: f64| if is_single { f64::from(fill as f32) } else { fill };
        let fills: Vec<f64> = stated.take(MOST_FILL_VALUES).chain(unwritten).map(as_stored).collect();
        let number = |key: &str| stored.get(key).and_then(number_in);
        let (factor, offset) = (number("scale_factor"), number("add_offset"));
        for number in numbers {
            if fills.contains(number) {
                *number = f64::NAN;
            } else if factor.or(offset).is_some() {
                *number = *number * factor.unwrap_or(1.0) + offset.unwrap_or(0.0);
            }
        }
    }
}

fn attributes(stored: &Stored) -> Attributes {
    let mut attributes = Attributes::default();
    for (key, value) in stored {
        match number_in(value) {
            Some(number) => attributes.add_number(key, number),
            None => attributes.add_text(key, value.as_str().unwrap_or_default()),
        };
    }
    attributes
}

fn sides(shape: Vec<u64>) -> Vec<usize> {
    shape.into_iter().map(|side| side.try_into().unwrap_or(usize::MAX)).collect()
}

fn product(shape: &[usize]) -> usize {
    shape.iter().fold(1usize, |all, &side| all.saturating_mul(side))
}
