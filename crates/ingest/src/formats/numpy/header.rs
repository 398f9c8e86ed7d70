//! The Python dictionary that describes a .npy array.

use plumbline_runs::Result;
use serde::Deserialize;
use serde_json::Value;

use crate::formats::binary::{NumberType, Order, Reader, damaged};
use crate::formats::records::{Field, Item, add_member, repeated};

const LONGEST: usize = 1 << 18;

pub struct Header {
    /// `None` if the elements are objects, whose size is not known.
    pub element: Option<Element>,
    pub shape: Vec<usize>,
    pub is_by_columns: bool,
}

#[derive(Default)]
pub struct Element {
    pub fields: Vec<Field>,
    pub bytes: usize,
}

#[derive(Deserialize)]
struct Dictionary {
    descr: Value,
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
        Ok((Self { element: Element::of(&descr)?, shape, is_by_columns: fortran_order }, file.rest))
    }
}

impl Element {
    /// `description` is a type's code, or a list of members with a name, a description and perhaps a shape.
    fn of(description: &Value) -> Result<Option<Self>> {
        let Some(members) = description.as_array() else {
            let field = description.as_str().and_then(field);
            return Ok(field.map(|field| Self { bytes: field.size, fields: vec![field] }));
        };
        let mut element = Self::default();
        for member in members {
            let (Some(name), Some(inner)) = (member[0].as_str(), Self::of(&member[1])?) else {
                return Ok(None);
            };
            let sides = member[2].as_array().into_iter().flatten().filter_map(Value::as_u64);
            let count = sides.fold(1usize, |all, side| all.saturating_mul(side as usize));
            add_member(
                &mut element.fields,
                name,
                element.bytes,
                &repeated(&inner.fields, inner.bytes, count)?,
            )?;
            element.bytes = element.bytes.saturating_add(inner.bytes.saturating_mul(count));
        }
        Ok(Some(element).filter(|element| element.bytes > 0))
    }
}

/// Outside its strings, Python differs from JSON in brackets, capitals and last commas.
fn as_json(python: &str) -> String {
    let mut json = String::new();
    for (place, part) in python.split('\'').enumerate() {
        if place % 2 == 1 {
            json += &Value::from(part).to_string();
        } else {
            let plain = part.replace([' ', 'L'], "").replace('(', "[").replace(')', "]").to_lowercase();
            json += &plain.replace(",]", "]").replace(",}", "}");
        }
    }
    json
}

/// `code` is such as `<f8`, `|b1` or `<M8[ns]`.
fn field(code: &str) -> Option<Field> {
    let order = if code.starts_with('>') { Order::Big } else { Order::Little };
    let (letter, rest) = code.trim_start_matches(['<', '>', '|', '=']).split_at_checked(1)?;
    let (digits, tick) = rest.split_once('[').unwrap_or((rest, ""));
    let count = usize::from(digits.parse::<u16>().ok().filter(|&count| count > 0)?);
    let number = |kind: NumberType| kind.checked().map_or(Item::Unreadable, Item::Number);
    let item = match letter {
        "f" => number(NumberType::Float(count)),
        "i" => number(NumberType::Signed(count)),
        "u" | "b" => number(NumberType::Unsigned(count)),
        "M" if count == 8 => Item::Date { nanoseconds: nanoseconds_in(tick)? },
        "m" if count == 8 => Item::Duration { nanoseconds: nanoseconds_in(tick)? },
        "S" => Item::Bytes,
        "U" => Item::Unicode,
        "V" => Item::Padding,
        "c" => Item::Unreadable,
        _ => return None,
    };
    Some(Field::plain(item, order, if letter == "U" { 4 * count } else { count }))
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
