//! What is known of the file and its disk.

use std::time::{Duration, Instant};

use super::folder::MEGABYTE;

/// A write that did not fit counts for this long, unless space is freed before.
const REFUSAL_TIME: Duration = Duration::from_secs(60);

#[derive(Default)]
pub struct Health {
    /// Until the process ends.
    pub is_damaged: bool,
    pub space: Space,
}

#[derive(Default)]
pub struct Space {
    pub is_full: bool,
    /// On the disk, and free within the file.
    usable: i64,
    /// When a write last did not fit, and what was usable then.
    refusal: Option<(Instant, i64)>,
}

impl Space {
    pub fn note_refusal(&mut self) {
        self.refusal = Some((Instant::now(), self.usable));
    }

    pub fn note_usable(&mut self, usable: i64) {
        self.usable = usable;
        // Space that is freed counts from the least that there was.
        self.refusal =
            self.refusal.filter(|_| self.has_refused()).map(|(time, then)| (time, then.min(usable)));
    }

    pub fn has_refused(&self) -> bool {
        self.refusal
            .is_some_and(|(time, usable)| time.elapsed() < REFUSAL_TIME && self.usable < usable + MEGABYTE)
    }
}
