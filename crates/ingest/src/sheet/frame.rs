//! Where on a sheet the block of data begins, and what stands above it.

use plumbline_runs::{Error, ErrorCode, excerpt};

use super::header::Header;
use super::preview::Preview;
use super::row::{Row, Sheet};
use super::shape::RowShape;
use crate::table::Kind;

pub struct Frame<'a> {
    /// The rows above the data that are not blank.
    pub preamble: Vec<Row<'a>>,
    pub first: Row<'a>,
    pub header: Header,
    pub shape: RowShape,
}

impl<'a> Frame<'a> {
    /// `None` if no row looks like a sample. `header` is the line of the names, if known.
    pub fn find(sheet: &impl Sheet<'a>, preview: Preview<'a>, header: Option<usize>) -> Option<Self> {
        let mut shape = RowShape::of(&preview);
        let search = FirstSampleSearch { preview: &preview, shape: &shape, header_line: header.unwrap_or(0) };
        let anchor = search.anchor()?;
        let first = search.first_sample(anchor);
        shape.unlabelled_from = search.unlabelled_from(anchor);

        let mut preamble = preview.rows;
        let first = preamble.drain(first..).next()?;
        let header = Header::find(sheet, &preamble, &first, &shape, header);
        shape.leave_out_run_ids(&header.names);
        Some(Self { preamble, first, header, shape })
    }

    /// A row between the names and the data that would be a sample but for its first cell. Unlike the label
    /// in `Range,10,10`, that cell holds a digit.
    pub fn spoilt_first_sample(&self) -> Option<&Row<'a>> {
        let row = self.preamble.last()?;
        let is_below_names =
            (1..row.line).contains(&self.header.line) && !row.is_comment() && !self.shape.lists_starts(row);
        let mut cells = self.shape.cells(row);
        let has_digit = cells.next()?.spelled().contains(char::is_numeric);
        (is_below_names && has_digit && cells.all(|cell| cell.kind().is_value())).then_some(row)
    }

    /// A row above the names that is a sample under an earlier copy of them.
    pub fn sample_above_names(&self) -> Option<&Row<'a>> {
        let names = self.preamble.iter().find(|row| row.line == self.header.line)?;
        let is_copy = |row: &Row| {
            row.cells.iter().map(|cell| cell.text()).eq(names.cells.iter().map(|cell| cell.text()))
        };
        let is_sample =
            |row: &Row| self.shape.fits(row) && self.shape.cells(row).all(|cell| cell.kind().is_value());
        let mut pairs = self.preamble.windows(2).filter(|pair| pair[1].line < names.line);
        pairs.find(|pair| is_copy(&pair[0]) && is_sample(&pair[1])).map(|pair| &pair[1])
    }

    /// Above a single column, a word that repeats is a reading such as `OVER`, and no title.
    pub fn words_for_first_samples(&self) -> Option<&Row<'a>> {
        let [.., row, next] = &self.preamble[..] else { return None };
        let is_word = |row: &Row| {
            row.cells.len() == 1 && !row.is_comment() && row.lead().text().contains(char::is_alphabetic)
        };
        (self.shape.width() == 1 && is_word(row) && is_word(next) && row.lead().text() == next.lead().text())
            .then_some(next)
    }

    /// How many columns the names and the samples leave empty below the names of an outer table.
    pub fn indent(&self) -> usize {
        let indent = self.header.names.iter().take_while(|name| name.is_empty()).count();
        let is_outer_header = |row: &Row| {
            row.line < self.header.line
                && row.cells.len() > 2
                && row.cells[..3].iter().all(|cell| cell.kind() == Kind::Text)
        };
        let has_second_level = self.preamble.iter().any(is_outer_header);
        if has_second_level && (0..indent).all(|column| self.first.cell(column).is_empty()) {
            indent
        } else {
            0
        }
    }

    /// The sheet from the first sample on.
    pub fn data<S: Sheet<'a>>(&self, sheet: &S) -> S {
        let (mut data, mut ahead, mut row) = (sheet.clone(), sheet.clone(), Row::default());
        while ahead.read(&mut row) && row.line < self.first.line {
            data = ahead.clone();
        }
        data
    }
}

