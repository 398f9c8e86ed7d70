//! Request bodies → checked runs, and from there onto a regular time grid. `docs/input.md` gives the rules.
//!
//! `parcel` unwraps a body into files, one of `formats` reads each into a `table` of typed columns,
//! `columns` finds the time, the runs and the signals among them, and `grid` spaces the samples evenly.

mod axis;
mod columns;
mod dataset;
mod encoding;
mod error;
mod formats;
mod found;
mod grid;
mod interval;
mod json;
mod options;
mod overload;
mod parcel;
mod quality;
mod raw_run;
mod reading;
mod request;
mod retime;
mod room;
mod run_id;
mod sheet;
mod table;
#[cfg(test)]
mod tests;
mod unit;

pub use self::axis::Axis;
pub use self::columns::Wanted;
pub use self::dataset::{Layout, NewRuns};
pub use self::error::{Error, check_name, check_text, excerpt};
pub use self::formats::endings;
pub use self::found::Entry;
pub use self::grid::Repairs;
pub use self::json::{read_json, read_json_in_two};
pub use self::options::{Limits, ReadOptions};
pub use self::parcel::{Parcel, is_packed};
pub use self::quality::Quality;
pub use self::raw_run::RawRun;
pub use self::reading::Reading;
pub use self::request::{NoFields, Request};
pub use self::room::{BYTES_A_PLACED_SAMPLE, BYTES_A_RUN};
pub use self::unit::{is_about_units, mixed_units};
