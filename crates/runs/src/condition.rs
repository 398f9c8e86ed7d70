//! What holds for a run as a whole: a part number, a bench, a temperature.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::codes::ErrorCode;
use crate::error::{Error, Result};
use crate::text::{check_text, excerpt};

/// More could not be told apart by any number of runs that a plant has.
const MOST_CONDITIONS: usize = 16;

/// No quantity is larger, but a meter's overload code is.
const LARGEST_NUMBER: f64 = 1e30;

/// A run's conditions, by name.
pub type Conditions = BTreeMap<String, Condition>;

/// The value of one condition.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a text or a number")]
pub enum Condition {
    /// A quantity, such as a temperature.
    Number(f64),
    /// A category, such as a part number.
    Text(String),
}

impl Condition {
    /// What a query or a command line says. `007` stays a text, since no quantity is written so.
    pub fn parse(text: &str) -> Self {
        let as_text = Self::Text(text.trim().to_owned());
        let is_code = matches!(text.trim().as_bytes(), [b'0', b'0'..=b'9', ..]);
        as_text.number().filter(|_| !is_code).map_or(as_text, Self::Number)
    }

    /// The number that it is or spells.
    pub fn number(&self) -> Option<f64> {
        let number = match self {
            Self::Number(number) => Some(*number),
            Self::Text(text) => text.trim().parse().ok(),
        };
        number.filter(|number| number.abs() < LARGEST_NUMBER)
    }

    /// Whether it is the category with this name. A file may have turned `007` into the number 7.
    pub fn is_category(&self, category: &str) -> bool {
        match self {
            Self::Number(number) => category.parse() == Ok(*number),
            Self::Text(text) => text.trim() == category,
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => write!(formatter, "{number}"),
            Self::Text(text) => formatter.write_str(text.trim()),
        }
    }
}

/// Refuses a condition that is there already with another value, since one of the two must be wrong.
pub fn add_conditions(
    conditions: &mut Conditions,
    more: impl IntoIterator<Item = (String, Condition)>,
) -> Result<()> {
    for (name, value) in more {
        let known = conditions.entry(name.clone()).or_insert(value.clone());
        if !known.is_category(&value.to_string()) && !value.is_category(&known.to_string()) {
            let [name, known, value] =
                [name, known.to_string(), value.to_string()].map(|text| excerpt(&text));
            let detail =
                format!("the condition `{name}` is given as `{known}` and as `{value}`; give it once");
            return Err(Error::invalid_field(detail));
        }
    }
    Ok(())
}

/// The refusal of a run that lacks the condition with this name.
pub fn missing_condition(name: &str) -> Error {
    let option =
        if name == "station" { "station=VALUE".to_owned() } else { format!("condition={name}:VALUE") };
    let detail = format!(
        "the condition `{name}` has no value; give it in a column of that name, in `conditions`, or as `{option}`"
    );
    Error::new(ErrorCode::UnknownCondition, detail)
}

/// Refuses too many conditions, and names or texts that could not be stored.
pub fn check_conditions(conditions: &Conditions) -> Result<()> {
    if conditions.len() > MOST_CONDITIONS {
        return Err(Error::invalid_field(format!("a run may have at most {MOST_CONDITIONS} conditions")));
    }
    for (name, value) in conditions {
        check_text("a condition's name", name)?;
        match value {
            _ if name.is_empty() => return Err(Error::invalid_field("a condition has no name")),
            Condition::Text(text) => check_text("a condition's value", text)?,
            Condition::Number(_) if value.number().is_none() => {
                let detail = format!("the condition `{}` must be a number below 1e30", excerpt(name));
                return Err(Error::invalid_field(detail));
            }
            Condition::Number(_) => {}
        }
    }
    Ok(())
}
