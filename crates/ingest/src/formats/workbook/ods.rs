//! OpenDocument's .ods workbooks.
//!
//! Not through `calamine`, which allocates every cell that a file says to repeat.

use std::io::{BufReader, Cursor};

use calamine::{CellErrorType, DataRef};
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::archive::check_unpacked_size;
use super::worksheet::Workbook;
use crate::formats::prelude::*;
use crate::table::Moment;

const LONGEST_TEXT: usize = 1000;

pub struct Ods;

impl Format for Ods {
    fn name(&self) -> &'static str {
        "ods"
    }

    fn title(&self) -> &'static str {
        ".ods"
    }

    fn endings(&self) -> &'static [&'static str] {
        &["ods"]
    }

    fn advice(&self) -> &'static str {
        "save the workbook without a password, as .xlsx or CSV"
    }

    fn recognises(&self, input: &Input) -> bool {
        input.first_zip_entry() == Some(b"mimetype")
    }

    fn read(&self, input: &Input, budget: &mut ReadBudget) -> Result<Contents> {
        check_unpacked_size(input.bytes, budget)?;
        let mut archive = zip::ZipArchive::new(Cursor::new(input.bytes)).map_err(damaged)?;
        let mut xml =
            quick_xml::Reader::from_reader(BufReader::new(archive.by_name("content.xml").map_err(damaged)?));
        xml.config_mut().expand_empty_elements = true;
        let (mut parser, mut buffer) = (ContentParser::new(Workbook::new(budget)), Vec::new());
        loop {
            buffer.clear();
            match xml.read_event_into(&mut buffer).map_err(damaged)? {
                Event::Start(tag) => parser.open(&tag)?,
                Event::End(tag) => parser.close(tag.name().0)?,
                Event::Text(text) => parser.write(&text.xml10_content()),
                Event::GeneralRef(entity) => {
                    parser.write(
                        &quick_xml::escape::unescape(&format!("&{};", entity.xml10_content()))
                            .map_err(damaged)?,
                    );
                }
                Event::Eof => return parser.workbook.into_contents(input.options, budget),
                _ => {}
            }
        }
    }
}

struct ContentParser {
    workbook: Workbook,
    row: u32,
    column: u32,
    /// How often the open row stands, and the open cell.
    row_repeats: u32,
    cell_repeats: u32,
    cells: Vec<(u32, DataRef<'static>)>,
    /// `None` for a cell of text.
    value: Option<DataRef<'static>>,
    text: String,
    is_in_comment: bool,
}

impl ContentParser {
    fn new(workbook: Workbook) -> Self {
        Self {
            workbook,
            row: 0,
            column: 0,
            row_repeats: 1,
            cell_repeats: 1,
            cells: Vec::new(),
            value: None,
            text: String::new(),
            is_in_comment: false,
        }
    }

    fn open(&mut self, tag: &BytesStart) -> Result<()> {
        let repeats = |name| attribute(tag, name).and_then(|count| count.parse().ok()).unwrap_or(1);
        match tag.name().0 {
            "table:table" => {
                self.row = 0;
                self.workbook.begin_sheet(attribute(tag, "table:name").unwrap_or_default())?;
            }
            "table:table-row" => (self.column, self.row_repeats) = (0, repeats("table:number-rows-repeated")),
            "table:table-cell" | "table:covered-table-cell" => {
                (self.value, self.cell_repeats) =
                    (typed_value(tag), repeats("table:number-columns-repeated"));
                self.text.clear();
            }
            "office:annotation" => self.is_in_comment = true,
            "text:p" | "text:s" | "text:tab" | "text:line-break" => self.write(" "),
            _ => {}
        }
        Ok(())
    }

    fn write(&mut self, text: &str) {
        if !self.is_in_comment {
            self.text.extend(text.chars().take(LONGEST_TEXT.saturating_sub(self.text.len())));
        }
    }

    fn close(&mut self, tag: &str) -> Result<()> {
        match tag {
            "table:table-cell" | "table:covered-table-cell" => {
                let text = Some(self.text.trim()).filter(|text| !text.is_empty());
                let end = self.column.saturating_add(self.cell_repeats);
                if let Some(value) = self.value.take().or_else(|| Some(DataRef::String(text?.to_owned()))) {
                    // The workbook refuses the first cell beyond the limit.
                    let count = (MAX_COLUMNS + 1).saturating_sub(self.cells.len());
                    self.cells.extend((self.column..end).take(count).map(|column| (column, value.clone())));
                }
                self.column = end;
            }
            "table:table-row" => {
                let (cells, end) =
                    (std::mem::take(&mut self.cells), self.row.saturating_add(self.row_repeats));
                for row in (self.row..end).take_while(|_| !cells.is_empty()) {
                    cells.iter().try_for_each(|(column, value)| self.workbook.add((row, *column), value))?;
                }
                self.row = end;
            }
            "office:annotation" => self.is_in_comment = false,
            _ => {}
        }
        Ok(())
    }
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    Some(tag.try_get_attribute(name).ok()??.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}

fn typed_value(tag: &BytesStart) -> Option<DataRef<'static>> {
    if attribute(tag, "calcext:value-type").is_some_and(|kind| kind == "error") {
        return Some(DataRef::Error(CellErrorType::NA));
    }
    Some(match &*attribute(tag, "office:value-type")? {
        "date" => DataRef::DateTimeIso(attribute(tag, "office:date-value")?),
        "time" => DataRef::DurationIso(clock_time(&attribute(tag, "office:time-value")?)?),
        "boolean" => DataRef::Bool(attribute(tag, "office:boolean-value")?.eq_ignore_ascii_case("true")),
        "string" => return None,
        _ => DataRef::Float(attribute(tag, "office:value")?.parse().ok()?),
    })
}

/// `PT09H15M00.5S` is `09:15:00.5`.
fn clock_time(duration: &str) -> Option<String> {
    Some(duration.strip_prefix("PT")?.strip_suffix('S')?.replace(['H', 'M'], ":"))
        .filter(|clock| Moment::is_spelled_by(clock))
}
