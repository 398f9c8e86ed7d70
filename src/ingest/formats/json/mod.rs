//! JSON: one trajectory or a list of them, by rows or by columns, beside the request's options.

mod arrays;
mod columns;
mod trajectories;

use super::contents::Contents;
use super::format::{Format, Input};
use crate::ingest::error::Result;
use crate::ingest::json::{Object, is_json, quote_non_finite};
use crate::ingest::reading::Reading;
use crate::ingest::room::Room;

pub struct Json;

impl Format for Json {
    fn name(&self) -> &'static str {
        "json"
    }

    fn endings(&self) -> &'static [&'static str] {
        &["json"]
    }

    fn recognises(&self, input: &Input) -> bool {
        input.decoded().is_ok_and(|decoded| is_json(&decoded.text))
    }

    fn read(&self, input: &Input, room: &mut Room) -> Result<Contents> {
        let decoded = input.decoded()?;
        let text = quote_non_finite(&decoded.text);
        let reading = Reading { encoding: decoded.encoding.to_owned(), ..Reading::default() };
        Ok(Contents { reading: Some(reading), ..trajectories::read(Object::parse(&text)?, room)? })
    }
}
