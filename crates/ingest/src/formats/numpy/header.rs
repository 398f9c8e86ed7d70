//! The Python dictionary that describes a .npy array.

use plumbline_runs::Result;
use serde::Deserialize;

use crate::formats::binary::{NumberType, Order, Reader, damaged};

const LONGEST: usize = 1 << 18;

pub struct Header {
    /// The parts of one element. `None` if any cannot be read.
    pub fields: Option<Vec<Field>>,
    pub shape: Vec<usize>,
    pub is_by_columns: bool,
}

pub struct Field {
    /// `None` unless the elements are records.
    pub name: Option<String>,
    pub item: Item,
    pub order: Order,
    /// In bytes, and never 0.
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
}

#[derive(Deserialize)]
struct Dictionary {
    descr: serde_json::Value,
    fortran_order: bool,
    shape: Vec<usize>,
}

impl Header {
    /// `file` follows the magic word. Gives the data too.
    pub fn read(file: &[u8]) -> Result<(Self, &[u8])> {
        let mut file = Reader::new(file, Order::Little);
        let is_first_version = file.bytes(2)?[0] == 1;
        let length = file.count(if is_first_version { 2 } else { 4 })?;
        let bytes = file.bytes(length.min(LONGEST))?;
        // Only the third version is UTF-8.
        let python = String::from_utf8(bytes.to_vec())
            .unwrap_or_else(|_| bytes.iter().map(|&byte| char::from(byte)).collect());
        let Dictionary { descr, fortran_order, shape } =
            serde_json::from_str(&as_json(&python)).map_err(|_| damaged("its header is not understood"))?;
        let fields = match descr.as_str() {
            Some(code) => Field::of(None, code).map(|field| vec![field]),
            None => serde_json::from_value::<Vec<(String, String)>>(descr)
                .ok()
                .filter(|parts| !parts.is_empty())
                .and_then(|parts| {
                    parts.into_iter().map(|(name, code)| Field::of(Some(name), &code)).collect()
                }),
        };
        Ok((Self { fields, shape, is_by_columns: fortran_order }, file.rest))
    }
}

/// Outside its strings, Python differs from JSON in brackets, capitals and last commas.
fn as_json(python: &str) -> String {
    let mut json = String::new();
    for (place, part) in python.split('\'').enumerate() {
        if place % 2 == 1 {
            json += &serde_json::Value::from(part).to_string();
        } else {
            let plain = part.replace([' ', 'L'], "").replace('(', "[").replace(')', "]").to_lowercase();
            json += &plain.replace(",]", "]").replace(",}", "}");
        }
    }
    json
}

impl Field {
    /// `code` is such as `<f8`, `|b1` or `<M8[ns]`.
    fn of(name: Option<String>, code: &str) -> Option<Self> {
        let order = if code.starts_with('>') { Order::Big } else { Order::Little };
        let (letter, rest) = code.trim_start_matches(['<', '>', '|', '=']).split_at_checked(1)?;
        let (digits, tick) = rest.split_once('[').unwrap_or((rest, ""));
        let count = usize::from(digits.parse::<u16>().ok().filter(|&count| count > 0)?);
        let item = match letter {
            "f" => Item::Number(NumberType::Float(count).checked()?),
            "i" => Item::Number(NumberType::Signed(count).checked()?),
            "u" | "b" => Item::Number(NumberType::Unsigned(count).checked()?),
            "M" if count == 8 => Item::Date { nanoseconds: nanoseconds_in(tick)? },
            "m" if count == 8 => Item::Duration { nanoseconds: nanoseconds_in(tick)? },
            "S" => Item::Bytes,
            "U" => Item::Unicode,
            "V" => Item::Padding,
            _ => return None,
        };
        Some(Self { name, item, order, size: if letter == "U" { 4 * count } else { count } })
    }
}

fn nanoseconds_in(tick: &str) -> Option<i64> {
    const SECOND: i64 = 1_000_000_000;
    Some(match tick.strip_suffix(']')? {
        "ns" => 1,
        "us" => 1000,
        "ms" => 1_000_000,
        "s" => SECOND,
        "m" => 60 * SECOND,
        "h" => 3600 * SECOND,
        "D" => 86_400 * SECOND,
        _ => return None,
    })
}
