//! Tells a JSON body from a table by content, since clients often send the wrong `Content-Type`.

use super::error::{Error, Result};
use super::json::Object;
use super::table::Table;

pub enum Body<'a> {
    Json(Object<'a>),
    Table(Table<'a>),
}

impl<'a> Body<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self> {
        let text = text(bytes)?;
        if text.trim_start().starts_with(['{', '[']) {
            Object::parse(text).map(Self::Json)
        } else {
            Table::parse(text).map(Self::Table)
        }
    }

    /// For routes that take no table.
    pub fn read_json(bytes: &'a [u8]) -> Result<Object<'a>> {
        Object::parse(text(bytes)?)
    }
}

fn text(bytes: &[u8]) -> Result<&str> {
    let text = str::from_utf8(bytes).map_err(|error| {
        let detail = format!(
            "the body is not UTF-8 text from byte {} on; send JSON or CSV in UTF-8",
            error.valid_up_to()
        );
        Error::new("invalid_table", detail)
    })?;
    let text = text.trim_start_matches('\u{feff}');
    if text.trim().is_empty() {
        return Err(Error::new(
            "empty_body",
            "the body is empty; with curl, send a file as `--data-binary @file`",
        ));
    }
    Ok(text)
}
