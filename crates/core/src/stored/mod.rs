//! How values outlive a process. Each carries the number of its format, and every earlier format is still read.

mod checks;
mod kinds;
pub(crate) mod model_file;
#[cfg(test)]
mod tests;

pub use crate::encoding::{
    Stored, Unreadable, Unusable, append_content, from_bytes, from_json, to_bytes, to_json,
};
