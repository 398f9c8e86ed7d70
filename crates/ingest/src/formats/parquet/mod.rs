//! Parquet tables.

mod footer;
mod pages;
mod values;

use std::sync::Arc;

use parquet::file::metadata::ParquetMetaDataReader;

use self::footer::MAGIC;
use super::groups::{Group, Groups};
use crate::formats::prelude::*;

/// pandas stores row numbers that have no name so.
const PANDAS_INDEX: &str = "__index_level_0__";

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
                Some(Values::Numbers(numbers))
                    if name == PANDAS_INDEX && numbers.iter().all(|number| number.fract() == 0.0) =>
                {
                    found.ignored.push("pandas' row numbers".to_owned());
                }
                Some(values) => {
                    columns.push(Column::named(if name == PANDAS_INDEX { "time" } else { &name }, values))
                }
                None => found.leave_out(&name, "lists or bytes"),
            }
        }
        found.groups.push(Group { name: String::new(), columns });
        found.into_contents(None)
    }
}
