//! A table's columns, for a user who is yet to say what each is for.

use serde::Serialize;

use super::survey::{Content, Survey};
use crate::table::Table;

/// One column of a file, whether or not it could be read as a signal.
#[derive(Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ColumnEntry {
    /// What options such as `channels` and `time` call it. Empty if the file gives no name.
    pub name: String,
    /// Its place in the table, from 1.
    pub number: usize,
    /// Empty if none is known.
    pub unit: String,
    /// `numbers`, `dates`, `text`, `settings` or `nothing`.
    pub holds: &'static str,
}

pub fn list(table: &Table) -> Vec<ColumnEntry> {
    let columns = Survey::of(table).columns.into_iter().zip(1..);
    let entries = columns.map(|(column, number)| ColumnEntry {
        name: column.name,
        number,
        unit: column.unit,
        holds: match column.content {
            Content::Numbers => "numbers",
            Content::Moments => "dates",
            Content::Text => "text",
            Content::Settings => "settings",
            Content::Empty => "nothing",
        },
    });
    entries.collect()
}
