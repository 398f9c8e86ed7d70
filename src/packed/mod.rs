//! The machinery of stored formats: their numbering, their encoding, and conversion to and from memory.
//!
//! The formats themselves are in `stored/`, and those of models in `detector/stored/`.

#[macro_use]
mod convert;
#[macro_use]
mod encoding;

mod error;
mod numbers;

pub use self::convert::{Freeze, Thaw};
pub use self::encoding::{Content, Stored, from_bytes, from_json, pack, to_bytes, to_json};
pub use self::error::{Error, Unusable};
pub use self::numbers::{Matrix, floats};
