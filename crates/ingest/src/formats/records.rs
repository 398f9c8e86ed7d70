//! Arrays of records with named fields, as NumPy and HDF5 keep tables → a column for each field.

use super::binary::{NumberType, Order, sign_extended, text, wide_text};
use super::prelude::*;
use crate::table::{Cell, Moment};

#[derive(Clone)]
pub struct Field {
    /// Empty unless the elements are records.
    pub name: String,
    pub item: Item,
    pub order: Order,
    /// Within a record, in bytes.
    pub offset: usize,
    pub size: usize,
}

#[derive(Clone, Copy)]
pub enum Item {
    Number(NumberType),
    /// Since 1970, in ticks of this length.
    Date {
        nanoseconds: i64,
    },
    Duration {
        nanoseconds: i64,
    },
    Bytes,
    Unicode,
    Padding,
    Unreadable,
}

/// Adds the `inner` fields of a member that begins at `offset`, as `motor.speed`.
pub fn add_member(fields: &mut Vec<Field>, name: &str, offset: usize, inner: &[Field]) -> Result<()> {
    if fields.len() + inner.len() > MAX_COLUMNS {
        return Err(too_many_columns());
    }
    fields.extend(inner.iter().map(|field| {
        let joint = if field.name.is_empty() || field.name.starts_with('_') { "" } else { "." };
        let name = format!("{name:.150}{joint}{:.150}", field.name);
        Field { name, offset: offset.saturating_add(field.offset), ..field.clone() }
    }));
    Ok(())
}

/// The fields of `count` elements in a row. They are numbered like a matrix's columns.
pub fn repeated(element: &[Field], element_bytes: usize, count: usize) -> Result<Vec<Field>> {
    let mut fields = Vec::new();
    for place in (0..count).take_while(|_| !element.is_empty()) {
        let number = if count == 1 { String::new() } else { format!("_{}", place + 1) };
        add_member(&mut fields, &number, place.saturating_mul(element_bytes), element)?;
    }
    Ok(fields)
}

impl Field {
    /// The whole of an element that is no record.
    pub fn plain(item: Item, order: Order, size: usize) -> Self {
        Self { name: String::new(), item, order, offset: 0, size }
    }

    /// Its values in records of `stride` bytes. `None` if it has none that can be read.
    pub fn column(&self, name: &str, records: &[u8], stride: usize) -> Result<Option<Column>> {
        if stride == 0 || self.offset.saturating_add(self.size) > stride {
            return Err(damaged("a field lies outside its record"));
        }
        let (order, cells) =
            (self.order, records.chunks_exact(stride).map(|record| &record[self.offset..][..self.size]));
        // The lowest number stands for no time.
        let ticks = |cell| Some(sign_extended(order.unsigned(cell), 64)).filter(|&ticks| ticks != i64::MIN);
        let tidy = |text: String| Cell::tidy(&text).into_owned();
        let values = match self.item {
            Item::Number(kind) => {
                Values::Numbers(cells.map(|cell| kind.of_bits(order.unsigned(cell))).collect())
            }
            Item::Date { nanoseconds } => {
                Values::Moments(cells.map(|cell| Some(Moment::of_ticks(ticks(cell)?, nanoseconds))).collect())
            }
            Item::Duration { nanoseconds } => {
                let seconds = |ticks: i64| ticks as f64 * nanoseconds as f64 / 1e9;
                let values =
                    Values::Numbers(cells.map(|cell| ticks(cell).map_or(f64::NAN, seconds)).collect());
                return Ok(Some(Column {
                    unit: "s".to_owned(),
                    purpose: Purpose::Time,
                    ..Column::named(name, values)
                }));
            }
            Item::Bytes => Values::Text(cells.map(|cell| tidy(text(cell))).collect()),
            Item::Unicode => Values::Text(cells.map(|cell| tidy(wide_text(cell, 4, order))).collect()),
            Item::Padding | Item::Unreadable => return Ok(None),
        };
        Ok(Some(Column::named(name, values)))
    }
}
