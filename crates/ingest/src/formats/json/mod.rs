//! JSON: one trajectory or a list of them, by rows or by columns, beside the request's options. Or
//! records, or a controller's own document.

mod arrays;
mod columns;
mod controller;
mod header_fields;
mod records;
mod sequence;
mod trajectories;

use crate::formats::prelude::*;
use crate::json::{Object, is_json, quote_non_finite, without_comments};

pub struct Json;

impl Format for Json {
    fn name(&self) -> &'static str {
        "json"
    }

    fn endings(&self) -> &'static [&'static str] {
        &["json", "jsonl", "ndjson"]
    }

    fn is_binary(&self) -> bool {
        false
    }

    fn recognises(&self, input: &Input) -> bool {
        input.decoded().is_ok_and(|decoded| is_json(without_comments(&decoded.text)))
    }

    fn read(&self, input: &Input, budget: &mut ReadBudget) -> Result<Contents> {
        let decoded = input.decoded()?;
        budget.take_text(&decoded.text)?;
        let text = quote_non_finite(without_comments(&decoded.text));
        let contents = match Object::parse(&text) {
            Ok(body) => read_object(body, input, budget)?,
            Err(error) => sequence::read(&text, input.options, budget).unwrap_or(Err(error))?,
        };
        Ok(contents.with_encoding(decoded.encoding))
    }
}

fn read_object(mut body: Object, input: &Input, budget: &mut ReadBudget) -> Result<Contents> {
    // A request by rows has no header, and its options must stay options.
    let wanted = if body.has("states") { Vec::new() } else { input.options.file_fields()? };
    let header_fields = header_fields::take(&mut body, &wanted);
    let contents = match controller::read(&body, input.options, budget)? {
        Some(contents) => contents,
        None => trajectories::read(body, budget)?,
    };
    Ok(Contents { header_fields, ..contents })
}
