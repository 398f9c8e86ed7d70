//! What each entry of a run's vector should be, given its conditions: a ridge regression on their terms.
//!
//! Each entry has the ridge of the greatest marginal likelihood, so one that owes nothing to the conditions keeps the
//! mean of all runs.

use plumbline_runs::{Matrix, Result};
use serde::{Deserialize, Serialize};

use crate::numeric::linalg::{eigen, product};
use crate::numeric::{Algebra, dot};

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
        let gains = STRENGTHS
            .map(|strength| squares.iter().map(|&square| gain(strength, square)).collect::<Vec<_>>());
        for (entry, total) in row_sums(&vectors, |value| value * value).into_iter().enumerate() {
            let moments = slopes.col_mut(entry);
            let misfit = |place: usize| {
                let explained =
                    moments.iter().zip(&gains[place]).map(|(moment, gain)| moment * moment * gain);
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
        let column = |values: Vec<f64>| Matrix::from_columns(values.len(), 1, values);
        self.without_effects(&column(terms.to_vec()), column(vector), |uncertainty| 1.0 + uncertainty)
            .into_data()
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
        self.without_effects(terms, vectors.clone(), |leverage| (1.0 - leverage).max(1e-9))
    }

    /// Both matrices have one column a run.
    fn without_effects(&self, terms: &Matrix, mut vectors: Matrix, variance: fn(f64) -> f64) -> Matrix {
        if self.means.is_empty() {
            return vectors;
        }
        let along = (0..terms.cols()).flat_map(|run| self.along_axes(terms.col(run))).collect();
        let along = Matrix::from_columns(self.axes.cols(), terms.cols(), along);
        let effects = product(self.slopes.t(), along.view());
        let places: Vec<usize> = self.strengths.iter().map(place_of_strength).collect();
        for run in 0..vectors.cols() {
            let factors =
                self.uncertainties(along.col(run)).map(|uncertainty| variance(uncertainty).sqrt().recip());
            let entries = vectors.col_mut(run).iter_mut().zip(effects.col(run)).zip(&self.means).zip(&places);
            for (((value, effect), mean), &place) in entries {
                *value = mean + (*value - mean - effect) * factors[place];
            }
        }
        vectors
    }

    fn along_axes(&self, terms: &[f64]) -> Vec<f64> {
        let offsets: Vec<f64> = terms.iter().zip(&self.centre).map(|(term, centre)| term - centre).collect();
        (0..self.axes.cols()).map(|axis| dot(self.axes.col(axis), &offsets)).collect()
    }

    /// For each of the `STRENGTHS`.
    fn uncertainties(&self, along: &[f64]) -> [f64; STRENGTHS.len()] {
        STRENGTHS.map(|strength| {
            let parts = along
                .iter()
                .zip(&self.squares)
                .map(|(along, &square)| along * along * gain(strength, square));
            1.0 / self.runs + parts.sum::<f64>()
        })
    }

    fn predictions(&self, terms: &[f64]) -> Vec<Prediction> {
        if self.means.is_empty() {
            return Vec::new();
        }
        let along = self.along_axes(terms);
        let uncertainties = self.uncertainties(&along);
        let predict = |(entry, strength): (usize, &f64)| Prediction {
            effect: dot(self.slopes.col(entry), &along),
            uncertainty: uncertainties[place_of_strength(strength)],
        };
        self.strengths.iter().enumerate().map(predict).collect()
    }
}

fn place_of_strength(strength: &f64) -> usize {
    STRENGTHS.partition_point(|other| other < strength)
}

/// The posterior variance of a slope, over that of the scatter.
fn gain(strength: f64, square: f64) -> f64 {
    strength / (1.0 + strength * square)
}

/// The mean column, and the columns less it.
pub fn centred(columns: &Matrix) -> (Vec<f64>, Matrix) {
    let means: Vec<f64> =
        row_sums(columns, |value| value).iter().map(|sum| sum / columns.cols().max(1) as f64).collect();
    let mut centred = columns.clone();
    for col in 0..columns.cols() {
        centred.col_mut(col).iter_mut().zip(&means).for_each(|(value, mean)| *value -= mean);
    }
    (means, centred)
}

/// Column by column, as they lie in memory.
pub fn row_sums(columns: &Matrix, term: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut sums = vec![0.0; columns.rows()];
    for col in 0..columns.cols() {
        sums.iter_mut().zip(columns.col(col)).for_each(|(sum, &value)| *sum += term(value));
    }
    sums
}
