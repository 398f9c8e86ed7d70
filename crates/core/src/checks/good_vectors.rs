//! One vector for each good run, and what their conditions leave of them.

use plumbline_runs::{Matrix, Result};

use super::context::Training;
use crate::variation::Expectation;

/// A check keeps these in training only, to be fitted again without some runs.
#[derive(Debug, Default)]
pub struct GoodVectors {
    /// One column a run, in both.
    vectors: Matrix,
    terms: Matrix,
    /// The number in training of each.
    runs: Vec<usize>,
}

impl GoodVectors {
    pub fn new(training: &Training, runs: &[usize], vector: impl Fn(usize) -> Vec<f64>) -> Self {
        let matrix =
            |columns: Vec<Vec<f64>>| Matrix::from_columns(columns[0].len(), runs.len(), columns.concat());
        Self {
            vectors: matrix(runs.iter().map(|&run| vector(run)).collect()),
            terms: matrix(runs.iter().map(|&run| training.placements[run].terms.clone()).collect()),
            runs: runs.to_vec(),
        }
    }

    pub fn without(&self, training: &Training, left_out: &[usize]) -> Self {
        let places = training.places_apart(&self.runs, left_out);
        Self {
            vectors: self.vectors.select_cols(&places),
            terms: self.terms.select_cols(&places),
            runs: places.iter().map(|&place| self.runs[place]).collect(),
        }
    }

    /// Other vectors of the same runs.
    pub fn with_vectors(&self, vectors: Matrix) -> Self {
        Self { vectors, terms: self.terms.clone(), runs: self.runs.clone() }
    }

    pub fn as_measured(&self) -> &Matrix {
        &self.vectors
    }

    /// What the conditions explain, and the vectors without it.
    pub fn adjusted(&self) -> Result<(Expectation, Matrix)> {
        let expectation = Expectation::fit(&self.terms, &self.vectors)?;
        let adjusted = expectation.adjusted_training_runs(&self.terms, &self.vectors);
        Ok((expectation, adjusted))
    }
}
