//! Scores, datasets and planted faults as SVG.

mod dataset;
mod figure;
mod panel;
mod score;
mod sensitivity;
mod style;

pub use self::dataset::draw as dataset;
pub use self::score::{ScoredRun, View};
pub use self::sensitivity::draw as sensitivity;
