//! Plumbline's reader: the bytes of a file or a request → measured runs.
//!
//! It takes tables of text, workbooks, JSON, and the binary formats of test benches, and finds the time, the runs and
//! the signals in each by the same rules. [`UnpackedBody::open`] unwraps gzip and multipart, [`Request::read`] parses
//! each file, and [`Request::runs`] gives the runs, or [`Request::runs_for`] those for an existing dataset or model.
//! `examples/read.rs` reads one file with [`Request::of_file`], and puts its runs on a time grid.
//!
//! This library is not stable yet: any release may change it.

mod body;
mod budget;
mod columns;
mod encoding;
mod error;
mod file_fields;
mod formats;
mod found;
mod json;
mod layout;
pub mod memory;
mod options;
mod quality;
mod reading;
mod request;
mod retime;
mod run_id;
mod sheet;
mod table;
mod test_time;
#[cfg(test)]
mod tests;

pub use self::body::{File, UnpackedBody, is_packed};
pub use self::budget::{BYTES_A_PLACED_SAMPLE, BYTES_A_RUN};
pub use self::columns::{ColumnEntry, Wanted};
pub use self::error::{agreed_value, field_error};
pub use self::file_fields::FileField;
pub use self::formats::endings;
pub use self::found::{Entry, Found};
pub use self::json::{read_json, read_json_in_part, read_json_in_two};
pub use self::layout::infer_layout;
pub use self::options::{ReadOptions, SizeLimits};
pub use self::quality::Quality;
pub use self::reading::Reading;
pub use self::request::{NoFields, Request};
pub use self::test_time::time_zone;
