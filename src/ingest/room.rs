//! The memory that the files of one request may take together, beyond their own bytes.

use std::io::Read;

use super::error::{Error, Result};
use super::options::Limits;

pub struct Room {
    pub limits: Limits,
    /// The bytes that compressed files may still unpack to. A format takes off what it uses.
    pub unpacked_bytes: usize,
    empty_cells: usize,
    cells: usize,
}

impl Room {
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            unpacked_bytes: limits.body_bytes,
            empty_cells: limits.body_bytes,
            cells: limits.cells(),
        }
    }

    /// For values that a binary file holds, or that are worked out.
    pub fn take_cells(&mut self, count: usize) -> Result<()> {
        self.cells =
            self.cells.checked_sub(count).ok_or_else(|| self.limits.too_large("the table's content"))?;
        Ok(())
    }

    pub fn take_unpacked(&mut self, bytes: usize) -> Result<()> {
        let left = self.unpacked_bytes.checked_sub(bytes);
        self.unpacked_bytes = left.ok_or_else(|| self.limits.too_large("the file's unpacked content"))?;
        Ok(())
    }

    /// Reads to the end, since the size that a file states may be false.
    pub fn unpack(
        &mut self,
        packed: impl Read,
        refusal: impl Fn(std::io::Error) -> Error,
    ) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        packed.take(self.unpacked_bytes as u64 + 1).read_to_end(&mut bytes).map_err(refusal)?;
        self.take_unpacked(bytes.len()).map(|()| bytes)
    }

    /// A cell that a short row leaves out takes no room in the file, but does in its column.
    pub fn take_empty_cells(&mut self, count: usize) -> Result<()> {
        let left = self.empty_cells.checked_sub(count);
        self.empty_cells = left.ok_or_else(|| self.limits.too_large("the table's content"))?;
        Ok(())
    }
}
