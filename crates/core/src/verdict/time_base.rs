//! From a run's grid back to its time.

use serde::{Deserialize, Serialize};

/// Turns a place on a run's grid into the run's own time.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TimeBase {
    /// The time of the first place.
    pub start: f64,
    /// The time between places.
    pub dt: f64,
}

impl TimeBase {
    /// The time of one place.
    pub fn at(self, tick: usize) -> f64 {
        let t = self.start + tick as f64 * self.dt;
        // Gives 0.9 for 3 × 0.3 instead of 0.8999999999999999.
        if self.dt > 1e-6 && t.abs() < 1e3 { (t * 1e12).round() / 1e12 } else { t }
    }
}
