//! What a watch makes of new samples, whichever rule it follows.

use crate::detector::log::blame::Cause;
use crate::detector::types::steps::Steps;

#[derive(Clone, Copy)]
pub enum Standing {
    Calm,
    /// Not enough to raise an alarm, and too much to clear one.
    Uneasy,
    Alarm(Cause),
}

#[derive(Clone, Copy)]
pub struct Observation {
    pub tick: usize,
    /// In multiples of the limit.
    pub evidence: f64,
    pub standing: Standing,
}

pub struct Watched {
    pub steps: Steps,
    pub observations: Vec<Observation>,
    /// How many calm observations in a row end an alarm.
    pub calm_to_clear: usize,
    /// For how many samples after an alarm a later cause is the better one.
    pub samples_to_settle: usize,
}
