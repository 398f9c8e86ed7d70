//! Excel's .xlsx workbooks.

use std::io::{self, Cursor, Read};

use calamine::{Reader, SheetType};

use super::worksheet::{MOST_SHEETS, Workbook, XML_OVERHEAD, too_large, wanted_names};
use crate::formats::prelude::*;

pub struct Xlsx;

impl Format for Xlsx {
    fn name(&self) -> &'static str {
        "xlsx"
    }

    fn title(&self) -> &'static str {
        "zip"
    }

    fn endings(&self) -> &'static [&'static str] {
        &["xlsx"]
    }

    fn advice(&self) -> &'static str {
        "only an .xlsx or .ods workbook or an .npz file may be zipped, so send single files, or several as multipart"
    }

    fn recognises(&self, input: &Input) -> bool {
        input.bytes.starts_with(b"PK\x03\x04")
    }

    fn read(&self, input: &Input, budget: &mut ReadBudget) -> Result<Contents> {
        check_unpacked_size(input.bytes, budget)?;
        let mut file = calamine::Xlsx::new(Cursor::new(input.bytes)).map_err(damaged)?;
        let worksheets = file.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let mut workbook = Workbook::new(budget);
        for name in wanted_names(worksheets.map(|sheet| sheet.name.clone()).collect(), input.options)? {
            let mut cells = file.worksheet_cells_reader(&name).map_err(damaged)?;
            workbook.begin_sheet(name)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                workbook.add(cell.get_position(), cell.get_value())?;
            }
        }
        workbook.into_contents(input.options, budget)
    }
}

/// Unpacks to nowhere, since the sizes that an archive states may be false.
pub fn check_unpacked_size(bytes: &[u8], budget: &mut ReadBudget) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MOST_SHEETS {
        return Err(damaged(format!("it has more than {MOST_SHEETS} parts")));
    }
    for index in 0..archive.len() {
        let allowed = (XML_OVERHEAD * budget.unpacked_bytes) as u64;
        let entry = archive.by_index(index).map_err(damaged)?;
        // Sheets are read cell by cell, but shared strings and styles are kept.
        let is_kept = !entry.name_raw().starts_with(b"xl/worksheets/");
        let size = if entry.size() > allowed {
            entry.size()
        } else {
            io::copy(&mut entry.take(allowed + 1), &mut io::sink()).map_err(damaged)?
        };
        if size > allowed {
            return Err(too_large(&budget.limits));
        }
        budget.memory.grow(if is_kept { 2 * size as usize } else { 0 })?;
        budget.unpacked_bytes -= size as usize / XML_OVERHEAD;
    }
    Ok(())
}
