//! HDF5, and with it MATLAB's version 7.3.

use std::collections::HashMap;
use std::sync::Arc;

use hdf5_pure::{AttrValue, DType, Dataset, File, Group};

use super::arrays::{Array, Arrays, inside, interval_in};
use super::prelude::*;
use crate::table::words::is_unit_key;
use crate::table::{Clock, tidy_name};

const MAGIC: &[u8] = b"\x89HDF\r\n\x1a\n";
/// Where the magic word may stand. MATLAB puts a header of its own before it.
const STARTS: [usize; 4] = [0, 512, 1024, 2048];
/// Links may lead in a circle.
const DEEPEST: usize = 6;

pub struct Hdf5;

impl Format for Hdf5 {
    fn name(&self) -> &'static str {
        "hdf5"
    }

    fn title(&self) -> &'static str {
        "HDF5 or MATLAB 7.3"
    }

    fn endings(&self) -> &'static [&'static str] {
        &["h5", "hdf5"]
    }

    fn advice(&self) -> &'static str {
        "save each signal as a dataset of numbers, plain or with gzip, or convert it to Parquet or CSV"
    }

    fn recognises(&self, input: &Input) -> bool {
        STARTS.iter().any(|&start| input.bytes.get(start..).is_some_and(|rest| rest.starts_with(MAGIC)))
    }

    fn read(&self, input: &Input, budget: &mut ReadBudget) -> Result<Contents> {
        let file = File::from_bytes(input.bytes.to_vec()).map_err(damaged)?;
        let mut visitor = GroupVisitor {
            arrays: Arrays::new(input.options),
            budget,
            is_from_matlab: input.bytes.starts_with(b"MATLAB"),
            visits_left: input.bytes.len() / 32,
        };
        visitor.add_group(&file.root(), "", 0)?;
        visitor.arrays.into_contents()
    }
}

struct GroupVisitor<'a, 'r> {
    arrays: Arrays<'a>,
    budget: &'r mut ReadBudget,
    is_from_matlab: bool,
    /// Each group and dataset takes space in the file, unless many links lead to the same.
    visits_left: usize,
}

/// By name, so that the first of two that apply is always the same.
fn sorted(attributes: HashMap<String, AttrValue>) -> Vec<(String, AttrValue)> {
    let mut attributes: Vec<_> = attributes.into_iter().collect();
    attributes.sort_by(|a, b| a.0.cmp(&b.0));
    attributes
}

fn number_in(value: &AttrValue) -> Option<f64> {
    value.as_f64().or_else(|| value.as_i64().map(|whole| whole as f64))
}

impl GroupVisitor<'_, '_> {
    fn visit(&mut self) -> Result<()> {
        self.visits_left =
            self.visits_left.checked_sub(1).ok_or_else(|| damaged("its links lead in circles"))?;
        self.arrays.count_one()
    }

    fn add_group(&mut self, group: &Group, folder: &str, depth: usize) -> Result<()> {
        for (name, value) in sorted(group.attrs().unwrap_or_default()) {
            if name == "pandas_type" {
                return Err(damaged("pandas has written it in a layout of its own"));
            }
            if let Some(number) = number_in(&value) {
                self.arrays.add_setting(folder, &name, number);
            }
        }
        for (name, dataset) in group.iter_datasets().map_err(damaged)? {
            self.visit()?;
            self.add_dataset(&dataset, folder, &name)?;
        }
        for (name, inner) in group.iter_groups().map_err(damaged)? {
            self.visit()?;
            // MATLAB keeps the insides of cells and objects in groups such as `#refs#`.
            if depth == DEEPEST {
                self.arrays.rest.leave_out(&name, "a group that is nested too deeply");
            } else if !(self.is_from_matlab && name.starts_with('#')) {
                self.add_group(&inner, &inside(folder, &name), depth + 1)?;
            }
        }
        Ok(())
    }

    fn add_dataset(&mut self, dataset: &Dataset, folder: &str, name: &str) -> Result<()> {
        let attributes = sorted(dataset.attrs().unwrap_or_default());
        let text_of = |is_key: fn(&str) -> bool| {
            attributes.iter().filter(|(key, _)| is_key(key)).find_map(|(_, value)| value.as_str())
        };
        let kind = dataset.dtype().map_err(damaged)?;
        if matches!(kind, DType::String | DType::VariableLengthString)
            || text_of(|key| key == "MATLAB_class") == Some("char")
        {
            self.arrays.ignore(name, "text");
            return Ok(());
        }
        let is_object =
            attributes.iter().any(|(key, _)| ["MATLAB_object_decode", "MATLAB_empty"].contains(&&**key));
        if is_object || matches!(kind, DType::Compound(_) | DType::Array(..) | DType::ObjectReference) {
            self.arrays.rest.leave_out(name, "records, cells or an object");
            return Ok(());
        }
        let array = self.array(dataset)?;
        let interval = attributes.iter().find_map(|(key, value)| interval_in(key, number_in(value)?));
        let number = |name: &str| {
            attributes.iter().find(|(key, _)| key == name).and_then(|(_, value)| number_in(value))
        };
        // netCDF packs numbers so.
        let array = match (number("scale_factor"), number("add_offset")) {
            (None, None) => array,
            (factor, offset) => {
                let scaled = |count: f64| count * factor.unwrap_or(1.0) + offset.unwrap_or(0.0);
                Array { numbers: array.numbers.into_iter().map(scaled).collect(), ..array }
            }
        };
        for column in self.arrays.add(folder, name, array)? {
            column.unit = tidy_name(text_of(is_unit_key).unwrap_or_default());
            column.clock = interval.map(|seconds| Arc::new(Clock::Even { start: 0.0, seconds }));
        }
        Ok(())
    }

    fn array(&mut self, dataset: &Dataset) -> Result<Array> {
        let sides =
            |shape: Vec<u64>| shape.into_iter().map(|side| side.try_into().unwrap_or(usize::MAX)).collect();
        let product = |shape: &[usize]| shape.iter().fold(1usize, |all, &side| all.saturating_mul(side));
        let mut shape: Vec<usize> = sides(dataset.shape().map_err(damaged)?);
        let chunk: Vec<usize> = sides(dataset.chunk_shape().map_err(damaged)?.unwrap_or_default());
        let size = dataset.element_size().map_err(damaged)?.try_into().unwrap_or(usize::MAX);
        self.budget.take_unpacked(product(&shape).max(product(&chunk)).saturating_mul(size))?;
        self.budget.take_cells(product(&shape))?;
        if self.is_from_matlab {
            shape.reverse();
        }
        Ok(Array { shape, is_by_columns: self.is_from_matlab, numbers: dataset.read_f64().map_err(damaged)? })
    }
}
