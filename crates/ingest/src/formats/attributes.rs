//! The single numbers and texts that a file keeps beside its samples: units, the interval and a name.

use std::collections::BTreeMap;

use crate::table::tidy_name;
use crate::table::words::{
    folded, hertz_in, hints_at_time, is_among, is_increment_key, is_name_key, is_rate_key, is_time_name,
    is_unit_key, name_and_unit, seconds_in,
};

/// Variables of these names give the interval or the rate, though in a line of text they would say too little.
const SHORT_INTERVAL_KEYS: &str = "ts tsamp tsample";
const SHORT_RATE_KEYS: &str = "sr srate fsamp fsample";
/// A larger `Ts` is rather a temperature or a time stamp.
const LONGEST_TS: f64 = 60.0;

/// Those of a file, a group or a signal. Of two that say the same thing, the first counts.
#[derive(Default)]
pub struct Attributes {
    /// By what they are the unit of, folded. That is empty for a plain `unit`.
    units: BTreeMap<String, String>,
    time_unit: Option<String>,
    increment: Option<Increment>,
    pub title: String,
    /// Which of several time axes applies, from 1.
    pub axis: Option<usize>,
}

struct Increment {
    /// Folded, and without its unit.
    key: String,
    value: f64,
    unit: String,
}

impl Attributes {
    /// Whether a text of that name may say anything.
    pub fn is_text_key(key: &str) -> bool {
        is_unit_key(key) || is_title_key(key) || is_increment_key(key)
    }

    /// Whether the number says anything.
    pub fn add_number(&mut self, key: &str, value: f64) -> bool {
        if folded(key) == "xindex" {
            self.axis = Some(value as usize);
            return true;
        }
        self.add_increment(key, value, "")
    }

    /// Whether the text says anything.
    pub fn add_text(&mut self, key: &str, text: &str) -> bool {
        let text = tidy_name(text);
        if text.is_empty() {
            return false;
        }
        if is_unit_key(key) {
            let owner = ["units", "unit", "einheit", "string"]
                .iter()
                .fold(folded(key), |key, word| key.replace(word, ""));
            let is_of_time = is_time_name(&owner) || hints_at_time(&owner) || is_among("x wfx", &owner);
            if is_of_time && seconds_in(&text).is_some() && !is_increment_key(&owner) {
                self.time_unit.get_or_insert(text);
            } else {
                self.units.entry(owner).or_insert(text);
            }
            return true;
        }
        if is_title_key(key) && self.title.is_empty() {
            self.title = text;
            return true;
        }
        let digits = text.trim_end_matches(|c: char| !c.is_ascii_digit());
        digits.parse().is_ok_and(|value| self.add_increment(key, value, text[digits.len()..].trim()))
    }

    /// The unit may follow the value or the key, as in `dt_ms`.
    fn add_increment(&mut self, key: &str, value: f64, unit: &str) -> bool {
        let is_unit = |unit: &str| seconds_in(unit).or(hertz_in(unit)).is_some();
        let is_key =
            |key: &str| is_increment_key(key) || is_among(SHORT_INTERVAL_KEYS, &folded(key)) || is_rate(key);
        let suffixed = key.rsplit_once('_').filter(|(stem, unit)| is_key(stem) && is_unit(unit));
        let (key, key_unit) = suffixed.unwrap_or(name_and_unit(key));
        let unit = if unit.is_empty() { key_unit } else { unit };
        let is_doubtful = folded(key) == "ts" && unit.is_empty() && value > LONGEST_TS;
        if !is_key(key) || is_doubtful || !(1e-15..1e15).contains(&value) {
            return false;
        }
        if self.increment.as_ref().is_none_or(|earlier| earlier.key == "ts") {
            self.increment = Some(Increment { key: folded(key), value, unit: unit.to_owned() });
        }
        true
    }

    /// The unit of the signal with that name. The empty name gives the plain `unit`.
    pub fn unit_of(&self, name: &str) -> Option<&str> {
        self.units.get(&folded(name)).map(String::as_str)
    }

    /// For the attributes of one signal, whose unit may have any key, such as `engineering_units`.
    pub fn own_unit(&self) -> Option<&str> {
        let is_own =
            |owner: &str| !is_among("x wfx", owner) && !is_increment_key(owner) && !hints_at_time(owner);
        self.units.iter().find(|(owner, _)| is_own(owner)).map(|(_, unit)| unit.as_str())
    }

    pub fn time_unit(&self) -> Option<&str> {
        self.time_unit.as_deref()
    }

    /// The seconds between samples. `outer_time_unit` is that of the groups around.
    pub fn interval(&self, outer_time_unit: Option<&str>) -> Option<f64> {
        let Increment { key, value, unit } = self.increment.as_ref()?;
        let mut units = [Some(unit.as_str()), self.unit_of(key)].into_iter().flatten();
        Some(if is_rate(key) {
            1.0 / (value * units.find_map(hertz_in).unwrap_or(1.0))
        } else {
            value * units.chain(self.time_unit()).chain(outer_time_unit).find_map(seconds_in).unwrap_or(1.0)
        })
    }
}

fn is_rate(key: &str) -> bool {
    is_rate_key(key) || is_among(SHORT_RATE_KEYS, &folded(key))
}

fn is_title_key(key: &str) -> bool {
    is_name_key(key) || folded(key) == "label"
}
