//! An .xlsx workbook → tab-separated text, so that one set of rules reads every table.

use std::fmt::{Display, Write};
use std::io::{self, Cursor, Read};

use calamine::{DataRef, ExcelDateTime, Reader, Xlsx};

use super::error::{Error, Result, excerpt};
use super::options::Limits;
use super::reading::Reading;
use super::table::{MAX_COLUMNS, Text, write_number, write_text};
use crate::warning::name_list;

/// A cell takes about this many times more bytes as XML than as text.
const XML_OVERHEAD: usize = 4;
const MAX_ENTRIES: usize = 10_000;
/// A sheet with this many times the numbers of all others together is the data, and they are notes.
const DOMINANCE: usize = 4;

struct Sheet {
    name: String,
    text: String,
    numbers: usize,
    /// The last row of nothing but text above the first number.
    names: String,
}

/// One table, or one a sheet if they all name the same columns.
pub fn tables(bytes: &[u8], wanted: Option<&str>, limits: &Limits, room: &mut usize) -> Result<Vec<Text>> {
    check_unpacked_size(bytes, limits, room)?;
    // The library is not written for damaged files, and some of them make it panic.
    let read =
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| read_sheets(bytes, wanted, limits, room)));
    let mut sheets = read.map_err(|_| damaged("its content is inconsistent"))??;
    sheets.retain(|sheet| sheet.numbers > 0 || sheet.text.contains(|c: char| c.is_ascii_digit()));

    let mut ignored = Vec::new();
    if sheets.iter().any(|sheet| sheet.names != sheets[0].names) {
        let total: usize = sheets.iter().map(|sheet| sheet.numbers).sum();
        let largest = sheets.iter().max_by_key(|sheet| sheet.numbers).map(|sheet| sheet.names.clone());
        let (data, notes): (Vec<Sheet>, Vec<Sheet>) =
            sheets.into_iter().partition(|sheet| Some(&sheet.names) == largest.as_ref());
        let in_data: usize = data.iter().map(|sheet| sheet.numbers).sum();
        if in_data < DOMINANCE * (total - in_data) {
            let names = name_list(data.iter().chain(&notes).map(|sheet| &sheet.name));
            return Err(Error::new(
                "ambiguous_table",
                format!("the sheets {names} hold different tables; choose one with `sheet=`"),
            ));
        }
        ignored =
            notes.iter().take(20).map(|sheet| format!("the sheet `{}`", excerpt(&sheet.name))).collect();
        sheets = data;
    }
    if sheets.is_empty() {
        return Err(Error::new("invalid_table", "no sheet of the workbook holds numbers"));
    }
    let table = |sheet: Sheet| Text {
        content: sheet.text,
        reading: Reading {
            format: "xlsx".into(),
            sheet: sheet.name,
            ignored: ignored.clone(),
            ..Reading::default()
        },
    };
    Ok(sheets.into_iter().map(table).collect())
}

/// Unpacks to nowhere, since the sizes that an archive states may be false.
fn check_unpacked_size(bytes: &[u8], limits: &Limits, room: &mut usize) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MAX_ENTRIES {
        return Err(damaged(format!("it has more than {MAX_ENTRIES} parts")));
    }
    for index in 0..archive.len() {
        let allowed = (XML_OVERHEAD * *room) as u64;
        let entry = archive.by_index(index).map_err(damaged)?;
        let size = if entry.size() > allowed {
            entry.size()
        } else {
            io::copy(&mut entry.take(allowed + 1), &mut io::sink()).map_err(damaged)?
        };
        if size > allowed {
            return Err(limits.too_large("the workbook's content"));
        }
        *room -= size as usize / XML_OVERHEAD;
    }
    Ok(())
}

