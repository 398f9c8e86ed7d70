//! Excel's .xlsx workbooks.

use std::io::Cursor;

use calamine::{Reader, SheetType};

use super::archive::check_unpacked_size;
use super::worksheet::{Workbook, wanted_names};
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
