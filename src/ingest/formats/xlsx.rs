//! Excel's .xlsx workbooks.

use std::fmt::Display;
use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType};

use super::contents::Contents;
use super::format::{Format, Input};
use crate::ingest::error::{Error, Result, excerpt};
use crate::ingest::options::Limits;
use crate::ingest::room::Room;
use crate::ingest::sheet::{self, SparseSheet};
use crate::ingest::table::{Cell, MAX_COLUMNS, Moment, Table};
use crate::warning::name_list;

/// A cell takes about this many times more bytes as XML than as text.
const XML_OVERHEAD: usize = 4;
const MAX_ENTRIES: usize = 10_000;
/// A sheet with this many times the numbers of all others together is the data, and they are notes.
const DOMINANCE: usize = 4;
const MOST_IGNORED: usize = 20;

type Workbook<'a> = calamine::Xlsx<Cursor<&'a [u8]>>;

pub struct Xlsx;

impl Format for Xlsx {
    fn name(&self) -> &'static str {
        "xlsx"
    }

    fn endings(&self) -> &'static [&'static str] {
        &["xlsx"]
    }

    fn is_compressed(&self) -> bool {
        true
    }

    fn recognises(&self, input: &Input) -> bool {
        input.bytes.starts_with(b"PK\x03\x04")
    }

    fn read(&self, input: &Input, room: &mut Room) -> Result<Contents> {
        check_unpacked_size(input.bytes, room)?;
        // The library is not written for damaged files, and some of them make it panic.
        let sheets = catch_unwind(AssertUnwindSafe(|| read_sheets(input, room)));
        let (data, notes) = data_and_notes(sheets.map_err(|_| damaged("its content is inconsistent"))??)?;
        let ignored: Vec<String> = notes
            .iter()
            .take(MOST_IGNORED)
            .map(|sheet| format!("the sheet `{}`", excerpt(&sheet.name)))
            .collect();
        let table = |sheet: Worksheet| {
            let table = sheet.table(input.options.header, &ignored, room);
            (sheet.name, table)
        };
        Ok(Contents::of_sheets(data.into_iter().map(table).collect()))
    }
}

#[derive(Default)]
struct Worksheet {
    name: String,
    cells: SparseSheet,
    numbers: usize,
    first_number_row: Option<u32>,
    /// What it takes of the room for cells.
    cost: usize,
}

impl Worksheet {
    fn read(workbook: &mut Workbook, name: String, cell_room: usize, limits: &Limits) -> Result<Self> {
        let mut reader = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        let (mut sheet, mut count) = (Self { name, ..Self::default() }, 0);
        while let Some(cell) = reader.next_cell().map_err(damaged)? {
            let (row, column) = cell.get_position();
            let blank_rows = row.saturating_sub(sheet.cells.end().0) as usize;
            count += 1;
            if count.max(sheet.cells.bytes() + blank_rows) > cell_room {
                return Err(too_large(limits));
            }
            if column as usize >= MAX_COLUMNS || matches!(cell.get_value(), DataRef::Empty) {
                continue;
            }
            if (row, column) < sheet.cells.end() {
                return Err(damaged("its cells are out of order"));
            }
            sheet.add(row, column, cell.get_value());
        }
        sheet.cost = count.max(sheet.cells.bytes());
        Ok(sheet)
    }

    fn add(&mut self, row: u32, column: u32, value: &DataRef) {
        if matches!(value, DataRef::Int(_) | DataRef::Float(_)) {
            self.numbers += 1;
            self.first_number_row.get_or_insert(row);
        }
        let mut push = |cell: Cell| self.cells.push(row, column, cell);
        match value {
            DataRef::Int(number) => push(Cell::Number(*number as f64)),
            DataRef::Float(number) => push(Cell::Number(*number)),
            DataRef::Bool(flag) => push(Cell::Number(f64::from(*flag))),
            DataRef::DateTime(date) => push(Cell::Moment(moment(date))),
            DataRef::SharedString(text) => push(Cell::Text(&Cell::tidy(text))),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                push(Cell::Text(&Cell::tidy(text)))
            }
            DataRef::Error(_) => push(Cell::Text("#N/A")),
            DataRef::Empty => {}
        }
    }

    /// Numbers may be stored as text.
    fn may_hold_numbers(&self) -> bool {
        self.cells.cells().any(|cell| cell.spelled().contains(|c: char| c.is_ascii_digit()))
    }

    /// The row that seems to name its columns, by which sheets are compared.
    fn heading(&self) -> Vec<(u32, String)> {
        self.cells.widest_row_above(self.first_number_row.unwrap_or(self.cells.end().0))
    }

    fn table(&self, header: Option<usize>, ignored: &[String], room: &mut Room) -> Result<Table> {
        if self.cells.is_single_row() {
            return Err(sheet::single_line());
        }
        let mut table = sheet::read(&self.cells.rows(), header, room)?;
        table.reading.ignored = ignored.to_vec();
        Ok(table)
    }
}

