//! Finds a signal's unit.

use super::profile::Profile;
use crate::table::Column;
use crate::table::words::name_and_unit;

/// The one in its label, else the one that its file states, else the one after its numbers.
pub fn of_column<'a>(column: &'a Column, profile: &Profile<'a>) -> &'a str {
    let after_numbers = profile.spelling.unit.filter(|_| column.label.is_some()).unwrap_or_default();
    let units = [name_and_unit(column.label()).1, &column.unit, after_numbers];
    units.into_iter().find(|unit| !unit.is_empty()).unwrap_or_default()
}
