//! Measures a zipped workbook before it is parsed. An element of a few bytes can take many times that in memory.

use std::io::{Cursor, Read};

use memchr::{memchr_iter, memmem};

use super::worksheet::{BYTES_A_KEPT_ITEM, MOST_SHEETS, XML_OVERHEAD, too_large};
use crate::formats::prelude::*;

const PIECE_BYTES: u64 = 1 << 20;
/// These are read one after the other. Any other, such as a shared string or a style, may be kept.
const CELL_ELEMENTS: [&[u8]; 10] =
    [b"c", b"v", b"row", b"f", b"is", b"t", b"table-cell", b"covered-table-cell", b"table-row", b"p"];
const LONGEST_NAME: usize = 32;

/// Unpacks to nowhere, since the sizes that an archive states may be false.
pub fn check_unpacked_size(bytes: &[u8], budget: &mut ReadBudget) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MOST_SHEETS {
        return Err(damaged(format!("it has more than {MOST_SHEETS} parts")));
    }
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        if entry.size() > (XML_OVERHEAD * budget.unpacked_bytes) as u64 {
            return Err(too_large(&budget.limits));
        }
        // Sheets are read cell by cell, but shared strings and styles are kept.
        let name = entry.name_raw().to_ascii_lowercase();
        let is_kept = !name.starts_with(b"xl/worksheets/") || name.ends_with(b"sharedstrings.xml");
        measure(entry, is_kept, budget)?;
    }
    Ok(())
}

fn measure(mut part: impl Read, is_kept: bool, budget: &mut ReadBudget) -> Result<()> {
    let mut piece = Vec::new();
    loop {
        piece.clear();
        if part.by_ref().take(PIECE_BYTES).read_to_end(&mut piece).map_err(damaged)? == 0 {
            return Ok(());
        }
        let Elements { kept, has_new_value } = Elements::of(&piece);
        let kept_bytes = BYTES_A_KEPT_ITEM * kept;
        // A piece in which no value begins is part of a long one, of which the parser holds several copies.
        let (text_bytes, held_bytes) = match has_new_value {
            true => (piece.len() / XML_OVERHEAD, if is_kept { 2 * piece.len() } else { 0 }),
            false => (piece.len(), 3 * piece.len()),
        };
        let left = budget.unpacked_bytes.checked_sub(text_bytes + kept_bytes);
        budget.unpacked_bytes = left.ok_or_else(|| too_large(&budget.limits))?;
        budget.memory.grow(2 * kept_bytes + held_bytes)?;
    }
}

struct Elements {
    /// A parser also keeps each element until it is closed.
    kept: usize,
    /// Whether a cell or a shared string is among them.
    has_new_value: bool,
}

impl Elements {
    fn of(xml: &[u8]) -> Self {
        let (mut of_cells, mut others, mut closed) = (0usize, 0, memmem::find_iter(xml, b"/>").count());
        let mut has_new_value = false;
        for start in memchr_iter(b'<', xml) {
            let tag = &xml[start + 1..xml.len().min(start + LONGEST_NAME)];
            let name = tag.split(|byte| b" \t\r\n/>".contains(byte)).next().unwrap_or_default();
            let local_name = name.rsplit(|&byte| byte == b':').next().unwrap_or_default();
            has_new_value |= matches!(local_name, b"c" | b"si" | b"table-cell");
            if tag.starts_with(b"/") {
                closed += 1;
            } else if CELL_ELEMENTS.contains(&local_name) {
                of_cells += 1;
            } else {
                others += 1;
            }
        }
        Self { kept: others.max((of_cells + others).saturating_sub(closed)), has_new_value }
    }
}
