//! Format 1, as release 1 wrote it. Never edit these types: names, order and attributes are the format.
//!
//! A test is stored under its public name, so that a new test needs no new format.

mod common;
mod recipe;
mod report;
mod run;
mod score;
mod stream;
mod upload;

pub use self::common::*;
pub use self::recipe::*;
pub use self::report::*;
pub use self::run::*;
pub use self::score::*;
pub use self::stream::*;
pub use self::upload::*;
