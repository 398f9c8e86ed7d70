//! The codes that meters send in place of a reading that is beyond their range.

use crate::codes::WarningCode;
use crate::measured::MeasuredRun;
use crate::signals::Signals;
use crate::text::name_list;
use crate::warning::Warning;

/// SCPI's ±9.9E+37 and 9.91E+37, their like, and the largest 32-bit float.
fn is_overload(value: f64) -> bool {
    let size = value.abs();
    size > 9.8999e37 && (size <= 1.00001e38 || (3.4e38..3.403e38).contains(&size))
}

/// `effect` says what became of the codes.
pub fn warning(run: &MeasuredRun, signals: &Signals, effect: &str) -> Option<Warning> {
    run.states.data().iter().chain(run.inputs.data()).find(|&&value| is_overload(value))?;
    let names = signals.names().enumerate().filter(|(signal, _)| run.signal(*signal).any(is_overload));
    let message = format!(
        "{}: a meter's overload code stands for some readings, {effect}",
        name_list(names.map(|(_, name)| name))
    );
    Some(Warning::new(WarningCode::Overload, message))
}

/// A model that learnt such a value would accept anything.
pub fn remove(run: &mut MeasuredRun, signals: &Signals) {
    let Some(warning) = warning(run, signals, "which count as missing") else { return };
    for value in
        run.states.data_mut().iter_mut().chain(run.inputs.data_mut()).filter(|value| is_overload(**value))
    {
        *value = f64::NAN;
    }
    run.notes.push(warning);
}
