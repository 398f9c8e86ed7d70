//! How a table lay on the sheet in which it was found.

use crate::options::Separator;

#[derive(Default)]
pub struct Lines {
    /// The line of each row.
    pub samples: Vec<Line>,
    /// How many cells a line should have.
    pub width: usize,
    /// Between the cells of delimited text. It hints at the decimal mark.
    pub separator: Option<Separator>,
    pub repeats_header: bool,
    /// The lines that held no sample, in words.
    pub skipped: Vec<String>,
}

/// Small, since every sample has one.
#[derive(Clone, Copy)]
pub struct Line {
    /// From 1.
    pub number: u32,
    pub cells: u16,
    /// Whether its cells seem to have slipped out of their columns.
    pub is_shifted: bool,
    /// Whether a line of text stands between it and the sample before.
    pub follows_text: bool,
}