fn read_sheets(bytes: &[u8], wanted: Option<&str>, limits: &Limits, room: &mut usize) -> Result<Vec<Sheet>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let is_table = |sheet: &&calamine::Sheet| sheet.typ == calamine::SheetType::WorkSheet;
    let mut names: Vec<String> =
        workbook.sheets_metadata().iter().filter(is_table).map(|sheet| sheet.name.clone()).collect();
    if let Some(wanted) = wanted {
        let missing = Error::invalid_field(format!(
            "the workbook has no sheet `{}`, only {}",
            excerpt(wanted),
            name_list(&names)
        ));
        names = vec![names.into_iter().find(|name| name.eq_ignore_ascii_case(wanted)).ok_or(missing)?];
    }
    // Empty cells take no room in the workbook, and sheets may share one part, so the text has its own bound.
    let mut text_room = limits.body_bytes.min(XML_OVERHEAD * *room + (1 << 20));
    let mut sheets = Vec::new();
    for name in names.into_iter().take(MAX_ENTRIES) {
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        let mut sheet = Sheet { name, text: String::new(), numbers: 0, names: String::new() };
        let (mut at, mut width, mut line_start, mut read) = ((0, 0), 0, 0, 0);
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let (row, column) = (cell.get_position().0 as usize, cell.get_position().1 as usize);
            read += 1;
            if read.max(sheet.text.len() + row.saturating_sub(at.0)) > text_room {
                return Err(limits.too_large("the workbook's content"));
            }
            if column >= MAX_COLUMNS || matches!(cell.get_value(), DataRef::Empty) {
                continue;
            }
            if (row, column) < at {
                return Err(damaged("its cells are out of order"));
            }
            if row > at.0 {
                if sheet.numbers == 0 && at.1 >= width {
                    sheet.names = sheet.text[line_start..].to_owned();
                }
                width = width.max(at.1);
                sheet.text.extend(
                    std::iter::repeat_n('\t', width - at.1).chain(std::iter::repeat_n('\n', row - at.0)),
                );
                (at, line_start) = ((row, 0), sheet.text.len());
            }
            sheet.text.extend(std::iter::repeat_n('\t', column - at.1));
            at.1 = column;
            sheet.write(cell.get_value());
        }
        sheet.text.extend(std::iter::repeat_n('\t', width.saturating_sub(at.1)));
        text_room = text_room.saturating_sub(read.max(sheet.text.len()));
        *room = room.saturating_sub(sheet.text.len() / XML_OVERHEAD);
        sheets.push(sheet);
    }
    Ok(sheets)
}

impl Sheet {
    fn write(&mut self, value: &DataRef) {
        self.numbers += usize::from(matches!(value, DataRef::Int(_) | DataRef::Float(_)));
        match value {
            DataRef::Int(number) => write_number(&mut self.text, *number as f64),
            DataRef::Float(number) => write_number(&mut self.text, *number),
            DataRef::SharedString(text) => write_text(&mut self.text, text),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                write_text(&mut self.text, text)
            }
            DataRef::Bool(flag) => self.text.push(if *flag { '1' } else { '0' }),
            DataRef::DateTime(moment) => write_moment(&mut self.text, moment),
            DataRef::Error(_) => self.text.push_str("#N/A"),
            DataRef::Empty => {}
        }
    }
}

/// Excel counts days from the end of 1899, which resolves about a microsecond.
fn write_moment(text: &mut String, moment: &ExcelDateTime) {
    const DAYS_TO_1970: f64 = 25_569.0;
    let days = moment.as_f64();
    let micros = |days: f64| (days * 86_400e5).round() as i64 * 10;
    let _ = match chrono::DateTime::from_timestamp_micros(micros((days - DAYS_TO_1970).clamp(-1e6, 1e6))) {
        Some(date) if days >= 366.0 => write!(text, "{:?}", date.naive_utc()),
        _ => {
            let (seconds, fraction) =
                (micros(days.clamp(0.0, 366.0)) / 1_000_000, micros(days.clamp(0.0, 366.0)) % 1_000_000);
            write!(text, "{:02}:{:02}:{:02}.{fraction:06}", seconds / 3600, seconds / 60 % 60, seconds % 60)
        }
    };
}

fn damaged(cause: impl Display) -> Error {
    let cause: String = cause.to_string().chars().take(200).collect();
    Error::new(
        "invalid_table",
        format!(
            "the body is a zip file, but no readable .xlsx workbook: {cause}; send single files, or several as multipart"
        ),
    )
}
