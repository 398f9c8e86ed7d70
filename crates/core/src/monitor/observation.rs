//! What a monitor makes of new samples, whichever rule it follows.

use crate::log::LogCause;
use crate::types::{Steps, Test};

/// Why an alarm is raised.
#[derive(Clone, Copy, Debug)]
pub enum Cause {
    /// A test has failed, on this signal if it has one.
    Test(Test, Option<usize>),
    /// A log has left its baseline.
    Log(LogCause),
    /// Too many samples are missing to judge the run.
    Blind,
}

#[derive(Clone, Copy)]
pub enum AlarmLevel {
    Calm,
    /// Not enough to raise an alarm, and too much to clear one.
    Elevated,
    Alarm(Cause),
}

#[derive(Clone, Copy)]
pub struct Observation {
    pub tick: usize,
    /// In multiples of the limit.
    pub evidence: f64,
    pub alarm_level: AlarmLevel,
}

pub struct MonitorOutput {
    pub steps: Steps,
    pub observations: Vec<Observation>,
    /// How many calm observations in a row end an alarm.
    pub calm_to_clear: usize,
    /// For how many samples after an alarm a later cause is the better one.
    pub samples_to_settle: usize,
}
