//! Tells JSON from a table by content, since clients often send the wrong `Content-Type`.

use std::borrow::Cow;

use super::error::{Error, Result};
use super::options::{Limits, ReadOptions};
use super::parcel::ZIP;
use super::reading::Reading;
use super::table::Text;
use super::{encoding, workbook};

const OLD_WORKBOOK: &[u8] = b"\xd0\xcf\x11\xe0";

pub enum Document<'a> {
    /// With the name of its encoding.
    Json(Cow<'a, str>, &'static str),
    /// A workbook may hold several.
    Tables(Vec<Text>),
}

impl<'a> Document<'a> {
    /// `room` is how many bytes a workbook may unpack to, and shrinks by what it does.
    pub fn read(bytes: &'a [u8], options: &ReadOptions, limits: &Limits, room: &mut usize) -> Result<Self> {
        if bytes.starts_with(ZIP) {
            return workbook::tables(bytes, options.sheet.as_deref(), limits, room).map(Self::Tables);
        }
        if bytes.starts_with(OLD_WORKBOOK) {
            let detail =
                "this is an old .xls workbook, or one with a password; save it as plain .xlsx or as CSV";
            return Err(Error::new("invalid_table", detail));
        }
        let (text, encoding) = encoding::decode(bytes, options.encoding.as_deref())?;
        if is_json(&text) {
            return Ok(Self::Json(text, encoding));
        }
        let reading = Reading { format: "table".into(), encoding: encoding.into(), ..Reading::default() };
        Ok(Self::Tables(vec![Text { content: text.into_owned(), reading }]))
    }
}

/// A table may begin with a bracket too, as in `[Header]` or `[s];[bar]`.
fn is_json(text: &str) -> bool {
    let text = text.trim_start();
    let begins_value = |c: char| c.is_ascii_digit() || "[]{\"-".contains(c);
    text.starts_with('{')
        || text.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(begins_value))
}
