//! A run of a dataset, a score's input, and a stream's chunk.

use serde::{Deserialize, Serialize};

use crate::packed::Matrix;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Run {
    pub id: String,
    pub states: Matrix,
    pub inputs: Matrix,
    #[serde(with = "crate::packed::floats")]
    pub t: Vec<f64>,
}
