//! Scores and datasets as SVG.

mod dataset;
mod figure;
mod panel;
mod score;
mod style;

pub use self::dataset::draw as dataset;
pub use self::score::{ScoredRun, View};
