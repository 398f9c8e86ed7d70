//! Text → rows of cells.
//!
//! Not the `csv` crate: a stray quote in a title must not swallow the table, and runs of spaces separate too.

use memchr::{memchr, memchr2, memchr3};

use super::cell::is_missing;
use super::moment::continues_moment;
use crate::ingest::options::Separator;

pub const MAX_COLUMNS: usize = 4096;
const LONGEST_QUOTED: usize = 4096;
const MOST_QUOTED_LINES: usize = 8;

#[derive(Clone, Default)]
pub struct Row<'a> {
    /// From 1.
    pub line: usize,
    /// Where it begins in the text.
    pub offset: usize,
    pub text: &'a str,
    /// Trimmed and unquoted, with inner quotes still doubled. At most one more than `MAX_COLUMNS`.
    pub cells: Vec<&'a str>,
}

impl<'a> Row<'a> {
    pub fn cell(&self, column: usize) -> &'a str {
        self.cells.get(column).copied().unwrap_or_default()
    }

    /// The first cell that is not empty.
    pub fn lead(&self) -> &'a str {
        self.cells.iter().copied().find(|cell| !cell.is_empty()).unwrap_or_default()
    }

    pub fn is_blank(&self) -> bool {
        self.lead().is_empty()
    }

    pub fn is_comment(&self) -> bool {
        uncommented(self.text).is_some() && !is_missing(self.cell(0))
    }
}

/// A comment without its mark.
pub fn uncommented(line: &str) -> Option<&str> {
    ["#", "%", "//", "!"].into_iter().find_map(|mark| line.trim_start().strip_prefix(mark))
}

impl Separator {
    pub fn byte(self) -> u8 {
        match self {
            Self::Tab => b'\t',
            Self::Semicolon => b';',
            Self::Bar => b'|',
            Self::Comma => b',',
            Self::Space => b' ',
            Self::None => b'\n',
        }
    }
}

pub struct Rows<'a> {
    text: &'a str,
    separator: Separator,
    offset: usize,
    line: usize,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, separator: Separator) -> Self {
        Self { text, separator, offset: 0, line: 1 }
    }

    pub fn starting_at(self, row: &Row) -> Self {
        Self { offset: row.offset, line: row.line, ..self }
    }

    /// False at the end of the text.
    pub fn read(&mut self, row: &mut Row<'a>) -> bool {
        let bytes = self.text.as_bytes();
        if self.offset >= bytes.len() {
            return false;
        }
        // Files that were joined keep their byte-order marks.
        self.offset += if self.text[self.offset..].starts_with('\u{feff}') { 3 } else { 0 };
        (row.line, row.offset) = (self.line, self.offset);
        row.cells.clear();
        row.cells.extend(self.arrival());
        loop {
            let cell = self.cell();
            if row.cells.len() <= MAX_COLUMNS {
                row.cells.push(cell);
            }
            if self.separator == Separator::Space {
                self.skip_padding();
            }
            if matches!(bytes.get(self.offset), None | Some(b'\n' | b'\r')) {
                break;
            }
            self.offset += usize::from(self.separator != Separator::Space);
        }
        row.text = &self.text[row.offset..self.offset];
        if row.text == "\"\"" {
            // How a missing value is written in a table of one column.
            row.cells[0] = "null";
        }
        self.offset += if bytes[self.offset..].starts_with(b"\r\n") { 2 } else { 1 };
        self.line += 1;
        true
    }

    /// The clock time that a terminal puts before each line, as in `12:00:01.250 -> 1.5,2`.
    fn arrival(&mut self) -> Option<&'a str> {
        const ARROW: &str = " -> ";
        let rest = &self.text[self.offset..];
        if rest.as_bytes().get(2) != Some(&b':') {
            return None;
        }
        let stamp = &rest[..rest.find(|c: char| !c.is_ascii_digit() && !":.".contains(c))?];
        rest[stamp.len()..].starts_with(ARROW).then(|| {
            self.offset += stamp.len() + ARROW.len();
            stamp
        })
    }

    fn skip_padding(&mut self) {
        self.offset += self.padding(&self.text.as_bytes()[self.offset..]);
    }

    fn padding(&self, bytes: &[u8]) -> usize {
        bytes
            .iter()
            .take_while(|&&byte| byte == b' ' || (byte == b'\t' && self.separator != Separator::Tab))
            .count()
    }

    fn cell(&mut self) -> &'a str {
        self.skip_padding();
        let rest = &self.text[self.offset..];
        if let Some(cell) = rest.strip_prefix('"').and_then(|inside| self.quoted(inside)) {
            return cell.trim();
        }
        let length = match self.separator {
            Separator::Space => self.words(rest),
            Separator::None => memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len()),
            other => memchr3(other.byte(), b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len()),
        };
        self.offset += length;
        rest[..length].trim()
    }

    /// The length of one word, or of those that spell one date and time.
    fn words(&self, text: &str) -> usize {
        let word = |from: usize| {
            text[from..].find([' ', '\t', '\n', '\r']).map_or(text.len(), |length| from + length)
        };
        let mut end = word(0);
        for _ in 0..2 {
            if text[end..].starts_with(' ') && continues_moment(&text[..end], &text[end + 1..word(end + 1)]) {
                end = word(end + 1);
            }
        }
        end
    }

    /// `None` unless a quote closes the cell nearby.
    fn quoted(&mut self, inside: &'a str) -> Option<&'a str> {
        let near = &inside.as_bytes()[..inside.len().min(LONGEST_QUOTED)];
        let mut end = memchr(b'"', near)?;
        while inside.as_bytes().get(end + 1) == Some(&b'"') {
            end += 2 + memchr(b'"', near.get(end + 2..)?)?;
        }
        let after = &inside.as_bytes()[end + 1..];
        let padding = self.padding(after);
        let ends_cell =
            after.get(padding).is_none_or(|byte| [self.separator.byte(), b'\n', b'\r'].contains(byte))
                || (self.separator == Separator::Space && padding > 0);
        let lines = memchr::memchr_iter(b'\n', &near[..end]).count();
        if !ends_cell || lines > MOST_QUOTED_LINES {
            return None;
        }
        self.offset += end + 2 + padding;
        self.line += lines;
        Some(&inside[..end])
    }
}
