//! Request bodies → checked runs, and from there onto a regular time grid. `docs/input.md` gives the rules.

mod columns;
mod dataset;
mod document;
mod encoding;
mod error;
mod grid;
mod json;
mod numbers;
mod options;
mod parcel;
mod quality;
mod raw_run;
mod reading;
mod repairs;
mod request;
mod table;
#[cfg(test)]
mod tests;
mod workbook;

pub use self::dataset::{Layout, NewRuns};
pub use self::error::{Error, check_name, check_text, excerpt};
pub use self::json::{read_json, read_json_in_two};
pub use self::options::{Limits, ReadOptions};
pub use self::parcel::{Parcel, is_packed};
pub use self::quality::Quality;
pub use self::raw_run::RawRun;
pub use self::reading::Reading;
pub use self::repairs::Repairs;
pub use self::request::{Entry, NoFields, Request, Wanted};
