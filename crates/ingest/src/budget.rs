//! The memory that the files of one request may take together, beyond their own bytes.

use std::io::Read;

use plumbline_runs::{Error, Result};

use crate::memory::Reservation;
use crate::options::SizeLimits;

/// What a value takes in its column, and then in its run.
const BYTES_A_CELL: usize = 17;
/// The same where it is text, besides its characters.
const BYTES_A_TEXT_CELL: usize = 19;
/// What a line takes besides its cells.
const BYTES_A_LINE: usize = 24;
/// The bytes of memory that a sample takes while its run is put on the grid, besides its values.
pub const BYTES_A_PLACED_SAMPLE: usize = 128;
/// The bytes of memory that a run takes, however short it is.
pub const BYTES_A_RUN: usize = 2048;
const UNPACKED_AT_A_TIME: usize = 1 << 20;

#[derive(Clone)]
pub struct ReadBudget {
    pub limits: SizeLimits,
    /// The bytes that compressed files may still unpack to. A format takes off what it uses.
    pub unpacked_bytes: usize,
    empty_cells: usize,
    cells: usize,
    steps: usize,
    pub memory: Reservation,
}

impl ReadBudget {
    pub fn new(limits: SizeLimits, memory: Reservation) -> Self {
        Self {
            limits,
            unpacked_bytes: limits.body_bytes,
            empty_cells: limits.body_bytes,
            cells: limits.cells(),
            steps: limits.body_bytes,
            memory,
        }
    }

    /// For values that a binary file holds, or that are worked out.
    pub fn take_cells(&mut self, count: usize) -> Result<()> {
        self.cells =
            self.cells.checked_sub(count).ok_or_else(|| self.limits.too_large("the table's content"))?;
        Ok(self.memory.grow(count * BYTES_A_CELL)?)
    }

    pub fn take_unpacked(&mut self, bytes: usize) -> Result<()> {
        let left = self.unpacked_bytes.checked_sub(bytes);
        self.unpacked_bytes = left.ok_or_else(|| self.limits.too_large("the decompressed body"))?;
        Ok(self.memory.grow(bytes)?)
    }

    /// Reads to the end, since the size that a file states may be false.
    pub fn unpack(
        &mut self,
        mut packed: impl Read,
        refusal: impl Fn(std::io::Error) -> Error,
    ) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        loop {
            let added =
                packed.by_ref().take(UNPACKED_AT_A_TIME as u64).read_to_end(&mut bytes).map_err(&refusal)?;
            self.take_unpacked(added)?;
            if added < UNPACKED_AT_A_TIME {
                return Ok(bytes);
            }
        }
    }

    /// Before text is read, going by its separators. It may be copied once, and decoded once.
    pub fn take_text(&mut self, text: &str) -> Result<()> {
        let count = |mark: u8| memchr::memchr_iter(mark, text.as_bytes()).count();
        let lines = count(b'\n').max(count(b'\r')).max(count(b'['));
        let separators = [b'\t', b';', b'|', b','].into_iter().map(count).find(|&found| 2 * found > lines);
        let cells = lines + separators.unwrap_or_else(|| text.split_ascii_whitespace().count());
        // So many may be one run, which is better refused now than after all this work.
        let bytes_a_line = if lines > self.limits.samples { BYTES_A_PLACED_SAMPLE } else { BYTES_A_LINE };
        Ok(self.memory.grow(text.len() + cells * BYTES_A_TEXT_CELL + lines * bytes_a_line)?)
    }

    /// Refuses a run that is too long, for the memory before the limit on samples.
    pub fn check_run(&self, samples: usize) -> Result<()> {
        if samples > self.limits.samples {
            self.memory.grow(samples.saturating_mul(BYTES_A_PLACED_SAMPLE))?;
        }
        self.memory.grow(BYTES_A_RUN)?;
        self.limits.check_samples(samples)
    }

    /// For bookkeeping that takes time but no memory.
    pub fn take_steps(&mut self, count: usize) -> Result<()> {
        self.steps =
            self.steps.checked_sub(count).ok_or_else(|| self.limits.too_large("the file's content"))?;
        Ok(())
    }

    /// A cell that a short row leaves out takes no space in the file, but does in its column.
    pub fn take_empty_cells(&mut self, count: usize) -> Result<()> {
        let left = self.empty_cells.checked_sub(count);
        self.empty_cells = left.ok_or_else(|| self.limits.too_large("the table's content"))?;
        Ok(self.memory.grow(count * size_of::<usize>())?)
    }
}