/// The search for the first sample among a preview's rows.
struct FirstSampleSearch<'s, 'a> {
    preview: &'s Preview<'a>,
    shape: &'s RowShape,
    header_line: usize,
}

impl FirstSampleSearch<'_, '_> {
    /// The first row that is surely a sample, or else the first that may be one.
    fn anchor(&self) -> Option<usize> {
        let Preview { rows, typical } = self.preview;
        let full = || typical.iter().copied().filter(|&place| self.is_full(&rows[place]));
        full().find(|&place| self.is_clean(&rows[place]) && self.is_followed(place)).or_else(|| full().next())
    }

    /// The top of the unbroken block that holds the anchor.
    fn first_sample(&self, anchor: usize) -> usize {
        let above = self.preview.rows[..anchor].iter().rev();
        let first = anchor - above.take_while(|row| self.is_full(row) && !row.is_comment()).count();
        if first == 0 && self.begins_with_numbered_names() { 1 } else { first }
    }

    /// Names that are numbers, beside an empty corner, as pandas writes them.
    fn begins_with_numbered_names(&self) -> bool {
        let [top, _, ..] = &self.preview.rows[..] else { return false };
        top.cell(0).is_empty()
            && self.shape.columns().next() == Some(0)
            && top.cells[1..].iter().all(|name| name.spelled().parse::<u8>().is_ok())
    }

    /// Values that begin in the second column leave the first to the keys of settings. Further right, they
    /// would leave room for the settings' values too, and a row could hold both.
    fn unlabelled_from(&self, anchor: usize) -> Option<usize> {
        let line = self.preview.rows[anchor].line;
        let mut data = self.preview.typical_rows().filter(|row| row.line >= line);
        (self.shape.columns().next() == Some(1) && data.all(|row| row.cell(0).is_empty())).then_some(line)
    }

    fn is_full(&self, row: &Row) -> bool {
        self.shape.fits(row)
            && !self.is_units(row)
            && !self.shape.lists_starts(row)
            && row.cells.len() >= self.shape.width()
            && row.line > self.header_line
    }

    /// A dash is a missing value below the header, and a missing unit in it.
    fn is_units(&self, row: &Row) -> bool {
        !self.shape.cells(row).any(|cell| cell.kind().is_value())
            && self.shape.cells(row).any(|cell| cell.text() == "-" || cell.kind() == Kind::Text)
    }

    fn is_clean(&self, row: &Row) -> bool {
        self.shape.cells(row).all(|cell| cell.kind() != Kind::Text)
    }

    fn is_followed(&self, place: usize) -> bool {
        let next = self.preview.rows[place + 1..].iter().find(|row| !row.is_comment());
        next.is_none_or(|next| self.shape.fits(next) || self.is_interrupted_again(place))
    }

    /// Whether the same text follows the next sample too, as a header or a reply may follow each.
    fn is_interrupted_again(&self, place: usize) -> bool {
        let Preview { rows, typical } = self.preview;
        let later = &typical[typical.partition_point(|&other| other <= place)..];
        let next_sample = later.iter().find(|&&other| self.is_full(&rows[other]));
        let text_after =
            |sample: usize| rows.get(sample + 1).filter(|row| !self.shape.fits(row)).map(Row::lead);
        next_sample.is_some_and(|&next| text_after(next).is_some() && text_after(next) == text_after(place))
    }
}

pub fn no_numbers(text: &str) -> Error {
    let detail = "the body is neither a JSON object nor a table with rows of numbers";
    Error::new(ErrorCode::InvalidTable, format!("{detail}; it begins `{}`", excerpt(text.trim_start())))
}

pub fn single_line() -> Error {
    let detail = "the body is neither a JSON object nor a table of several lines; `curl -d @file` strips line \
                  ends, so use `--data-binary @file`";
    Error::new(ErrorCode::InvalidTable, detail)
}
