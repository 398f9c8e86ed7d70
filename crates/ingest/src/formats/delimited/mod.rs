//! Delimited text: CSV, TSV, columns of spaces, LabVIEW's .lvm and whatever else instruments print.

mod labview;
mod names;
mod rows;
mod separator;

use crate::encoding::Decoded;
use crate::formats::prelude::*;
use crate::formats::unread;
use crate::options::{ReadOptions, TableLayout};
use crate::sheet;

pub struct Delimited;

impl Format for Delimited {
    fn name(&self) -> &'static str {
        "table"
    }

    fn endings(&self) -> &'static [&'static str] {
        &["csv", "tsv", "txt", "dat", "asc", "lvm"]
    }

    fn is_binary(&self) -> bool {
        false
    }

    /// Text has no signature, so it takes what no other format does.
    fn recognises(&self, _: &Input) -> bool {
        true
    }

    fn read(&self, input: &Input, budget: &mut ReadBudget) -> Result<Contents> {
        unread::refuse_by_header(input.bytes)?;
        unread::refuse_markup(&input.decoded()?.text)?;
        budget.take_text(&input.decoded()?.text)?;
        Ok(Contents::of_table(table(input.decoded()?, input.options, budget)))
    }
}

fn table(decoded: &Decoded, options: &ReadOptions, budget: &mut ReadBudget) -> Result<Table> {
    if !decoded.text.trim_start().contains(['\n', '\r']) && options.layout != Some(TableLayout::Rows) {
        return Err(sheet::single_line());
    }
    let split = separator::choose(&decoded.text, options)?;
    let mut table = sheet::collect(&split.rows, &split.frame, options.header, budget)?;
    if labview::is_measurement_file(&decoded.text) {
        labview::apply_headers(split.rows, &mut table, budget)?;
    }
    table.reading.encoding = decoded.encoding.to_owned();
    table.reading.separator = format!("{:?}", split.separator).to_lowercase();
    Ok(table)
}
