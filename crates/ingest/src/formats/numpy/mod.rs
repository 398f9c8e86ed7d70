//! NumPy's .npy arrays, and .npz archives of them.
//!
//! Not the `npyz` crate, whose parser generator would add more to the build than all these readers.

mod header;

use std::io::Cursor;

use self::header::{Element, Header};
use super::arrays::{Array, Arrays};
use super::binary::text;
use super::records::{Field, Item};
use crate::formats::prelude::*;

const MAGIC: &[u8] = b"\x93NUMPY";
const ENDING: &str = ".npy";

pub struct NumPy;

impl Format for NumPy {
    fn name(&self) -> &'static str {
        "numpy"
    }

    fn title(&self) -> &'static str {
        "NumPy"
    }

    fn endings(&self) -> &'static [&'static str] {
        &["npy", "npz"]
    }

    fn advice(&self) -> &'static str {
        "save vectors or matrices of real numbers with `numpy.savez`"
    }

    fn recognises(&self, input: &Input) -> bool {
        input.bytes.starts_with(MAGIC)
            || input.first_zip_entry().is_some_and(|name| name.ends_with(ENDING.as_bytes()))
    }

    fn read(&self, input: &Input, budget: &mut ReadBudget) -> Result<Contents> {
        let mut arrays = Arrays::new(input.options);
        if input.bytes.starts_with(MAGIC) {
            add(&mut arrays, "", "", input.bytes, budget)?;
            return arrays.into_contents();
        }
        let mut archive = zip::ZipArchive::new(Cursor::new(input.bytes)).map_err(damaged)?;
        let is_only_one = archive.len() == 1;
        for index in 0..archive.len() {
            arrays.count_one()?;
            let entry = archive.by_index(index).map_err(damaged)?;
            let path = text(entry.name_raw());
            let path = path.strip_suffix(ENDING).unwrap_or(&path);
            let (folder, name) = path.rsplit_once('/').unwrap_or(("", path));
            // That is what NumPy calls an array that was given no name.
            let name = if is_only_one && name == "arr_0" { "" } else { name };
            let bytes = budget.unpack(entry, damaged)?;
            add(&mut arrays, folder, name, &bytes, budget)?;
        }
        arrays.into_contents()
    }
}

fn add(arrays: &mut Arrays, folder: &str, name: &str, file: &[u8], budget: &mut ReadBudget) -> Result<()> {
    let (Header { element, shape, is_by_columns }, data) =
        Header::read(file.strip_prefix(MAGIC).unwrap_or_default())?;
    let is_complex = |element: &Element| matches!(element.fields[..], [Field { item: Item::Unreadable, .. }]);
    let Some(Element { fields, bytes: stride }) = element.filter(|element| !is_complex(element)) else {
        arrays.rest.leave_out(name, "an array of objects or complex numbers");
        return Ok(());
    };
    let count = shape.iter().fold(1usize, |all, &side| all.saturating_mul(side));
    let data =
        data.get(..count.saturating_mul(stride)).ok_or_else(|| damaged("it ends before its last value"))?;
    budget.take_cells(count.max(1).saturating_mul(fields.len()))?;

    match &fields[..] {
        [Field { name: field, item: Item::Number(kind), order, .. }] if field.is_empty() => {
            arrays.add(folder, name, Array { shape, is_by_columns, numbers: kind.all(*order, data) })?;
        }
        _ if count > 1 && !shape.contains(&count) => {
            arrays.rest.leave_out(name, "a matrix of records or text")
        }
        _ => arrays.add_records(folder, name, &fields, data, stride)?,
    }
    Ok(())
}
