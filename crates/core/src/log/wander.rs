//! Tells a signal that wanders from one that keeps to a level.

use std::ops::Range;

use crate::numeric::mean;
use crate::types::LogTuning;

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
    let parts = (values.len() / (tuning.watch.window * tuning.blocks)).clamp(1, tuning.parts_of_block);
    let means = |count: usize| -> Vec<f64> {
        stretches(values.len(), count).map(|stretch| mean(values[stretch].iter().copied())).collect()
    };
    let share = if parts == tuning.parts_of_block { share } else { tuning.wander_share_of_short_log };
    parts > 1 && variance(&means(tuning.blocks)) > share * variance(&means(tuning.blocks * parts))
}
