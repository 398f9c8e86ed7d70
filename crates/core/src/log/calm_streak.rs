//! The one rule by which an alarm ends, when a log is watched and when its limits are tried.

use serde::{Deserialize, Serialize};

/// The calm observations in a row.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct CalmStreak(usize);

impl CalmStreak {
    /// Counts one observation, and tells whether it ends an alarm that takes `needed` calm ones.
    pub fn ends_alarm(&mut self, is_calm: bool, needed: usize) -> bool {
        self.0 = if is_calm { self.0 + 1 } else { 0 };
        is_calm && self.0 >= needed
    }
}
