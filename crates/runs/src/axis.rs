//! What a dataset's samples are spaced along.

use serde::{Deserialize, Serialize};

/// What a run's samples are spaced along: time by default, or a position or an angle.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Axis {
    /// The name of the column of positions or angles, or empty for time.
    pub name: String,
    /// The unit of those positions, such as `mm`, or empty if none is known.
    pub unit: String,
    /// Whether runs are interpolated onto the grid, however their samples are spaced.
    pub resamples: bool,
}

impl Axis {
    /// Whether samples are spaced along time, and not along a position or an angle.
    pub fn is_time(&self) -> bool {
        self.name.is_empty()
    }

    /// Names a point on the axis for a message, as in `t = 1.2` or `stroke = 4.5 mm`.
    pub fn at(&self, place: &str) -> String {
        format!("{} = {}", if self.is_time() { "t" } else { &self.name }, self.with_unit(place))
    }

    /// Appends the axis's unit to a number, if it has one.
    pub fn with_unit(&self, number: &str) -> String {
        if self.unit.is_empty() { number.to_owned() } else { format!("{number} {}", self.unit) }
    }

    /// The axis's title in a plot, such as `time` or `stroke [mm]`.
    pub fn label(&self) -> String {
        match (self.is_time(), self.unit.is_empty()) {
            (true, _) => "time".to_owned(),
            (false, true) => self.name.clone(),
            (false, false) => format!("{} [{}]", self.name, self.unit),
        }
    }

    /// The unit of a spectrum along this axis, such as `Hz` or `cycles/mm`.
    pub fn frequency_unit(&self) -> String {
        match (self.is_time(), self.unit.is_empty()) {
            (true, _) => "Hz".to_owned(),
            (false, true) => format!("cycles a unit of {}", self.name),
            (false, false) => format!("cycles/{}", self.unit),
        }
    }
}
