//! The codes that meters send in place of a reading that is beyond their range.

use crate::codes::WarningCode;
use crate::measured::MeasuredRun;
use crate::signals::Signals;
use crate::text::name_list;
use crate::warning::Warning;

/// Whether a value is no reading but a meter's code: SCPI's ±9.9E+37 and 9.91E+37, their like, or the largest 32-bit
/// float. Whatever changes values must leave such a one as it is.
pub fn is_overload(value: f64) -> bool {
    let size = value.abs();
    size > 9.8999e37 && (size <= 1.00001e38 || (3.4e38..3.403e38).contains(&size))
}

/// `effect` says what became of the codes.
pub fn warning(run: &MeasuredRun, signals: &Signals, effect: &str) -> Option<Warning> {
    let as_sent = run.as_sent.iter().flat_map(|series| &series.values);
    run.states.data().iter().chain(run.inputs.data()).chain(as_sent).find(|&&value| is_overload(value))?;
    let has_code = |signal: usize| {
        let as_sent = run.as_sent.get(signal).into_iter().flat_map(|series| series.values.iter().copied());
        run.signal(signal).chain(as_sent).any(is_overload)
    };
    let names = signals.names().enumerate().filter(|(signal, _)| has_code(*signal));
    let message = format!(
        "{}: a meter's overload code stands for some readings, {effect}",
        name_list(names.map(|(_, name)| name))
    );
    Some(Warning::new(WarningCode::Overload, message))
}

/// A model that learnt such a value would accept anything.
pub fn remove(run: &mut MeasuredRun, signals: &Signals) {
    let Some(warning) = warning(run, signals, "which count as missing") else { return };
    for signal in 0..signals.names().count() {
        run.change_values(signal, |value| if is_overload(value) { f64::NAN } else { value });
    }
    run.notes.push(warning);
}
