//! Parquet tables.

mod arrow;
mod delta;
mod footer;
mod pages;
mod pandas;
mod values;

use std::sync::Arc;

use parquet::basic::Type;
use parquet::file::metadata::{KeyValue, ParquetMetaDataReader};
use serde_json::{Map, Value};

use self::footer::MAGIC;
use self::pandas::Index;
use super::attributes::Attributes;
use super::groups::{Group, Groups};
use crate::formats::prelude::*;
use crate::options::ReadOptions;
use crate::table::Clock;
use crate::table::words::{is_time_name, is_unit_key, name_and_unit};

/// Of the attributes that pandas keeps as JSON.
const LARGEST_ATTRIBUTES: usize = 1 << 18;

pub struct Parquet;

impl Format for Parquet {
    fn name(&self) -> &'static str {
        "parquet"
    }

    fn title(&self) -> &'static str {
        "Parquet"
    }

    fn endings(&self) -> &'static [&'static str] {
        &["parquet"]
    }

    fn advice(&self) -> &'static str {
        "write it again as a flat table with snappy or zstd, as pandas' `to_parquet` does"
    }

    fn recognises(&self, input: &Input) -> bool {
        // A table of text may begin with such a name.
        input.bytes.starts_with(MAGIC)
            && input.bytes.get(MAGIC.len()).is_none_or(|&next| next == 0x15 || input.bytes.ends_with(MAGIC))
    }

    fn read(&self, input: &Input, budget: &mut ReadBudget) -> Result<Contents> {
        let footer = footer::find(input.bytes)?;
        budget.memory.grow(footer::BYTES_A_BYTE * footer.len())?;
        let metadata = ParquetMetaDataReader::decode_metadata(footer).map_err(damaged)?;
        let schema = metadata.file_metadata().schema_descr();
        if schema.num_columns() > MAX_COLUMNS {
            return Err(too_many_columns());
        }
        let (file, mut found, mut columns) = (Arc::new(input.shared()), Groups::default(), Vec::new());
        for (place, description) in schema.columns().iter().enumerate() {
            let name = description.path().string();
            let chunks = metadata.row_groups().iter().map(|group| (group.column(place), group.num_rows()));
            match values::read(&file, description, chunks, budget)? {
                Some(values) => {
                    let is_float = matches!(description.physical_type(), Type::FLOAT | Type::DOUBLE);
                    // An index of floats numbers no rows, even if they are whole.
                    let is_time = is_float && name.starts_with(pandas::UNNAMED);
                    let purpose = if is_time { Purpose::Time } else { Purpose::Unstated };
                    columns.push(Column { purpose, ..Column::named(&name, values) });
                }
                None => found.leave_out(&name, "lists or bytes"),
            }
        }
        let pairs = metadata.file_metadata().key_value_metadata().map_or(&[][..], Vec::as_slice);
        describe(&mut columns, pairs)?;
        found.ignored.extend(Index::described_by(value_of(pairs, "pandas")).apply(&mut columns, budget)?);
        apply_attributes(&mut columns, &file_attributes(pairs));
        found.groups.push(Group::new(String::new(), columns));
        found.into_contents(&ReadOptions::default())
    }
}

fn value_of<'a>(pairs: &'a [KeyValue], key: &str) -> Option<&'a str> {
    pairs.iter().find(|pair| pair.key == key)?.value.as_deref()
}

/// Gives the columns the units that Arrow's schema states.
fn describe(columns: &mut [Column], pairs: &[KeyValue]) -> Result<()> {
    let Some(schema) = value_of(pairs, "ARROW:schema") else { return Ok(()) };
    let described = arrow::columns(schema).ok_or_else(|| damaged("its Arrow schema is damaged"))?;
    for column in columns {
        let Some(own) = described.get(column.label()) else { continue };
        let time_unit = own.attributes.time_unit().filter(|_| is_time_name(column.label()));
        column.unit =
            own.duration_unit.or(own.attributes.own_unit()).or(time_unit).unwrap_or_default().to_owned();
        if own.duration_unit.is_some() {
            column.purpose = Purpose::Time;
        }
    }
    Ok(())
}

/// The file's own pairs, and a pandas frame's `attrs`, in which `units` may list those of the columns.
fn file_attributes(pairs: &[KeyValue]) -> Attributes {
    let mut attributes = Attributes::default();
    for pair in pairs {
        attributes.add_text(&pair.key, pair.value.as_deref().unwrap_or_default());
    }
    let of_frame = value_of(pairs, "PANDAS_ATTRS").filter(|json| json.len() <= LARGEST_ATTRIBUTES);
    let of_frame: Map<String, Value> =
        of_frame.and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default();
    for (key, value) in of_frame {
        match value {
            Value::Object(units) if is_unit_key(&key) => {
                for (name, unit) in units {
                    attributes.add_text(&format!("{name} unit"), unit.as_str().unwrap_or_default());
                }
            }
            Value::String(text) => drop(attributes.add_text(&key, &text)),
            other => drop(attributes.add_number(&key, other.as_f64().unwrap_or(f64::NAN))),
        }
    }
    attributes
}

fn apply_attributes(columns: &mut [Column], attributes: &Attributes) {
    let clock = attributes.interval(None).map(|seconds| Arc::new(Clock::Even { start: 0.0, seconds }));
    for column in columns {
        let is_time = is_time_name(name_and_unit(column.label()).0);
        let unit = if is_time { attributes.time_unit() } else { attributes.unit_of(column.label()) };
        if column.unit.is_empty() {
            column.unit = unit.unwrap_or_default().to_owned();
        }
        column.clock.clone_from(&clock);
    }
}
