//! Chooses the separator, by trying each on the start of the text.

use plumbline_runs::{Error, ErrorCode, Result};

use super::rows::Rows;
use crate::options::{ReadOptions, Separator};
use crate::sheet::{self, Frame, Preview, Row};
use crate::table::Kind;

/// In the order of preference: a comma or a space may also stand inside a number.
const SEPARATORS: [Separator; 6] = [
    Separator::Tab,
    Separator::Semicolon,
    Separator::Bar,
    Separator::Comma,
    Separator::Space,
    Separator::None,
];
/// A separator is tried only if it occurs in this much of the text.
const SEARCHED_BYTES: usize = 4 << 20;
/// This many rows that split well below a row of names settle it.
const CONVINCING_ROWS: usize = 8;

/// The text as one separator splits it.
pub struct SeparatorTrial<'a> {
    pub separator: Separator,
    pub rows: Rows<'a>,
    pub frame: Frame<'a>,
    /// How many rows of numbers were seen.
    samples: usize,
    /// Whether the rows split, and leave no cell that looks like several numbers or names.
    is_clean: bool,
}

pub fn choose<'a>(text: &'a str, options: &ReadOptions) -> Result<SeparatorTrial<'a>> {
    let mut splits = Vec::new();
    for separator in possible(text, options.separator) {
        match SeparatorTrial::with(text, separator, options.header) {
            Some(split) if split.is_convincing() => return Ok(split),
            split => splits.extend(split),
        }
    }
    let most = splits.iter().map(|split| split.samples).max().ok_or_else(|| sheet::no_numbers(text))?;
    splits.retain(|split| 2 * split.samples >= most);
    let best = splits.iter().map(SeparatorTrial::rank).max().unwrap_or_default();
    splits.retain(|split| split.rank() == best);
    if let [comma, .., single] = &splits[..]
        && (comma.separator, single.separator) == (Separator::Comma, Separator::None)
        && comma.is_clean
        && !comma.has_names()
    {
        let detail = format!(
            "line {} may hold two whole numbers or one with a decimal comma; add `separator=comma` or `separator=none`",
            comma.frame.first.line
        );
        return Err(Error::new(ErrorCode::AmbiguousTable, detail));
    }
    Ok(splits.swap_remove(0))
}

fn possible(text: &str, stated: Option<Separator>) -> impl Iterator<Item = Separator> {
    let start = &text.as_bytes()[..text.len().min(SEARCHED_BYTES)];
    SEPARATORS.into_iter().filter(move |&separator| match (stated, separator) {
        (Some(stated), _) => separator == stated,
        (None, Separator::None | Separator::Space) => true,
        (None, _) => memchr::memchr(separator.byte(), start).is_some(),
    })
}

impl<'a> SeparatorTrial<'a> {
    fn with(text: &'a str, separator: Separator, header: Option<usize>) -> Option<Self> {
        let rows = Rows::new(text, separator);
        let preview = Preview::of(&rows, header);
        let samples = preview.typical.len();
        let well_split = preview.typical_rows().filter(|row| is_well_split(row, separator)).count();
        let frame = Frame::find(&rows, preview, header)?;
        let joins_names = separator == Separator::None
            && frame.header.names.iter().any(|name| name.contains([',', ';', '\t']));
        Some(Self { separator, rows, frame, samples, is_clean: 2 * well_split > samples && !joins_names })
    }

    fn has_names(&self) -> bool {
        self.frame.header.line > 0
    }

    fn is_convincing(&self) -> bool {
        self.is_clean
            && self.has_names()
            && self.samples > self.frame.preamble.len()
            && self.samples >= CONVINCING_ROWS
    }

    fn rank(&self) -> (bool, bool) {
        (self.is_clean, self.has_names())
    }
}

fn is_well_split(row: &Row, separator: Separator) -> bool {
    (row.cells.len() > 1 || separator == Separator::None)
        && !row.cells.iter().any(|cell| holds_several_numbers(cell.text()))
}

fn holds_several_numbers(cell: &str) -> bool {
    let has_only_digits = || cell.bytes().all(|byte| b"0123456789.,;|+-eE \t".contains(&byte));
    let has_only_values = || {
        cell.contains([',', ';'])
            && cell.split([',', ';']).all(|part| Kind::of_text(part.trim()) != Kind::Text)
    };
    cell.contains(['\t', ';', ',', '|', ' '])
        && (has_only_digits() || has_only_values())
        && Kind::of_text(cell) == Kind::Text
}
