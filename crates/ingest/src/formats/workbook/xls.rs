//! Excel's old .xls workbooks. A new one with a password has the same wrapping.

use std::collections::HashSet;
use std::io::Cursor;

use calamine::{Data, DataRef, Reader as _, XlsError, XlsOptions};

use super::worksheet::{BYTES_A_KEPT_ITEM, Workbook, too_large, wanted_names};
use crate::formats::binary::{Order, Reader};
use crate::formats::prelude::*;

// Kinds of record
const END_OF_SHEET: u64 = 0x0a;
const CONTINUED: u64 = 0x3c;
const SHEET: u64 = 0x85;
const SHARED_STRINGS: u64 = 0xfc;
const SHARED_STRING_CELL: u64 = 0xfd;

pub struct Xls;

impl Format for Xls {
    fn name(&self) -> &'static str {
        "xls"
    }

    fn title(&self) -> &'static str {
        ".xls"
    }

    fn endings(&self) -> &'static [&'static str] {
        &["xls"]
    }

    fn advice(&self) -> &'static str {
        "save the workbook without a password, as .xlsx or CSV"
    }

    fn recognises(&self, input: &Input) -> bool {
        input.bytes.starts_with(b"\xd0\xcf\x11\xe0")
    }

    fn read(&self, input: &Input, budget: &mut ReadBudget) -> Result<Contents> {
        let mut wrapping = cfb::CompoundFile::open(Cursor::new(input.bytes)).map_err(damaged)?;
        let records =
            wrapping.open_stream("Workbook").or_else(|_| wrapping.open_stream("Book")).map_err(damaged)?;
        let text_bytes = unshared_bytes(&budget.unpack(records, damaged)?, budget)?;
        budget.take_unpacked(text_bytes / 2)?;

        budget
            .memory
            .grow((8 * input.bytes.len() + text_bytes).max(budget.limits.body_bytes.min(1 << 26)))?;
        let mut options = XlsOptions::default();
        options.max_cells = budget.limits.body_bytes / size_of::<Data>();
        let mut file = calamine::Xls::new_with_options(Cursor::new(input.bytes), options).map_err(
            |error| match error {
                XlsError::CellLimitExceeded { .. } => too_large(&budget.limits),
                other => damaged(other),
            },
        )?;
        let mut workbook = Workbook::new(budget);
        for name in wanted_names(file.sheet_names(), input.options)? {
            let cells = file.worksheet_range(&name).map_err(damaged)?;
            let (top, left) = cells.start().unwrap_or_default();
            workbook.begin_sheet(name)?;
            for (row, column, value) in cells.used_cells() {
                workbook.add((top + row as u32, left + column as u32), &borrowed(value))?;
            }
        }
        workbook.into_contents(input.options, budget)
    }
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::Bool(flag) => DataRef::Bool(*flag),
        Data::DateTime(date) => DataRef::DateTime(*date),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => DataRef::SharedString(text),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::Empty => DataRef::Empty,
    }
}

/// The library gives each cell a copy of its shared string, and reads a sheet as often as it is listed. This
/// finds what the copies take, and refuses sheets that overlap.
fn unshared_bytes(stream: &[u8], budget: &mut ReadBudget) -> Result<usize> {
    let mut reader = Reader::new(stream, Order::Little);
    let (mut strings, mut lengths, mut bytes) = (Vec::new(), Vec::new(), 0);
    let (mut listed, mut starts) = (Vec::new(), HashSet::new());
    while reader.rest.len() >= 4 {
        let (kind, length) = (reader.unsigned(2)?, reader.count(2)?);
        let Ok(data) = reader.bytes(length) else { break };
        let mut record = Reader::new(data, Order::Little);
        if !strings.is_empty() && kind != CONTINUED {
            lengths = string_lengths(&std::mem::take(&mut strings), budget)?;
        }
        match kind {
            SHARED_STRINGS => strings.push(data.get(8..).unwrap_or_default()),
            CONTINUED if !strings.is_empty() => strings.push(data),
            SHARED_STRING_CELL => {
                bytes += record
                    .bytes(6)
                    .and_then(|_| record.count(4))
                    .map(|string| lengths.get(string))?
                    .unwrap_or(&0)
            }
            SHEET => listed.push(record.count(4)?),
            END_OF_SHEET => drop(starts.insert(stream.len() - reader.rest.len())),
            _ => {}
        }
    }
    if listed.iter().all(|start| starts.remove(start)) {
        Ok(bytes)
    } else {
        Err(damaged("its sheets overlap"))
    }
}

/// Characters that go on in the next record state their width again there.
fn string_lengths(records: &[&[u8]], budget: &mut ReadBudget) -> Result<Vec<usize>> {
    let (mut lengths, mut characters_left, mut extra_bytes) = (Vec::new(), 0, 0);
    for record in records {
        let mut record = Reader::new(record, Order::Little);
        let mut width = if characters_left > 0 { 1 + record.count(1)? % 2 } else { 1 };
        loop {
            let characters = characters_left.min(record.rest.len() / width);
            record.bytes(characters * width)?;
            characters_left -= characters;
            if characters_left == 0 {
                extra_bytes -= record.bytes(extra_bytes.min(record.rest.len()))?.len();
            }
            if characters_left > 0 || record.rest.is_empty() {
                break;
            }
            characters_left = record.count(2)?;
            budget.take_unpacked(BYTES_A_KEPT_ITEM)?;
            lengths.push(characters_left);
            let flags = record.count(1)?;
            width = 1 + flags % 2;
            let style_runs = if flags & 8 == 0 { 0 } else { record.count(2)? };
            extra_bytes = 4 * style_runs + if flags & 4 == 0 { 0 } else { record.count(4)? };
        }
    }
    Ok(lengths)
}
