//! NumPy's .npy arrays, and .npz archives of them.
//!
//! Not the `npyz` crate, whose parser generator would add more to the build than all these readers.

mod header;

use std::io::Cursor;

use self::header::{Field, Header, Item};
use super::arrays::{Array, Arrays};
use super::binary::{NumberType, Order, sign_extended, text};
use crate::formats::prelude::*;
use crate::table::{Cell, Moment};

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
    let (Header { fields, shape, is_by_columns }, data) =
        Header::read(file.strip_prefix(MAGIC).unwrap_or_default())?;
    let Some(fields) = fields else {
        arrays.rest.leave_out(name, "an array of objects or complex numbers");
        return Ok(());
    };
    let stride: usize = fields.iter().map(|field| field.size).sum();
    let count = shape.iter().fold(1usize, |all, &side| all.saturating_mul(side));
    let data =
        data.get(..count.saturating_mul(stride)).ok_or_else(|| damaged("it ends before its last value"))?;
    budget.take_cells(count.saturating_mul(fields.len()))?;

    if let [Field { name: None, item: Item::Number(kind), order, .. }] = fields[..] {
        return arrays
            .add(folder, name, Array { shape, is_by_columns, numbers: kind.all(order, data) })
            .map(drop);
    }
    if count < 2 {
        arrays.ignore(name, "a setting");
    } else if !shape.contains(&count) {
        arrays.rest.leave_out(name, "a matrix of records or text");
    } else {
        let mut offset = 0;
        for field in fields {
            let cells = data[offset..].chunks(stride).map(|record| &record[..field.size]);
            let column = values(&field, cells)
                .map(|values| Column::named(field.name.as_deref().unwrap_or(name), values));
            arrays.add_columns(folder, column.into_iter().collect())?;
            offset += field.size;
        }
    }
    Ok(())
}

/// `None` for padding.
fn values<'a>(field: &Field, cells: impl Iterator<Item = &'a [u8]>) -> Option<Values> {
    let order = field.order;
    // The lowest number stands for no time.
    let ticks = |cell| Some(sign_extended(order.unsigned(cell), 64)).filter(|&ticks| ticks != i64::MIN);
    Some(match field.item {
        Item::Number(kind) => Values::Numbers(cells.map(|cell| kind.of_bits(order.unsigned(cell))).collect()),
        Item::Date { nanoseconds } => {
            Values::Moments(cells.map(|cell| Some(Moment::of_ticks(ticks(cell)?, nanoseconds))).collect())
        }
        Item::Duration { nanoseconds } => {
            let seconds = |ticks: i64| ticks as f64 * nanoseconds as f64 / 1e9;
            Values::Numbers(cells.map(|cell| ticks(cell).map_or(f64::NAN, seconds)).collect())
        }
        Item::Bytes => Values::Text(cells.map(|cell| Cell::tidy(&text(cell)).into_owned()).collect()),
        Item::Unicode => {
            Values::Text(cells.map(|cell| Cell::tidy(&utf32(cell, order)).into_owned()).collect())
        }
        Item::Padding => return None,
    })
}

fn utf32(cell: &[u8], order: Order) -> String {
    let points = NumberType::Unsigned(4).every(4, order, cell).take_while(|&point| point != 0.0);
    points.filter_map(|point| char::from_u32(point as u32)).collect()
}
