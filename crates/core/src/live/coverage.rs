//! Notices when missing samples keep a stream from being judged. Silence must not pass for health.

use serde::{Deserialize, Serialize};

use crate::types::GapTuning;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Coverage {
    /// Grows with each sample, and shrinks twice as fast while steps are judged. So it stays near 0 as
    /// long as half of them are.
    pub unjudged: usize,
    /// From an alarm until `unjudged` is back at 0.
    pub is_blind: bool,
}

/// What one sample, complete or not, brought.
pub struct Arrival {
    /// Itself, and those that its time stamp shows to be missing before it.
    pub samples: usize,
    /// The samples of the step that it completed, or 0.
    pub judged: usize,
}

impl Coverage {
    /// Returns whether the stream has just gone blind. A step needs `context` samples in a row, and `so_far`
    /// is the length of a run that ends.
    pub fn note(
        &mut self,
        arrival: Arrival,
        context: usize,
        so_far: Option<usize>,
        tuning: &GapTuning,
    ) -> bool {
        // A machine that is watched without end may pause, so there a gap costs only the restart.
        let samples = if so_far.is_some() { arrival.samples } else { arrival.samples.min(2) };
        let limit = (tuning.live_grace + 3 * context).max(so_far.unwrap_or(0) / tuning.samples_a_missing_one);
        self.unjudged = (self.unjudged + samples).saturating_sub(2 * arrival.judged).min(limit + 1);
        let was_blind = self.is_blind;
        self.is_blind = self.unjudged > limit || (was_blind && self.unjudged > 0);
        self.is_blind && !was_blind
    }
}
