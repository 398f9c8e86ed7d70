//! JSON with an object for each row.

use serde_json::value::RawValue;

use super::columns::{self, NamedLists};
use crate::formats::prelude::*;
use crate::json::Object;

const DEEPEST: usize = 4;

/// A field of an inner object is named by its path, such as `motor.speed`.
pub fn table(records: &[&RawValue], budget: &mut ReadBudget) -> Result<Table> {
    let mut lists = NamedLists::default();
    for (row, record) in records.iter().enumerate() {
        let added = add(record, "", row, &mut lists, budget);
        added.map_err(|error| Error::new(error.code, format!("record {}: {error}", row + 1)))?;
    }
    columns::table(&lists.finish(), budget)
}

fn add(
    record: &RawValue,
    prefix: &str,
    row: usize,
    lists: &mut NamedLists,
    budget: &mut ReadBudget,
) -> Result<()> {
    for (name, json) in Object::parse(record.get())?.entries() {
        let name = format!("{prefix}{name:.400}");
        match json.get().as_bytes()[0] {
            b'{' if name.matches('.').count() < DEEPEST => {
                add(json, &format!("{name}."), row, lists, budget)?
            }
            b'[' if !columns::holds_numbers(json) && !json.get()[1..].contains(['[', '{']) => {}
            b'{' | b'[' => {
                let detail = format!(
                    "`{name}` is no single value; send one object a sample, or runs as {{\"trajectories\": [...]}}"
                );
                return Err(Error::new(ErrorCode::InvalidJson, detail));
            }
            _ => columns::push(lists.at(&name, row, budget)?, json.get()),
        }
    }
    Ok(())
}
