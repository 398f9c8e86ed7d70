//! What a check has learnt, as named arrays. A new check thereby needs no new stored type.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use plumbline_runs::Matrix;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Parameters(pub BTreeMap<String, Matrix>);

#[derive(Debug, thiserror::Error)]
#[error("a check lacks a usable `{0}`")]
pub struct MissingParameter(pub String);

impl Parameters {
    /// Most checks belong to one signal.
    pub fn of_signal(signal: usize) -> Self {
        Self::default().with_index("signal", signal)
    }

    pub fn with_matrix(mut self, name: &str, matrix: Matrix) -> Self {
        self.0.insert(name.to_owned(), matrix);
        self
    }

    pub fn with_list(self, name: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        self.with_matrix(name, Matrix::from_columns(1, values.len(), values))
    }

    pub fn with_indices(self, name: &str, indices: &[usize]) -> Self {
        self.with_list(name, indices.iter().map(|&index| index as f64))
    }

    pub fn with_number(self, name: &str, value: f64) -> Self {
        self.with_list(name, [value])
    }

    pub fn with_index(self, name: &str, index: usize) -> Self {
        self.with_indices(name, &[index])
    }

    pub fn signal(&self) -> Result<usize, MissingParameter> {
        self.index("signal")
    }

    pub fn matrix(&self, name: &str) -> Result<&Matrix, MissingParameter> {
        self.0.get(name).ok_or_else(|| MissingParameter(name.to_owned()))
    }

    /// One column a run, and few enough for their Gram matrix.
    pub fn vectors(&self, name: &str) -> Result<&Matrix, MissingParameter> {
        let is_usable = |matrix: &&Matrix| matrix.rows() > 0 && (1..=4096).contains(&matrix.cols());
        self.0.get(name).filter(is_usable).ok_or_else(|| MissingParameter(name.to_owned()))
    }

    /// For a number that sizes memory or work.
    pub fn index_within(&self, name: &str, range: RangeInclusive<usize>) -> Result<usize, MissingParameter> {
        Some(self.index(name)?)
            .filter(|index| range.contains(index))
            .ok_or_else(|| MissingParameter(name.to_owned()))
    }

    pub fn list(&self, name: &str) -> Result<&[f64], MissingParameter> {
        self.matrix(name).map(Matrix::data)
    }

    pub fn indices(&self, name: &str) -> Result<Vec<usize>, MissingParameter> {
        Ok(self.list(name)?.iter().map(|&index| index as usize).collect())
    }

    pub fn number(&self, name: &str) -> Result<f64, MissingParameter> {
        self.list(name)?.first().copied().ok_or_else(|| MissingParameter(name.to_owned()))
    }

    pub fn index(&self, name: &str) -> Result<usize, MissingParameter> {
        self.number(name).map(|index| index as usize)
    }
}
