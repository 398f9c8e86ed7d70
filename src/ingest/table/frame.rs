//! Finds the separator, and where the block of numbers begins, from the start of a text.

use super::cell::Cell;
use super::header::Header;
use super::rows::{Row, Rows};
use super::words::{is_run_name, is_summary_label};
use crate::ingest::error::{Error, Result};
use crate::ingest::options::{ReadOptions, Separator};

/// In the order of preference: a comma or a space may also stand inside a number.
const SEPARATORS: [Separator; 6] = [
    Separator::Tab,
    Separator::Semicolon,
    Separator::Bar,
    Separator::Comma,
    Separator::Space,
    Separator::None,
];
/// The search ends after this many rows of numbers, or else this many rows or cells.
const ENOUGH_ROWS: usize = 300;
const MOST_ROWS: usize = 20_000;
const MOST_CELLS: usize = 200_000;

pub struct Frame<'a> {
    pub separator: Separator,
    /// The rows above the data that are not blank.
    pub preamble: Vec<Row<'a>>,
    pub first: Row<'a>,
    pub header: Header,
    pub shape: Shape,
    /// How many rows of numbers were seen.
    rows: usize,
    /// Whether the rows split, and leave no cell that looks like several numbers.
    is_sound: bool,
}

/// What the rows of data have in common.
#[derive(Default)]
pub struct Shape {
    /// The columns that mostly hold values, and whether those are dates or clock times.
    pub values: Vec<(usize, bool)>,
    /// From this line on, the first column is empty in rows of data.
    unlabelled_from: Option<usize>,
}

impl Shape {
    pub fn width(&self) -> usize {
        self.values.last().map_or(0, |(column, _)| column + 1)
    }

    /// Whether a row is a sample, though perhaps one with a bad cell further right.
    pub fn fits(&self, row: &Row) -> bool {
        let is_labelled = self.unlabelled_from.is_some_and(|line| row.line > line) && !row.cell(0).is_empty();
        let mut cells =
            self.values.iter().map(|&(column, is_moment)| (Cell::of(row.cell(column)), is_moment));
        let leads = match cells.find(|(cell, _)| *cell != Cell::Empty) {
            Some((Cell::Number(_), is_moment)) => !is_moment,
            Some((Cell::Moment, is_moment)) => is_moment,
            Some((cell, _)) => cell == Cell::Missing,
            None => false,
        };
        leads && !is_labelled && !is_summary_label(row.cell(0))
    }
}

impl<'a> Frame<'a> {
    pub fn find(text: &'a str, options: &ReadOptions) -> Result<Self> {
        let start = &text.as_bytes()[..text.len().min(4 << 20)];
        let is_possible = |separator: &Separator| match options.separator {
            Some(stated) => *separator == stated,
            None => {
                matches!(separator, Separator::None | Separator::Space)
                    || memchr::memchr(separator.byte(), start).is_some()
            }
        };
        let mut frames = Vec::new();
        for frame in SEPARATORS
            .into_iter()
            .filter(is_possible)
            .filter_map(|separator| Self::with(text, separator, options))
        {
            if frame.is_sound && frame.header.line > 0 && frame.rows > frame.preamble.len() && frame.rows >= 8
            {
                return Ok(frame);
            }
            frames.push(frame);
        }
        let most = frames.iter().map(|frame| frame.rows).max().ok_or_else(|| no_numbers(text))?;
        frames.retain(|frame| 2 * frame.rows >= most);
        let rank = |frame: &Self| (frame.is_sound, frame.header.line > 0);
        let best = frames.iter().map(rank).max().unwrap_or_default();
        frames.retain(|frame| rank(frame) == best);
        if let [comma, .., single] = &frames[..]
            && (comma.separator, single.separator, best) == (Separator::Comma, Separator::None, (true, false))
        {
            let detail = format!(
                "line {} may hold two whole numbers or one with a decimal comma; add `separator=comma` or `separator=none`",
                comma.first.line
            );
            return Err(Error::new("ambiguous_table", detail));
        }
        Ok(frames.swap_remove(0))
    }

