//! What a plot shows: notes, a legend and grids of panels. `svg` and `data` write it out.

use super::panel::Panel;
use super::style::Ink;

const DEFAULT_WIDTH: u32 = 1000;

pub struct Figure {
    pub(super) description: String,
    pub(super) width: f64,
    pub(super) notes: Vec<String>,
    pub(super) legend: Vec<(Ink, String)>,
    pub(super) grids: Vec<Grid>,
    /// Where each series of a panel is a run: its id and its first time stamp.
    pub(super) runs: Vec<(String, f64)>,
}

/// Panels on one x axis, laid out left to right and then downwards.
pub(super) struct Grid {
    pub panels: Vec<Panel>,
    pub columns: usize,
    /// Of one row.
    pub height: f64,
}

impl Figure {
    pub(super) fn new(width: Option<u32>, description: String) -> Self {
        Self {
            description,
            width: width.unwrap_or(DEFAULT_WIDTH).clamp(280, 2400).into(),
            notes: Vec::new(),
            legend: Vec::new(),
            grids: Vec::new(),
            runs: Vec::new(),
        }
    }

    pub(super) fn add_to_legend(&mut self, ink: Ink, label: impl Into<String>) {
        self.legend.push((ink, label.into()));
    }

    pub(super) fn add_grid(&mut self, panels: Vec<Panel>, columns: usize, height: f64) {
        self.grids.push(Grid { panels, columns, height });
    }
}
