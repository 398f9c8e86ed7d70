//! The memory that the files of one request may take together, beyond their own bytes.

use super::error::Result;
use super::options::Limits;

pub struct Room {
    pub limits: Limits,
    /// The bytes that compressed files may still unpack to. A format takes off what it uses.
    pub unpacked_bytes: usize,
    empty_cells: usize,
}

impl Room {
    pub fn new(limits: Limits) -> Self {
        Self { limits, unpacked_bytes: limits.body_bytes, empty_cells: limits.body_bytes }
    }

    /// A cell that a short row leaves out takes no room in the file, but does in its column.
    pub fn take_empty_cells(&mut self, count: usize) -> Result<()> {
        let left = self.empty_cells.checked_sub(count);
        self.empty_cells = left.ok_or_else(|| self.limits.too_large("the table's content"))?;
        Ok(())
    }
}
