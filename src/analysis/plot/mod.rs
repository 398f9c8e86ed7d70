//! Scores, datasets and planted faults as SVG, or as numbers to draw.

mod data;
mod dataset;
mod figure;
mod panel;
mod score;
mod sensitivity;
mod style;
mod svg;
mod thinning;

pub use self::data::{PlotData, Zoom};
pub use self::dataset::{DatasetRuns, MOST_PANELS};
pub use self::figure::Figure;
pub use self::score::{ScoredRun, View};
pub use self::sensitivity::draw as sensitivity;
