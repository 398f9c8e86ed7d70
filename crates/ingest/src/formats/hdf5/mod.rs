//! HDF5, and with it netCDF 4 and MATLAB's version 7.3.

mod adapt;
mod dataset;
mod types;

use hdf5_pure::{File, Group};

use self::dataset::{DatasetReader, number_in, sorted};
use super::arrays::{Arrays, inside};
use super::prelude::*;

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
        "HDF5, netCDF or MATLAB 7.3"
    }

    fn endings(&self) -> &'static [&'static str] {
        &["h5", "hdf5", "nc"]
    }

    fn advice(&self) -> &'static str {
        "save each signal as a dataset of numbers, plain or with gzip and with at most one unlimited axis, or convert it \
         to Parquet or CSV"
    }

    fn recognises(&self, input: &Input) -> bool {
        start(input.bytes).is_some()
    }

    fn read(&self, input: &Input, budget: &mut ReadBudget) -> Result<Contents> {
        let copy = adapt::for_library(input.bytes, start(input.bytes).unwrap_or(0), budget)?;
        let file = File::from_bytes(copy).map_err(damaged)?;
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

/// The file's addresses count from here.
fn start(file: &[u8]) -> Option<usize> {
    STARTS.into_iter().find(|&start| file.get(start..).is_some_and(|rest| rest.starts_with(MAGIC)))
}

struct GroupVisitor<'a, 'r> {
    arrays: Arrays<'a>,
    budget: &'r mut ReadBudget,
    is_from_matlab: bool,
    /// Each group and dataset takes space in the file, unless many links lead to the same.
    visits_left: usize,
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
            } else if let Some(text) = value.as_str() {
                self.arrays.attributes_of(folder).add_text(&name, text);
            }
        }
        for (name, dataset) in group.iter_datasets().map_err(damaged)? {
            self.visit()?;
            let (arrays, budget) = (&mut self.arrays, &mut *self.budget);
            DatasetReader {
                arrays,
                budget,
                is_from_matlab: self.is_from_matlab,
                dataset,
                folder,
                name: &name,
            }
            .add()?;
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
}
