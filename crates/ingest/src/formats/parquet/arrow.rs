//! What Arrow's schema adds to a Parquet file: which whole numbers are durations, and the columns' attributes.
//!
//! Not the `arrow-ipc` crate, which would bring all of Arrow into the build for these few fields.

use std::collections::HashMap;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::formats::attributes::Attributes;
use crate::formats::binary::{Order, text};
use crate::options::MAX_COLUMNS;
use crate::table::tidy_name;

const MOST_ATTRIBUTES: usize = 16;
const LONGEST_TEXT: usize = 400;
const DURATION: u8 = 18;

// The places of the fields in Arrow's tables `Message`, `Schema` and `Field`
const SCHEMA: usize = 2;
const COLUMNS: usize = 1;
const NAME: usize = 0;
const KIND_OF_TYPE: usize = 2;
const TYPE: usize = 3;
const ATTRIBUTES: usize = 6;

#[derive(Default)]
pub struct ArrowColumn {
    pub duration_unit: Option<&'static str>,
    pub attributes: Attributes,
}

/// By name. `None` if the schema is damaged.
pub fn columns(encoded: &str) -> Option<HashMap<String, ArrowColumn>> {
    let message = STANDARD.decode(encoded).ok()?;
    let bytes = message.strip_prefix(&[0xff; 4]).unwrap_or(&message).get(4..)?;
    let schema = Flat { bytes, place: 0 }.follow()?.field(SCHEMA)?.follow()?;
    let named = |column: Flat| Some((tidy_name(&column.field(NAME)?.text()?), described(column)));
    Some(schema.field(COLUMNS)?.tables()?.take(MAX_COLUMNS).filter_map(named).collect())
}

fn described(column: Flat) -> ArrowColumn {
    let mut attributes = Attributes::default();
    for pair in column.field(ATTRIBUTES).and_then(Flat::tables).into_iter().flatten().take(MOST_ATTRIBUTES) {
        let [key, value] = [0, 1].map(|place| pair.field(place).and_then(Flat::text).unwrap_or_default());
        attributes.add_text(&key, &value);
    }
    ArrowColumn { duration_unit: duration_unit(column), attributes }
}

fn duration_unit(column: Flat) -> Option<&'static str> {
    column.field(KIND_OF_TYPE)?.number(1).filter(|&kind| kind == usize::from(DURATION))?;
    // A field with its default value is left out.
    let unit = column.field(TYPE)?.follow()?.field(0).map_or(Some(1), |unit| unit.number(2))?;
    ["s", "ms", "us", "ns"].get(unit).copied()
}

/// A place in a FlatBuffer.
#[derive(Clone, Copy)]
struct Flat<'a> {
    bytes: &'a [u8],
    place: usize,
}

impl Flat<'_> {
    fn after(self, bytes: usize) -> Self {
        Self { place: self.place.saturating_add(bytes), ..self }
    }

    fn number(self, size: usize) -> Option<usize> {
        Some(Order::Little.unsigned(self.bytes.get(self.place..)?.get(..size)?) as usize)
    }

    /// To where the offset here points.
    fn follow(self) -> Option<Self> {
        Some(self.after(self.number(4)?))
    }

    /// A table begins with the way back to the list of its fields' offsets.
    fn field(self, number: usize) -> Option<Self> {
        let back = self.number(4)? as u32 as i32;
        let list = Self { place: self.place.checked_add_signed(-(back as isize))?, ..self };
        let entry = Some(4 + 2 * number).filter(|&entry| Some(entry) < list.number(2))?;
        Some(self.after(list.after(entry).number(2).filter(|&offset| offset > 0)?))
    }

    fn text(self) -> Option<String> {
        let string = self.follow()?;
        Some(text(self.bytes.get(string.after(4).place..)?.get(..string.number(4)?.min(LONGEST_TEXT))?))
    }

    fn tables(self) -> Option<impl Iterator<Item = Self>> {
        let list = self.follow()?;
        Some((1..=list.number(4)?).map_while(move |number| list.after(4 * number).follow()))
    }
}
