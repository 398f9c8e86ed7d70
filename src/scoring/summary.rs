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
    let symptom = match deviation.symptom {
        Symptom::Faster => "changes faster than in good runs",
        Symptom::Slower => "changes more slowly than in good runs",
        Symptom::DriftsUp => "is pushed upwards compared with good runs",
        Symptom::DriftsDown => "is pushed downwards compared with good runs",
        Symptom::Erratic => "moves less predictably than in good runs",
        Symptom::AboveCurve => "lies above its usual curve",
        Symptom::BelowCurve => "lies below its usual curve",
        Symptom::Frozen => "is frozen at one reading",
        Symptom::Still => "moves far less than in good runs",
        Symptom::LeavesValue => "is off the value that it kept in all good runs",
        Symptom::OutOfRange => "takes the machine to a state that no good run reached,",
        Symptom::Jolt => return format!("{signal} jumps unlike in good runs at {}", moment(deviation.from)),
    };
    match deviation.until {
        Some(until) => format!("{signal} {symptom} from {} to {}", moment(deviation.from), moment(until)),
        None => format!("{signal} {symptom} from {} on", moment(deviation.from)),
    }
}
