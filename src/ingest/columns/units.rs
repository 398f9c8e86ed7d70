//! The units of signals. They are kept for display, and values are never converted.

use super::profile::Profile;
use super::wanted::Wanted;
use crate::ingest::table::Column;
use crate::ingest::table::words::name_and_unit;
use crate::warning::Warning;

/// The one in its label, else the one that its file states, else the one after its numbers.
pub fn of_column<'a>(column: &'a Column, profile: &Profile<'a>) -> &'a str {
    let after_numbers = profile.spelling.unit.filter(|_| column.label.is_some()).unwrap_or_default();
    let units = [name_and_unit(column.label()).1, &column.unit, after_numbers];
    units.into_iter().find(|unit| !unit.is_empty()).unwrap_or_default()
}

/// About the first signal whose unit is not the known one.
pub fn mismatch(wanted: Wanted, units: &[String]) -> Option<Warning> {
    let Wanted::Known(signals, usual) = wanted else { return None };
    let differs = |(own, usual): (&String, &String)| !own.is_empty() && !usual.is_empty() && own != usual;
    let signal = units.iter().zip(usual).position(differs)?;
    let message = format!(
        "`{}` is in {} here, but was in {} before; values are not converted",
        signals.name(signal),
        units[signal],
        usual[signal]
    );
    Some(Warning::new("unit_mismatch", message))
}
