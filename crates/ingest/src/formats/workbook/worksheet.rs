//! A workbook's sheets, whatever its format, and which of them hold the data.

use calamine::{DataRef, ExcelDateTime};
use plumbline_runs::name_list;

use crate::formats::groups::{DOMINANCE, MOST_IGNORED};
use crate::formats::prelude::*;
use crate::memory::Reservation;
use crate::options::{ReadOptions, SizeLimits, TableLayout};
use crate::sheet::{self, SparseSheet};
use crate::table::{Cell, Moment};

/// A cell takes about this many times more bytes as XML than as text.
pub const XML_OVERHEAD: usize = 4;
/// What a shared string or a style counts towards the size of the content, however short it is.
pub const BYTES_A_KEPT_ITEM: usize = 24;
pub const MOST_SHEETS: usize = 10_000;

/// On its sheet, in its column and in its run.
const BYTES_A_CELL: usize = 56;

pub struct Workbook {
    sheets: Vec<Worksheet>,
    /// Empty cells take no space in the file, and sheets may share one part, so cells have their own bound.
    cell_bytes_left: usize,
    limits: SizeLimits,
    memory: Reservation,
}

#[derive(Default)]
struct Worksheet {
    name: String,
    cells: SparseSheet,
    numbers: usize,
    first_number_row: Option<u32>,
}

impl Workbook {
    pub fn new(budget: &ReadBudget) -> Self {
        let cell_bytes_left = budget.limits.body_bytes.min(XML_OVERHEAD * budget.unpacked_bytes + (1 << 20));
        Self { sheets: Vec::new(), cell_bytes_left, limits: budget.limits, memory: budget.memory.clone() }
    }

    pub fn begin_sheet(&mut self, name: String) -> Result<()> {
        self.sheets.push(Worksheet { name, ..Worksheet::default() });
        if self.sheets.len() > MOST_SHEETS {
            Err(damaged(format!("it has more than {MOST_SHEETS} sheets")))
        } else {
            Ok(())
        }
    }

    /// Adds a cell to the latest sheet, row by row.
    pub fn add(&mut self, (row, column): (u32, u32), value: &DataRef) -> Result<()> {
        let sheet = self.sheets.last_mut().ok_or_else(|| damaged("a cell is on no sheet"))?;
        let before = sheet.cells.bytes();
        if matches!(value, DataRef::Empty) {
            // It still takes time.
        } else if column as usize >= MAX_COLUMNS {
            return Err(too_many_columns());
        } else if (row, column) < sheet.cells.end() {
            return Err(damaged("its cells are out of order"));
        } else {
            self.memory.grow(BYTES_A_CELL)?;
            sheet.add(row, column, value);
        }
        let left = self.cell_bytes_left.checked_sub((sheet.cells.bytes() - before).max(1));
        self.cell_bytes_left = left.ok_or_else(|| too_large(&self.limits))?;
        Ok(())
    }

    pub fn into_contents(self, options: &ReadOptions, budget: &mut ReadBudget) -> Result<Contents> {
        let bytes: usize = self.sheets.iter().map(|sheet| sheet.cells.bytes()).sum();
        budget.unpacked_bytes = budget.unpacked_bytes.saturating_sub(bytes / XML_OVERHEAD);
        let names = wanted_names(self.sheets.iter().map(|sheet| sheet.name.clone()).collect(), options)?;
        let is_wanted = |sheet: &Worksheet| options.sheet.is_none() || names.contains(&sheet.name);
        let (data, notes) = data_and_notes(self.sheets.into_iter().filter(is_wanted).collect())?;
        let ignored: Vec<String> = notes
            .iter()
            .take(MOST_IGNORED)
            .map(|sheet| format!("the sheet `{}`", excerpt(&sheet.name)))
            .collect();
        let table = |sheet: Worksheet| {
            let table = sheet.table(options, &ignored, budget);
            (sheet.name, table)
        };
        Ok(Contents::of_sheets(data.into_iter().map(table).collect()))
    }
}

impl Worksheet {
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

    fn table(&self, options: &ReadOptions, ignored: &[String], budget: &mut ReadBudget) -> Result<Table> {
        if self.cells.is_single_row() && options.layout != Some(TableLayout::Rows) {
            return Err(sheet::single_line());
        }
        let mut table = sheet::read(&self.cells.rows(), options.header, budget)?;
        table.reading.ignored = ignored.to_vec();
        Ok(table)
    }
}

/// All of these sheets, or the one that the user asks for.
pub fn wanted_names(names: Vec<String>, options: &ReadOptions) -> Result<Vec<String>> {
    let Some(wanted) = &options.sheet else { return Ok(names) };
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
        return Err(Error::new(ErrorCode::InvalidTable, "no sheet of the workbook holds numbers"));
    };
    let (data, notes): (Vec<_>, Vec<_>) = sheets.into_iter().partition(|sheet| sheet.heading() == heading);
    let numbers = |sheets: &[Worksheet]| sheets.iter().map(|sheet| sheet.numbers).sum::<usize>();
    if numbers(&data) < DOMINANCE * numbers(&notes) {
        let names = name_list(data.iter().chain(&notes).map(|sheet| &sheet.name));
        let detail = format!("the sheets {names} hold different tables; choose one with `sheet=`");
        return Err(Error::new(ErrorCode::AmbiguousTable, detail));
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

pub fn too_large(limits: &SizeLimits) -> Error {
    limits.too_large("the workbook's content")
}
