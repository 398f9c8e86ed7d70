//! Notices when a machine stops sending. Silence must not pass for health.

use serde::{Deserialize, Serialize};

/// A stream is silent after this many of its usual waits, and never sooner than so many seconds.
const WAITS: f64 = 3.0;
const LEAST_SECONDS: f64 = 5.0;
/// After a silence this long, the machine has paused, whatever its samples say.
const PAUSE_SECONDS: f64 = 600.0;
/// The weight of the latest wait in the usual one.
const WEIGHT: f64 = 0.25;

/// How often chunks come.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Rhythm {
    /// In seconds. 0 before the first chunk.
    pub usual_wait: f64,
    pub chunks: usize,
}

impl Rhythm {
    pub fn is_silent_after(self, seconds: f64) -> bool {
        seconds > (WAITS * self.usual_wait).max(LEAST_SECONDS)
    }

    pub fn has_paused_after(self, seconds: f64) -> bool {
        seconds > PAUSE_SECONDS && self.is_silent_after(seconds)
    }

    /// A chunk that spans `duration` has come after `waited`, both in seconds.
    pub fn note(&mut self, waited: f64, duration: f64) {
        self.usual_wait = match self.chunks {
            0 => duration,
            1 => waited,
            // One weekend must not make a day's silence usual.
            _ => {
                self.usual_wait
                    + WEIGHT * (waited.min(WAITS * self.usual_wait.max(LEAST_SECONDS)) - self.usual_wait)
            }
        };
        self.chunks += 1;
    }
}