/// Unpacks to nowhere, since the sizes that an archive states may be false.
fn check_unpacked_size(bytes: &[u8], room: &mut Room) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MAX_ENTRIES {
        return Err(damaged(format!("it has more than {MAX_ENTRIES} parts")));
    }
    for index in 0..archive.len() {
        let allowed = (XML_OVERHEAD * room.unpacked_bytes) as u64;
        let entry = archive.by_index(index).map_err(damaged)?;
        let size = if entry.size() > allowed {
            entry.size()
        } else {
            io::copy(&mut entry.take(allowed + 1), &mut io::sink()).map_err(damaged)?
        };
        if size > allowed {
            return Err(too_large(&room.limits));
        }
        room.unpacked_bytes -= size as usize / XML_OVERHEAD;
    }
    Ok(())
}

fn read_sheets(input: &Input, room: &mut Room) -> Result<Vec<Worksheet>> {
    let mut workbook = Workbook::new(Cursor::new(input.bytes)).map_err(damaged)?;
    // Empty cells take no room in the workbook, and sheets may share one part, so cells have their own bound.
    let mut cell_room = room.limits.body_bytes.min(XML_OVERHEAD * room.unpacked_bytes + (1 << 20));
    let mut sheets = Vec::new();
    for name in sheet_names(&workbook, input.options.sheet.as_deref())?.into_iter().take(MAX_ENTRIES) {
        let sheet = Worksheet::read(&mut workbook, name, cell_room, &room.limits)?;
        cell_room = cell_room.saturating_sub(sheet.cost);
        room.unpacked_bytes = room.unpacked_bytes.saturating_sub(sheet.cells.bytes() / XML_OVERHEAD);
        sheets.push(sheet);
    }
    Ok(sheets)
}

fn sheet_names(workbook: &Workbook, wanted: Option<&str>) -> Result<Vec<String>> {
    let worksheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<String> = worksheets.map(|sheet| sheet.name.clone()).collect();
    let Some(wanted) = wanted else { return Ok(names) };
    match names.iter().find(|name| name.eq_ignore_ascii_case(wanted)) {
        Some(name) => Ok(vec![name.clone()]),
        None => {
            let detail =
                format!("the workbook has no sheet `{}`, only {}", excerpt(wanted), name_list(&names));
            Err(Error::invalid_field(detail))
        }
    }
}

/// The data are the largest sheet, and those that name the same columns.
fn data_and_notes(mut sheets: Vec<Worksheet>) -> Result<(Vec<Worksheet>, Vec<Worksheet>)> {
    sheets.retain(|sheet| sheet.numbers > 0 || sheet.may_hold_numbers());
    let Some(heading) = sheets.iter().max_by_key(|sheet| sheet.numbers).map(Worksheet::heading) else {
        return Err(Error::new("invalid_table", "no sheet of the workbook holds numbers"));
    };
    let (data, notes): (Vec<_>, Vec<_>) = sheets.into_iter().partition(|sheet| sheet.heading() == heading);
    let numbers = |sheets: &[Worksheet]| sheets.iter().map(|sheet| sheet.numbers).sum::<usize>();
    if numbers(&data) < DOMINANCE * numbers(&notes) {
        let names = name_list(data.iter().chain(&notes).map(|sheet| &sheet.name));
        let detail = format!("the sheets {names} hold different tables; choose one with `sheet=`");
        return Err(Error::new("ambiguous_table", detail));
    }
    Ok((data, notes))
}

/// Excel counts days from the end of 1899, which resolves about a microsecond. So they are rounded to ten.
fn moment(date: &ExcelDateTime) -> Moment {
    const DAYS_TO_1970: f64 = 25_569.0;
    /// Fewer days are a clock time or a duration.
    const FIRST_DATE: f64 = 366.0;
    let seconds_and_nanoseconds = |days: f64| {
        let ticks = (days * 86_400e5).round() as i64;
        (ticks.div_euclid(100_000), ticks.rem_euclid(100_000) as u32 * 10_000)
    };
    let days = date.as_f64();
    if days >= FIRST_DATE {
        let (seconds, nanoseconds) = seconds_and_nanoseconds((days - DAYS_TO_1970).min(1e6));
        Moment::since_1970(seconds, nanoseconds)
    } else {
        let (seconds, nanoseconds) = seconds_and_nanoseconds(days.max(0.0));
        Moment::since_midnight(seconds, nanoseconds)
    }
}

fn too_large(limits: &Limits) -> Error {
    limits.too_large("the workbook's content")
}

fn damaged(cause: impl Display) -> Error {
    let cause: String = cause.to_string().chars().take(200).collect();
    let detail = format!(
        "the body is a zip file, but no readable .xlsx workbook: {cause}; send single files, or several as multipart"
    );
    Error::new("invalid_table", detail)
}
