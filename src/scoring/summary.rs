//! One sentence that an operator can act on.

use super::step_list::Clock;
use crate::detector::{Deviation, Symptom};
use crate::warning::short;

pub const NOMINAL: &str = "the run moves like the good ones";

/// `clock` is `None` when time only counts samples.
pub fn sentence(signal: &str, deviation: &Deviation, clock: Option<Clock>) -> String {
    let moment = |tick: usize| match clock {
        Some(clock) if clock.start.abs() < 1e5 * clock.dt => format!("t = {}", short(clock.at(tick))),
        // Six digits of a time since 1970 would not tell two samples apart.
        Some(clock) => format!("t = start + {}", short(clock.dt * tick as f64)),
        None => format!("sample {tick}"),
    };
    let from = moment(deviation.from);
    match (deviation.symptom, deviation.until) {
        (Symptom::Sudden(symptom), _) => format!("{signal} {symptom} at {from}"),
        (Symptom::Lasting(symptom), Some(until)) => {
            format!("{signal} {symptom} from {from} to {}", moment(until))
        }
        (Symptom::Lasting(symptom), None) => format!("{signal} {symptom} from {from} on"),
    }
}
