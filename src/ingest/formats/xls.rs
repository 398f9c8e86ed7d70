//! Excel's old workbooks, which are refused by name. A new one with a password has the same wrapping.

use super::contents::Contents;
use super::format::{Format, Input};
use crate::ingest::error::{Error, Result};
use crate::ingest::room::Room;

pub struct Xls;

impl Format for Xls {
    fn name(&self) -> &'static str {
        "xls"
    }

    fn endings(&self) -> &'static [&'static str] {
        &[]
    }

    fn recognises(&self, input: &Input) -> bool {
        input.bytes.starts_with(b"\xd0\xcf\x11\xe0")
    }

    fn read(&self, _: &Input, _: &mut Room) -> Result<Contents> {
        let detail = "this is an old .xls workbook, or one with a password; save it as plain .xlsx or as CSV";
        Err(Error::new("invalid_table", detail))
    }
}
