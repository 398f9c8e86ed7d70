//! What each entry of a run's vector should be, given its conditions: a ridge regression on their terms.
//!
//! Each entry has the ridge of the greatest marginal likelihood, so one that owes nothing to the conditions keeps the
//! mean of all runs.

use plumbline_runs::{Matrix, Result};
use serde::{Deserialize, Serialize};

use crate::numeric::linalg::{eigen, product};
use crate::numeric::{Algebra, dot, mean};

/// The variance of an effect over that of the scatter about it, from none to overwhelming.
const STRENGTHS: [f64; 9] = [0.0, 0.03, 0.3, 2.0, 10.0, 1e2, 1e3, 1e4, 1e5];

/// The default is that of a model without conditions, and changes no vector.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Expectation {
    pub runs: f64,
    /// The training runs' mean terms.
    pub centre: Vec<f64>,
    /// terms × axes: the directions in which the runs' terms vary, and their summed squares along each.
    pub axes: Matrix,
    pub squares: Vec<f64>,
    /// For each entry.
    pub means: Vec<f64>,
    pub strengths: Vec<f64>,
    /// axes × entries
    pub slopes: Matrix,
}

/// One entry at one run's conditions.
#[derive(Clone, Copy)]
struct Prediction {
    /// How far they move it from the mean of all runs.
    effect: f64,
    /// The prediction's variance over that of the scatter. For a training run, that is its leverage.
    uncertainty: f64,
}

impl Expectation {
    /// Both matrices have one column a run.
    pub fn fit(terms: &Matrix, vectors: &Matrix) -> Result<Self> {
        if terms.rows() == 0 {
            return Ok(Self::default());
        }
        let ((centre, terms), (means, vectors)) = (centred(terms), centred(vectors));
        let (squares, axes) = eigen(&product(terms.view(), terms.t()))?;
        let mut slopes = product(product(axes.t(), terms.view()).view(), vectors.t());
        let (runs, mut strengths) = (terms.cols() as f64, Vec::new());
        let penalties =
            STRENGTHS.map(|strength| squares.iter().map(|square| (strength * square).ln_1p()).sum::<f64>());
        for entry in 0..vectors.rows() {
            let (total, moments) =
                (vectors.row(entry).map(|value| value * value).sum::<f64>(), slopes.col_mut(entry));
            let misfit = |place: usize| {
                let explained = moments.iter().zip(&squares);
                let explained =
                    explained.map(|(moment, &square)| moment * moment * gain(STRENGTHS[place], square));
                (runs - 1.0) * ((total - explained.sum::<f64>()).max(0.0) + 1e-12 * runs).ln()
                    + penalties[place]
            };
            let misfits = (0..STRENGTHS.len()).map(|place| (STRENGTHS[place], misfit(place)));
            let strength = misfits.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |best| best.0);
            moments.iter_mut().zip(&squares).for_each(|(moment, &square)| *moment *= gain(strength, square));
            strengths.push(strength);
        }
        Ok(Self { runs, centre, axes, squares, means, strengths, slopes })
    }

    /// How far a new run's conditions move each entry. Empty without conditions.
    pub fn effects(&self, terms: &[f64]) -> Vec<f64> {
        self.predictions(terms).into_iter().map(|prediction| prediction.effect).collect()
    }

    /// `usual`, which is a vector at the mean conditions, as it would be at a new run's.
    pub fn expected(&self, terms: &[f64], usual: &[f64]) -> Vec<f64> {
        let mut expected = usual.to_vec();
        expected.iter_mut().zip(self.effects(terms)).for_each(|(value, effect)| *value += effect);
        expected
    }

    /// The effects for a training run with this vector, as the other runs alone would give it.
    pub fn held_out_effects(&self, terms: &[f64], vector: &[f64]) -> Vec<f64> {
        let entries = self.predictions(terms).into_iter().zip(vector).zip(&self.means);
        let without_itself =
            |((Prediction { effect, uncertainty }, value), mean): ((Prediction, &f64), &f64)| {
                let left = value - mean - effect;
                effect + left * (1.0 / (1.0 - 1.0 / self.runs) - 1.0 / (1.0 - uncertainty).max(1e-9))
            };
        entries.map(without_itself).collect()
    }

    /// A new run's vector as it would be at the mean conditions, and as certain as one with well-known conditions.
    pub fn adjusted(&self, terms: &[f64], vector: Vec<f64>) -> Vec<f64> {
        self.without_effects(terms, vector, |uncertainty| 1.0 + uncertainty)
    }

    /// The way back from `adjusted`.
    pub fn restored(&self, terms: &[f64], mut vector: Vec<f64>) -> Vec<f64> {
        for ((value, prediction), mean) in vector.iter_mut().zip(self.predictions(terms)).zip(&self.means) {
            *value = mean + prediction.effect + (*value - mean) * (1.0 + prediction.uncertainty).sqrt();
        }
        vector
    }

    /// `adjusted` for the runs that it was fitted to.
    pub fn adjusted_training_runs(&self, terms: &Matrix, vectors: &Matrix) -> Matrix {
        let mut adjusted = Matrix::with_capacity(vectors.rows(), vectors.cols());
        for run in 0..vectors.cols() {
            let vector = vectors.col(run).to_vec();
            adjusted.push_col(
                self.without_effects(terms.col(run), vector, |leverage| (1.0 - leverage).max(1e-9)),
            );
        }
        adjusted
    }

    fn without_effects(&self, terms: &[f64], mut vector: Vec<f64>, variance: fn(f64) -> f64) -> Vec<f64> {
        for ((value, prediction), mean) in vector.iter_mut().zip(self.predictions(terms)).zip(&self.means) {
            *value = mean + (*value - mean - prediction.effect) / variance(prediction.uncertainty).sqrt();
        }
        vector
    }

    fn predictions(&self, terms: &[f64]) -> Vec<Prediction> {
        if self.means.is_empty() {
            return Vec::new();
        }
        let offsets: Vec<f64> = terms.iter().zip(&self.centre).map(|(term, centre)| term - centre).collect();
        let along: Vec<f64> = (0..self.axes.cols()).map(|axis| dot(self.axes.col(axis), &offsets)).collect();
        let uncertainties = STRENGTHS.map(|strength| {
            let parts = along
                .iter()
                .zip(&self.squares)
                .map(|(along, &square)| along * along * gain(strength, square));
            1.0 / self.runs + parts.sum::<f64>()
        });
        let predict = |(entry, strength): (usize, &f64)| Prediction {
            effect: dot(self.slopes.col(entry), &along),
            uncertainty: uncertainties[STRENGTHS.partition_point(|other| other < strength)],
        };
        self.strengths.iter().enumerate().map(predict).collect()
    }
}

/// The posterior variance of a slope, over that of the scatter.
fn gain(strength: f64, square: f64) -> f64 {
    strength / (1.0 + strength * square)
}

/// The mean column, and the columns less it.
pub fn centred(columns: &Matrix) -> (Vec<f64>, Matrix) {
    let means: Vec<f64> = (0..columns.rows()).map(|row| mean(columns.row(row))).collect();
    let centred =
        Matrix::from_fn(columns.rows(), columns.cols(), |row, col| columns[(row, col)] - means[row]);
    (means, centred)
}
