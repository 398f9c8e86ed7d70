//! What a dataset's samples are spaced along.

use serde::{Deserialize, Serialize};

/// Time, unless it has a name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Axis {
    /// The column of positions or angles.
    pub name: String,
    pub unit: String,
    /// Whether runs are interpolated onto the grid, however their samples are spaced.
    pub resamples: bool,
}

impl Axis {
    pub fn is_time(&self) -> bool {
        self.name.is_empty()
    }

    /// As in `t = 1.2` or `stroke = 4.5 mm`.
    pub fn at(&self, place: &str) -> String {
        format!("{} = {}", if self.is_time() { "t" } else { &self.name }, self.with_unit(place))
    }

    pub fn with_unit(&self, number: &str) -> String {
        if self.unit.is_empty() { number.to_owned() } else { format!("{number} {}", self.unit) }
    }

    /// For a plot.
    pub fn label(&self) -> String {
        match (self.is_time(), self.unit.is_empty()) {
            (true, _) => "time".to_owned(),
            (false, true) => self.name.clone(),
            (false, false) => format!("{} [{}]", self.name, self.unit),
        }
    }

    pub fn frequency_unit(&self) -> String {
        match (self.is_time(), self.unit.is_empty()) {
            (true, _) => "Hz".to_owned(),
            (false, true) => format!("cycles a unit of {}", self.name),
            (false, false) => format!("cycles/{}", self.unit),
        }
    }
}
