//! Request bodies → checked runs, and from there onto a regular time grid.

mod dataset;
mod error;
mod grid;
mod json;
mod numbers;
mod raw_run;
mod repairs;
mod table;
mod upload;

pub use self::dataset::{Layout, NewRuns};
pub use self::error::{Error, check_text, excerpt};
pub use self::json::Object;
pub use self::raw_run::RawRun;
pub use self::repairs::Repairs;
pub use self::table::{Columns, Table};
pub use self::upload::Body;
