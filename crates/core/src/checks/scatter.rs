//! How a few figures of a run scatter among good runs, and the one in which a new run stands out most.
//!
//! A figure is judged by itself, and given all the others. So a change of one shows even where good runs vary far more
//! in several together.

use plumbline_runs::{Matrix, Result};

use super::deviation::ComparedValue;
use super::good_vectors::GoodVectors;
use super::parameters::{MissingParameter, Parameters};
use crate::numeric::linalg::{cholesky, invert_lower, lower_gram, product};
use crate::numeric::{Algebra, dot, mean};
use crate::variation::{Expectation, centred};

#[derive(Debug, Default)]
pub struct Scatter {
    expectation: Expectation,
    /// For each figure: its mean, its standard deviation, and its least and greatest value.
    figures: Matrix,
    /// The inverse of their correlation matrix, shrunk.
    precision: Matrix,
}

/// The figure that stands out most.
pub struct Outlier {
    pub figure: usize,
    /// In standard deviations.
    pub size: f64,
}

impl Scatter {
    /// No figure's standard deviation is taken to be under `least_spread`.
    pub fn fit(good: &GoodVectors, least_spread: f64) -> Result<Self> {
        let (expectation, vectors) = good.adjusted()?;
        let ((means, mut offsets), runs) = (centred(&vectors), vectors.cols() as f64);
        let mut figures = Matrix::with_capacity(4, means.len());
        for (figure, &centre) in means.iter().enumerate() {
            let spread = mean(offsets.row(figure).map(|offset| offset * offset)).sqrt().hypot(least_spread);
            let values = vectors.row(figure);
            figures.push_col([
                centre,
                spread,
                values.clone().fold(f64::MAX, f64::min),
                values.fold(f64::MIN, f64::max),
            ]);
        }
        offsets.scale_rows(&figures.row(1).map(|spread| (spread * runs.sqrt()).recip()).collect::<Vec<_>>());
        let mut correlations = product(offsets.view(), offsets.t());
        for figure in 0..means.len() {
            // The more figures for each run, the more of their correlation is chance.
            correlations[(figure, figure)] = 1.0 + 0.5 * means.len() as f64 / runs;
        }
        let mut precision = lower_gram(&invert_lower(&cholesky(correlations)?));
        precision.mirror_lower();
        Ok(Self { expectation, figures, precision })
    }

    /// Whether it is the default, which has seen no runs.
    pub fn is_empty(&self) -> bool {
        self.figures.cols() == 0
    }

    pub fn store(&self, parameters: Parameters) -> Parameters {
        parameters
            .with_expectation(&self.expectation)
            .with_matrix("figures", self.figures.clone())
            .with_matrix("precision", self.precision.clone())
    }

    pub fn restore(parameters: &Parameters) -> Result<Self, MissingParameter> {
        Ok(Self {
            expectation: parameters.expectation()?,
            figures: parameters.matrix("figures")?.clone(),
            precision: parameters.matrix("precision")?.clone(),
        })
    }

    pub fn outlier(&self, terms: &[f64], vector: &[f64]) -> Outlier {
        let adjusted = self.expectation.adjusted(terms, vector.to_vec());
        let score =
            |(figure, value): (usize, &f64)| (value - self.figures[(0, figure)]) / self.figures[(1, figure)];
        let scores: Vec<f64> = adjusted.iter().enumerate().map(score).collect();
        let outlier = |figure: usize| {
            let given_others =
                dot(self.precision.col(figure), &scores) / self.precision[(figure, figure)].sqrt();
            Outlier { figure, size: scores[figure].abs().max(given_others.abs()) }
        };
        let outliers = (0..scores.len()).map(outlier);
        outliers.max_by(|a, b| a.size.total_cmp(&b.size)).unwrap_or(Outlier { figure: 0, size: 0.0 })
    }

    /// One figure beside those of the good runs with the same conditions.
    pub fn compare(&self, terms: &[f64], vector: &[f64], figure: usize) -> ComparedValue {
        let effect = self.expectation.effects(terms).get(figure).copied().unwrap_or(0.0);
        let (low, high) = (self.figures[(2, figure)] + effect, self.figures[(3, figure)] + effect);
        ComparedValue { value: vector[figure], low, high }
    }
}
