//! Delimited text: CSV, TSV, columns of spaces, LabVIEW's .lvm and whatever else instruments print.

mod labview;
mod names;
mod rows;
mod separator;

use super::contents::Contents;
use super::format::{Format, Input};
use crate::ingest::encoding::Decoded;
use crate::ingest::error::Result;
use crate::ingest::options::{ReadOptions, TableLayout};
use crate::ingest::room::Room;
use crate::ingest::sheet;
use crate::ingest::table::Table;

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

    fn read(&self, input: &Input, room: &mut Room) -> Result<Contents> {
        room.take_text(&input.decoded()?.text)?;
        Ok(Contents::of_table(table(input.decoded()?, input.options, room)))
    }
}

fn table(decoded: &Decoded, options: &ReadOptions, room: &mut Room) -> Result<Table> {
    if !decoded.text.trim_start().contains(['\n', '\r']) && options.layout != Some(TableLayout::Rows) {
        return Err(sheet::single_line());
    }
    let split = separator::choose(&decoded.text, options)?;
    let mut table = sheet::collect(&split.rows, &split.frame, options.header, room)?;
    if labview::is_measurement_file(&decoded.text) {
        labview::apply_headers(split.rows, &mut table, room)?;
    }
    table.reading.encoding = decoded.encoding.to_owned();
    table.reading.separator = format!("{:?}", split.separator).to_lowercase();
    Ok(table)
}
