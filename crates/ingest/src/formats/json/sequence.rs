//! Several JSON objects, in a list or one a line: records, or a controller's documents.

use serde_json::value::RawValue;

use super::{controller, records};
use crate::formats::contents::RunName;
use crate::formats::prelude::*;
use crate::json::Object;
use crate::options::{ReadOptions, SizeLimits};

/// `None` unless the text is several objects.
pub fn read(text: &str, options: &ReadOptions, budget: &mut ReadBudget) -> Option<Result<Contents>> {
    let items = match text.trim_start().strip_prefix('[') {
        Some(rest) if rest.trim_start().starts_with('{') => serde_json::from_str(text).map_err(broken),
        Some(_) => return None,
        None => lines(text)?,
    };
    Some(items.and_then(|items: Vec<&RawValue>| {
        documents(&items, options, budget)?
            .map_or_else(|| Ok(Contents::of_table(records::table(&items, budget))), Ok)
    }))
}

/// `None` unless a second object follows the first.
fn lines(text: &str) -> Option<Result<Vec<&RawValue>>> {
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
    let first = values.next()?;
    let is_followed = first.is_ok() && text[values.byte_offset()..].trim_start().starts_with('{');
    is_followed
        .then(|| std::iter::once(first).chain(values).collect::<serde_json::Result<_>>().map_err(broken))
}

fn broken(error: serde_json::Error) -> Error {
    Error::new(ErrorCode::InvalidJson, format!("the records are not valid JSON: {error}"))
}

/// The runs, if each item is a controller's document.
fn documents(
    items: &[&RawValue],
    options: &ReadOptions,
    budget: &mut ReadBudget,
) -> Result<Option<Contents>> {
    let mut all = Contents::default();
    for (place, item) in items.iter().enumerate() {
        match controller::read(&Object::parse(item.get())?, options, budget)? {
            Some(contents) => all.parts.extend(contents.parts),
            None if place == 0 => return Ok(None),
            None => {
                return Err(Error::new(
                    ErrorCode::TooFewSamples,
                    format!("object {} holds no samples, unlike the first", place + 1),
                ));
            }
        }
        SizeLimits::check_runs(all.parts.len())?;
    }
    for (place, part) in all.parts.iter_mut().enumerate() {
        part.name = RunName::Sheet(format!("part-{}", place + 1));
    }
    Ok(Some(all))
}
