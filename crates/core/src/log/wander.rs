//! Tells a signal that wanders from one that keeps to a level.

use std::ops::Range;

use crate::numeric::mean;
use crate::types::LogTuning;

/// A log is cut into so many blocks, which are held out in turn. Each is long enough to hold slow wander.
pub const BLOCKS: usize = 5;
/// The short stretches of a block, whose means the blocks' are compared with.
const PARTS_OF_BLOCK: usize = 10;

/// `count` neighbouring ranges of about equal length that cover `0..samples`.
pub fn stretches(samples: usize, count: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count).map(move |place| place * samples / count..(place + 1) * samples / count)
}

pub fn variance(values: &[f64]) -> f64 {
    let centre = mean(values.iter().copied());
    mean(values.iter().map(|value| (value - centre).powi(2)))
}

/// Compares the means of long stretches with those of short ones. While a signal keeps to a level they
/// vary far less, and while it wanders nearly as much. `share` is where the one ends and the other begins.
pub fn wanders(values: &[f64], share: f64, tuning: &LogTuning) -> bool {
    let parts = (values.len() / (tuning.watch.window * BLOCKS)).clamp(1, PARTS_OF_BLOCK);
    let means = |count: usize| -> Vec<f64> {
        stretches(values.len(), count).map(|stretch| mean(values[stretch].iter().copied())).collect()
    };
    let share = if parts == PARTS_OF_BLOCK { share } else { tuning.wander_share_of_short_log };
    parts > 1 && variance(&means(BLOCKS)) > share * variance(&means(BLOCKS * parts))
}