    fn with(text: &'a str, separator: Separator, options: &ReadOptions) -> Option<Self> {
        let (mut sample, typical) = sample(text, separator, options.header.unwrap_or(0));
        let typical_rows = || typical.iter().map(|&row| &sample[row]);
        let mut shape = Shape { values: value_columns(typical_rows()), unlabelled_from: None };
        let is_below_header = |row: &Row| row.line > options.header.unwrap_or(0);
        // A dash is a missing value below the header, and a missing unit in it.
        let is_units = |row: &Row| {
            let cells = || shape.values.iter().map(|(column, _)| row.cell(*column));
            !cells().any(|cell| Cell::of(cell).is_value())
                && cells().any(|cell| cell == "-" || Cell::of(cell) == Cell::Text)
        };
        let is_full = |row: &Row| {
            shape.fits(row) && !is_units(row) && row.cells.len() >= shape.width() && is_below_header(row)
        };
        let is_followed = |row: usize| {
            sample[row + 1..].iter().find(|row| !row.is_comment()).is_none_or(|next| shape.fits(next))
        };
        let full = || typical.iter().copied().filter(|&row| is_full(&sample[row]));
        let is_clean = |row: usize| {
            shape.values.iter().all(|(column, _)| Cell::of(sample[row].cell(*column)) != Cell::Text)
        };
        let anchor = full().find(|&row| is_clean(row) && is_followed(row)).or_else(|| full().next())?;
        let above = sample[..anchor].iter().rev().take_while(|row| is_full(row) && !row.is_comment());
        let mut first = anchor - above.count();
        // Names that are numbers, beside an empty corner, as pandas writes them.
        if sample[first].cell(0).is_empty()
            && shape.values[0].0 == 0
            && first + 1 < sample.len()
            && first == 0
        {
            first += usize::from(sample[first].cells[1..].iter().all(|name| name.parse::<u8>().is_ok()));
        }
        // Further right, the values leave room for settings and theirs.
        if shape.values[0].0 == 1
            && typical_rows().filter(|row| row.line >= sample[anchor].line).all(|row| row.cell(0).is_empty())
        {
            shape.unlabelled_from = Some(sample[anchor].line);
        }

        let is_joined = |cell: &&str| {
            cell.contains(['\t', ';', ',', '|', ' '])
                && cell.bytes().all(|byte| b"0123456789.,;|+-eE \t".contains(&byte))
                && Cell::of(cell) == Cell::Text
        };
        let whole = |row: &&Row| {
            (row.cells.len() > 1 || separator == Separator::None) && !row.cells.iter().any(is_joined)
        };
        let is_sound = 2 * typical_rows().filter(whole).count() > typical.len();
        let first_row = sample.drain(first..).next()?;
        let header = Header::find(&sample, &first_row, &shape, separator, options.header);
        let splits_names =
            separator == Separator::None && header.names.iter().any(|name| name.contains([',', ';', '\t']));
        let is_sound = is_sound && !splits_names;
        if shape.values.len() > 1 {
            shape
                .values
                .retain(|(column, _)| !header.names.get(*column).is_some_and(|name| is_run_name(name)));
        }
        Some(Self {
            separator,
            preamble: sample,
            first: first_row,
            header,
            shape,
            rows: typical.len(),
            is_sound,
        })
    }

    /// A row between the names and the data that would be a sample but for its first cell. Unlike the label
    /// in `Range,10,10`, that cell holds a digit.
    pub fn spoilt_first_sample(&self) -> Option<&Row<'a>> {
        let row = self
            .preamble
            .last()
            .filter(|row| (1..row.line).contains(&self.header.line) && !row.is_comment())?;
        let mut cells = self.shape.values.iter().map(|(column, _)| row.cell(*column));
        (cells.next()?.contains(char::is_numeric) && cells.all(|cell| Cell::of(cell).is_value()))
            .then_some(row)
    }

    pub fn data(&self, text: &'a str) -> Rows<'a> {
        Rows::new(text, self.separator).starting_at(&self.first)
    }
}

/// The first rows that are not blank, and which of them look like data.
///
/// A row of data begins with a value, or with the same text as its neighbour. A row of metadata
/// begins with a label of its own.
fn sample(text: &str, separator: Separator, header_line: usize) -> (Vec<Row<'_>>, Vec<usize>) {
    let (mut rows, mut row, mut cells) = (Rows::new(text, separator), Row::default(), 0);
    let (mut sample, mut typical, mut labelled) = (Vec::<Row>::new(), Vec::new(), Vec::new());
    while typical.len() < ENOUGH_ROWS && sample.len() < MOST_ROWS && cells < MOST_CELLS && rows.read(&mut row)
    {
        if row.is_blank() {
            continue;
        }
        if !row.is_comment()
            && row.line > header_line
            && row.cells.iter().any(|cell| Cell::of(cell).is_value())
        {
            let repeats = sample.last().is_some_and(|before| before.lead() == row.lead());
            if repeats || Cell::of(row.lead()) != Cell::Text { &mut typical } else { &mut labelled }
                .push(sample.len());
        }
        cells += row.cells.len();
        sample.push(row.clone());
    }
    let after_typical = labelled.iter().filter(|&row| typical.last().is_none_or(|last| row > last)).count();
    if after_typical > 10 * typical.len() {
        typical = labelled.split_off(labelled.len() - after_typical.div_ceil(2));
    }
    (sample, typical)
}

fn value_columns<'a>(rows: impl ExactSizeIterator<Item = &'a Row<'a>>) -> Vec<(usize, bool)> {
    let (count, mut tallies) = (rows.len(), Vec::<[usize; 3]>::new());
    for row in rows {
        tallies.resize(tallies.len().max(row.cells.len()), [0; 3]);
        for (cell, [numbers, moments, missing]) in row.cells.iter().zip(&mut tallies) {
            match Cell::of(cell) {
                Cell::Number(_) => *numbers += 1,
                Cell::Moment => *moments += 1,
                Cell::Missing => *missing += 1,
                Cell::Empty | Cell::Text => {}
            }
        }
    }
    let held = |(column, [numbers, moments, missing]): (usize, [usize; 3])| {
        (numbers + moments > 0 && 2 * (numbers + moments + missing) >= count)
            .then_some((column, moments > numbers))
    };
    tallies.into_iter().enumerate().filter_map(held).collect()
}

fn no_numbers(text: &str) -> Error {
    let detail = "the body is neither a JSON object nor a table with rows of numbers";
    Error::new(
        "invalid_table",
        format!("{detail}; it begins `{}`", crate::ingest::excerpt(text.trim_start())),
    )
}
