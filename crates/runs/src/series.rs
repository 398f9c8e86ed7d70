//! One signal's readings, with times of its own.

use serde::{Deserialize, Serialize};

/// One signal's readings and their times. Either may be NaN where it is missing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Series {
    /// The time or position of each reading.
    #[serde(with = "crate::floats")]
    pub t: Vec<f64>,
    /// The readings.
    #[serde(with = "crate::floats")]
    pub values: Vec<f64>,
}

impl Series {
    /// The memory that it takes, in bytes.
    pub fn bytes(&self) -> usize {
        size_of::<f64>() * (self.t.len() + self.values.len())
    }

    /// Only the readings that have both a value and a time.
    pub fn without_missing(self) -> Self {
        let readings = self.t.into_iter().zip(self.values);
        let (t, values) = readings.filter(|(t, value)| !t.is_nan() && !value.is_nan()).unzip();
        Self { t, values }
    }
}
