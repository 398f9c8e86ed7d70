//! What nearly every format needs.

pub use plumbline_runs::{Error, ErrorCode, Result, excerpt};

pub use super::binary::damaged;
pub use super::contents::Contents;
pub use super::format::{Format, Input};
pub use crate::budget::ReadBudget;
pub use crate::options::{MAX_COLUMNS, too_many_columns};
pub use crate::table::{Column, Purpose, Table, Values};
