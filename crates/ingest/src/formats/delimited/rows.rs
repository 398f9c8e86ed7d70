//! Text → rows of cells.
//!
//! Not the `csv` crate: a stray quote in a title must not swallow the table, and runs of spaces separate too.

use memchr::{memchr, memchr2, memchr3};

use super::names;
use crate::options::{MAX_COLUMNS, Separator};
use crate::sheet::{Row, Sheet, uncommented};
use crate::table::words::is_unit;
use crate::table::{Cell, Moment};

const LONGEST_QUOTED: usize = 4096;
const MOST_QUOTED_LINES: usize = 8;

impl Separator {
    pub(super) fn byte(self) -> u8 {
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

#[derive(Clone)]
pub struct Rows<'a> {
    text: &'a str,
    separator: Separator,
    offset: usize,
    line: usize,
}

impl<'a> Sheet<'a> for Rows<'a> {
    fn read(&mut self, row: &mut Row<'a>) -> bool {
        if self.offset >= self.text.len() {
            return false;
        }
        // Files that were joined keep their byte-order marks.
        self.offset += if self.text[self.offset..].starts_with('\u{feff}') { 3 } else { 0 };
        row.line = self.line;
        let start = self.offset;
        self.read_cells(&mut row.cells);
        row.text = Some(&self.text[start..self.offset]);
        if row.text == Some("\"\"") {
            row.cells[0] = Row::LONE_MISSING;
        }
        self.offset += if self.text.as_bytes()[self.offset..].starts_with(b"\r\n") { 2 } else { 1 };
        self.line += 1;
        true
    }

    fn separator(&self) -> Option<Separator> {
        Some(self.separator)
    }

    /// The line is split again, since names may stand behind a comment mark.
    fn names_in(&self, row: &Row, first: &Row) -> Vec<String> {
        let line = row.text.unwrap_or_default();
        // Between spaces, a mark that is stripped would leave no empty cell in its place.
        let is_units = self.separator == Separator::Space
            && row.cells.len() == first.cells.len()
            && 2 * row.cells.iter().skip(1).filter(|cell| is_unit(cell.text())).count() >= row.cells.len()
            && is_unit(row.cell(0).text());
        let line = uncommented(line).filter(|_| row.is_comment() && !is_units).unwrap_or(line);
        let mut plain = Row::default();
        Rows::new(line, self.separator).read(&mut plain);
        let mut names = plain.names();
        if self.separator == Separator::Space && names.len() != first.cells.len() {
            names = names::regrouped(line, names, first);
        }
        if names::lacks_corner(&names, row, first) {
            names.insert(0, String::new());
        }
        names
    }
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, separator: Separator) -> Self {
        Self { text, separator, offset: 0, line: 1 }
    }

    /// Up to the end of the line.
    fn read_cells(&mut self, cells: &mut Vec<Cell<'a>>) {
        cells.clear();
        cells.extend(self.arrival().map(Cell::Text));
        loop {
            let cell = self.cell();
            if cells.len() <= MAX_COLUMNS {
                cells.push(Cell::Text(cell));
            }
            if self.separator == Separator::Space {
                self.skip_padding();
            }
            if matches!(self.text.as_bytes().get(self.offset), None | Some(b'\n' | b'\r')) {
                return;
            }
            self.offset += usize::from(self.separator != Separator::Space);
        }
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

/// Whether the word `next` belongs to the date or time before it.
fn continues_moment(before: &str, next: &str) -> bool {
    let is_clock = next.contains(':') && !before.contains(':');
    let is_half_of_day = ["am", "pm"].iter().any(|half| next.eq_ignore_ascii_case(half));
    (is_clock || is_half_of_day) && Moment::is_spelled_by(before)
}
