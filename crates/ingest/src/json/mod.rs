//! JSON objects, whose fields are parsed one by one so that each error can name its field.

mod fields;
mod object;
mod syntax;

use plumbline_runs::ErrorCode;
use serde::de::DeserializeOwned;

pub use self::fields::{Fields, condition_values, small_value};
pub use self::object::Object;
pub use self::syntax::{cause, is_json, quote_non_finite, without_comments};
use plumbline_runs::{Error, Result};

use crate::encoding::decode;

/// Parses a JSON object that holds options and no samples, with errors that name the field at fault.
pub fn read_json<T: DeserializeOwned>(body: &[u8]) -> Result<T> {
    fields_of(body)?.parse()
}

/// Like [`read_json`], for an object in which `A` takes the fields that it knows and `B` the rest.
pub fn read_json_in_two<A: DeserializeOwned, B: DeserializeOwned>(body: &[u8]) -> Result<(A, B)> {
    let (first, rest) = fields_of(body)?.split::<A>();
    let second = rest.parse()?;
    Ok((first.parse()?, second))
}

/// Like [`read_json`], but takes only the fields that `T` knows, whatever else the object holds.
pub fn read_json_in_part<T: DeserializeOwned>(body: &[u8]) -> Result<T> {
    fields_of(body)?.split::<T>().0.parse()
}

fn fields_of(body: &[u8]) -> Result<Fields> {
    match decode(body, None) {
        Ok(decoded) if is_json(&decoded.text) => {
            Ok(Object::parse(&quote_non_finite(&decoded.text))?.into_fields(&[]))
        }
        Err(error) if error.code == ErrorCode::EmptyBody => Err(error),
        _ => Err(Error::new(ErrorCode::InvalidJson, "expected a JSON object")),
    }
}
