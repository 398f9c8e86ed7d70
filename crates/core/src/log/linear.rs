//! A second-order vector autoregression, and the relations between signals.

use plumbline_runs::Matrix;
use serde::{Deserialize, Serialize};

use super::signal_scale::SignalScale;
use crate::numeric::{Algebra, Singular, dot, linalg, mean};
use crate::types::LogTuning;

pub const LAGS: usize = 2;
/// A variance below this is rounding.
const LEAST_VARIANCE: f64 = 1e-8;
/// So that a switch that moved only in the held-out block is not infinitely surprising there.
const LEAST_SHARE_OF_VARIANCE: f64 = 0.5;

/// All in standardised units. A matrix has a column for each signal that it gives a number for.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Linear {
    pub centres: Vec<f64>,
    /// From the deviations of the last two samples to those of the next.
    pub weights: Matrix,
    pub innovation_variances: Vec<f64>,
    pub innovation_whitener: Matrix,
    /// For the deviations' means over a window.
    pub level_whitener: Matrix,
    /// From the values about their centres to each one's distance from what the others imply.
    pub relations: Matrix,
}

impl Linear {
    /// Learns from the samples `kept`, each of which has its lags. `deviations` are `values` less any moving average.
    pub fn fit(
        values: &Matrix,
        deviations: &Matrix,
        scales: &[SignalScale],
        kept: &[usize],
        tuning: &LogTuning,
    ) -> Result<Self, Singular> {
        let signals = values.rows();
        let centres: Vec<f64> =
            (0..signals).map(|signal| mean(kept.iter().map(|&sample| values[(signal, sample)]))).collect();
        let deviation = |signal: usize, sample: usize| {
            deviations[(signal, sample)] - if scales[signal].wanders { 0.0 } else { centres[signal] }
        };
        let now = Matrix::from_fn(signals, values.cols(), deviation);
        let before = Matrix::from_fn(LAGS * signals, values.cols(), |row, sample| {
            now[(row % signals, sample.saturating_sub(1 + row / signals))]
        });
        let weights = autoregression(&before.select_cols(kept), &now.select_cols(kept), tuning)?;
        let mut innovations = now.clone();
        linalg::add_product(&mut innovations, -1.0, weights.t(), before.view());

        let window = tuning.watch.window;
        let levels = Matrix::from_fn(signals, values.cols(), |signal, sample| {
            ((sample + 1).saturating_sub(window)..=sample).map(|earlier| now[(signal, earlier)]).sum::<f64>()
                / window as f64
        });
        let crowding = signals as f64 / kept.len() as f64;
        let innovation_covariance = covariance(&innovations, kept, 0.0);
        let about_centres =
            Matrix::from_fn(signals, values.cols(), |row, sample| values[(row, sample)] - centres[row]);
        Ok(Self {
            weights,
            innovation_variances: (0..signals)
                .map(|signal| innovation_covariance[(signal, signal)])
                .collect(),
            innovation_whitener: whitener(covariance(&innovations, kept, tuning.shrinkage + crowding))?,
            level_whitener: whitener(covariance(&levels, kept, tuning.shrinkage + window as f64 * crowding))?,
            relations: relations(&about_centres, kept, tuning)?,
            centres,
        })
    }
}

/// One number for each column of `matrix`.
pub fn applied(matrix: &Matrix, values: &[f64]) -> Vec<f64> {
    (0..matrix.cols()).map(|col| dot(matrix.col(col), values)).collect()
}

/// Regresses each signal on all others at the same time.
pub fn relations(centred: &Matrix, kept: &[usize], tuning: &LogTuning) -> Result<Matrix, Singular> {
    let shrinkage = tuning.relation_shrinkage * centred.rows() as f64 / kept.len() as f64 + 1e-4;
    let whitener = whitener(covariance(centred, kept, shrinkage))?;
    let precision = linalg::product(whitener.view(), whitener.t());
    let size = precision.rows();
    Ok(Matrix::from_fn(size, size, |row, col| precision[(row, col)] / precision[(col, col)]))
}

/// A signal's own past is nearly free, and that of the others is penalised, since there may be many.
fn autoregression(before: &Matrix, now: &Matrix, tuning: &LogTuning) -> Result<Matrix, Singular> {
    let gram = linalg::product(before.view(), before.t());
    let mut weights = linalg::product(before.view(), now.t());
    let foreign = tuning.ridge * before.rows() as f64 / before.cols() as f64;
    for signal in 0..now.rows() {
        let mut penalised = gram.clone();
        for row in 0..gram.rows() {
            let penalty = if row % now.rows() == signal { 1e-6 } else { foreign };
            penalised[(row, row)] += penalty * gram[(row, row)] + LEAST_VARIANCE * before.cols() as f64;
        }
        let factor = linalg::cholesky(penalised)?;
        linalg::solve_lower(&factor, weights.view_mut().subcols_mut(signal, 1));
        linalg::solve_lower_transposed(&factor, weights.view_mut().subcols_mut(signal, 1));
    }
    Ok(weights)
}

/// About zero, with each variance raised by the share `shrinkage`.
fn covariance(samples: &Matrix, kept: &[usize], shrinkage: f64) -> Matrix {
    let selected = samples.select_cols(kept);
    let mut covariance = linalg::product(selected.view(), selected.t());
    covariance.scale(1.0 / kept.len() as f64);
    for signal in 0..samples.rows() {
        let least = LEAST_SHARE_OF_VARIANCE * mean(samples.row(signal).map(|value| value * value));
        covariance[(signal, signal)] =
            (1.0 + shrinkage) * covariance[(signal, signal)].max(least) + LEAST_VARIANCE;
    }
    covariance
}

fn whitener(covariance: Matrix) -> Result<Matrix, Singular> {
    let inverse = linalg::invert_lower(&linalg::cholesky(covariance)?);
    let size = inverse.rows();
    Ok(Matrix::from_fn(size, size, |row, col| if row <= col { inverse[(col, row)] } else { 0.0 }))
}
