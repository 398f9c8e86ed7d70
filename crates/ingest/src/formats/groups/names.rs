//! What the names of groups and of their columns say about them.

use crate::table::words::{folded, is_among, is_run_name, is_serial_name, may_name_units, name_and_unit};

/// Such a name leaves it to the group to say what was measured.
const VALUE_NAMES: &str = "value values val v data y ydata yvalues samples signal signals reading readings raw \
    amplitude measurement measurements wert werte messwert messwerte daten";
const CHANNEL_WORDS: &str =
    "ch chan channel channels kanal signal signals sig sensor sensors ai input y trace axis";
const RUN_WORDS: &str = "runs trials tests cycles shots parts group rec record recording meas capture sweep segment \
    rep repetition take versuch";
/// More groups than this, with one word and a number for a name, are runs.
const MOST_NUMBERED_SIGNALS: usize = 16;
/// A number with this many digits is a serial or a date, where a shorter one may be that of a sensor.
const DIGITS_OF_AN_ID: usize = 4;

/// What follows the word in `values` or `values_2`. `None` for a name that says what was measured.
pub fn after_value_word(label: &str) -> Option<&str> {
    let name = name_and_unit(label).0;
    let word = match name.rsplit_once('_') {
        Some((word, number)) if number.parse::<u16>().is_ok() => word,
        _ => name,
    };
    label.strip_prefix(word).filter(|_| is_among(VALUE_NAMES, &folded(word)))
}

/// The letters that a name begins with.
pub fn first_word(name: &str) -> String {
    name.chars().take_while(|c| c.is_alphabetic()).flat_map(char::to_lowercase).collect()
}

pub fn is_channel(name: &str) -> bool {
    is_among(CHANNEL_WORDS, &first_word(name))
}

/// Whether these are names such as `Run 1`, `K1007` or `data(3)`, and not such as `flow` or `ch2`.
pub fn seem_to_name_runs(names: &[&str]) -> bool {
    let word = first_word(names[0]);
    if is_channel(names[0]) || names.iter().any(|name| first_word(name) != word) {
        return false;
    }
    let has_id = |name: &&str| {
        let digits: String = name.matches(|c: char| c.is_ascii_digit()).collect();
        name.ends_with([')', '}']) || digits.len() >= DIGITS_OF_AN_ID || digits.starts_with("00")
    };
    let is_counted =
        |name: &&str| folded(name).chars().filter(|c| c.is_alphabetic()).count() <= word.chars().count() + 1;
    let is_run_word = is_serial_name(&word) || may_name_units(&word) || is_among(RUN_WORDS, &word);
    word.is_empty()
        || is_run_name(&word)
        || (is_run_word && names.iter().all(is_counted))
        || names.len() > MOST_NUMBERED_SIGNALS
        || names.iter().all(has_id)
}
