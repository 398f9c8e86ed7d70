//! The header fields of a controller's JSON that the option `fields` names.

use serde_json::value::RawValue;

use crate::file_fields::{FileField, HeaderFields};
use crate::json::Object;

/// Those at the top are taken out of the body, where they would be unknown options.
pub fn take(body: &mut Object, wanted: &[FileField]) -> HeaderFields {
    let value_of = |field: &FileField| Some((field.source.clone(), find(body, &field.source)?));
    let header: HeaderFields = wanted.iter().filter_map(value_of).collect();
    body.take_all(|name, json| is_single(json) && wanted.iter().any(|field| field.source == name));
    header
}

/// `path` is a field's name, or those of the objects around it too, as in `header.id`.
fn find(object: &Object, path: &str) -> Option<String> {
    object.entries().find_map(|(name, json)| match path.strip_prefix(name)? {
        "" if json.get().starts_with('"') => serde_json::from_str(json.get()).ok(),
        // A long number keeps all its digits.
        "" => (is_single(json) && json.get() != "null").then(|| json.get().to_owned()),
        rest => find(&Object::parse(json.get()).ok()?, rest.strip_prefix('.')?),
    })
}

fn is_single(json: &RawValue) -> bool {
    !json.get().starts_with(['[', '{'])
}
