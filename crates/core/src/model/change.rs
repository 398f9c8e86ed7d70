//! A smooth change of the dynamics, δ(x), that can be applied to any state.

use plumbline_runs::{Matrix, Result};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use super::reference::Reference;
use crate::gp::SmoothBasis;
use crate::numeric::linalg::{product, ridge_weights};
use crate::numeric::{Algebra, dot, mean};
use crate::types::{SmoothTuning, Steps};

/// The size of an unknown change, as a share of a channel's usual movement in a step.
const UNKNOWN_SIZE: f64 = 0.1;
const UNKNOWN_DRAWS: usize = 6;
/// The size of the nonlinear part among the functions that a change is fitted with. The others add up to about 1.
const NONLINEAR_WEIGHT: f64 = 2.0;
/// An unknown change also makes the nonlinear part about this much stronger or weaker.
const UNKNOWN_NONLINEAR: f64 = 0.3;

/// A stored `Change` has one weight for each of these functions, so they never change.
const SMOOTH_FUNCTIONS: SmoothTuning = SmoothTuning { straight_variance: 0.5 };

/// Most faults change a physical parameter, so besides smooth functions δ holds a multiple of the
/// dynamics' own nonlinear part.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Change {
    /// channels × functions of `ChangeSpace`, in the channels' units.
    pub(crate) smooth: Matrix,
    /// For each channel.
    pub(crate) nonlinear: Vec<f64>,
}

/// The signals in units of their spread in training, and smooth functions of them.
pub struct ChangeSpace {
    centres: Vec<f64>,
    scales: Vec<f64>,
    smooth: SmoothBasis,
    /// For each channel, the plane that is closest to its changes over a step: slopes, and the mean.
    planes: Vec<(Vec<f64>, f64)>,
}

impl ChangeSpace {
    pub fn of(reference: &Reference, stride: usize) -> Result<Self> {
        let cloud = &reference.cloud;
        let centres: Vec<f64> = (0..cloud.rows()).map(|row| mean(cloud.row(row))).collect();
        let spread = |row: usize| mean(cloud.row(row).map(|value| (value - centres[row]).powi(2))).sqrt();
        let scales: Vec<f64> =
            (0..cloud.rows()).map(|row| spread(row).max(1e-9 * centres[row].abs()).max(1e-100)).collect();
        let points = standardised(cloud, &centres, &scales);
        let plane = |channel: usize| {
            let changes: Vec<f64> =
                reference.changes.row(channel).map(|change| stride as f64 * change).collect();
            Ok((ridge_weights(&points, &changes, 1e-6)?, mean(changes)))
        };
        Ok(Self {
            smooth: SmoothBasis::fit(&points, &SMOOTH_FUNCTIONS)?,
            planes: (0..reference.changes.rows()).map(plane).collect::<Result<_>>()?,
            centres,
            scales,
        })
    }

    /// `points` is signals × count.
    pub fn standardised(&self, points: &Matrix) -> Matrix {
        standardised(points, &self.centres, &self.scales)
    }

    /// δ at some points, given the model's predictions there: channels × count.
    pub fn apply(&self, change: &Change, points: &Matrix, predicted: &Matrix) -> Matrix {
        let points = self.standardised(points);
        let mut sum = self.nonlinear_parts(&points, predicted);
        sum.scale_rows(&change.nonlinear);
        sum.add(&product(change.smooth.view(), self.smooth.values(&points).view()));
        sum
    }

    fn nonlinear_parts(&self, standardised: &Matrix, predicted: &Matrix) -> Matrix {
        Matrix::from_fn(predicted.rows(), predicted.cols(), |channel, point| {
            let (slopes, offset) = &self.planes[channel];
            predicted[(channel, point)] - offset - dot(slopes, standardised.col(point))
        })
    }

    /// The change that explains the residuals of some steps, which start at `points`.
    pub fn fit(&self, points: &Matrix, steps: &Steps) -> Result<Change> {
        let points = self.standardised(points);
        let (smooth, parts) = (self.smooth.values(&points), self.nonlinear_parts(&points, &steps.predicted));
        let (mut weights, mut nonlinear) = (Matrix::zeros(smooth.rows(), 0), Vec::new());
        for channel in 0..steps.z.rows() {
            let scale =
                NONLINEAR_WEIGHT / mean(parts.row(channel).map(|part| part * part)).sqrt().max(1e-100);
            let function = |row: usize, step: usize| {
                if row == 0 { scale * parts[(channel, step)] } else { smooth[(row - 1, step)] }
            };
            let residuals: Vec<f64> = (0..steps.count()).map(|step| steps.residual(channel, step)).collect();
            let fitted =
                shrunk_weights(&Matrix::from_fn(1 + smooth.rows(), steps.count(), function), &residuals)?;
            nonlinear.push(scale * fitted[0]);
            weights.push_col(fitted[1..].iter().copied());
        }
        Ok(Change { smooth: weights.transposed(), nonlinear })
    }

    /// A few changes from a smooth prior, the same each time.
    pub fn unknown_changes(&self, reference: &Reference, stride: usize) -> Vec<Change> {
        let changes = &reference.changes;
        let size = |channel: usize| {
            UNKNOWN_SIZE * stride as f64 * mean(changes.row(channel).map(|change| change * change)).sqrt()
        };
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let mut normal = || random.sample::<f64, _>(StandardNormal);
        let draw = |_| Change {
            smooth: Matrix::from_fn(changes.rows(), self.smooth.count(), |channel, _| {
                size(channel) * normal()
            }),
            nonlinear: (0..changes.rows()).map(|_| UNKNOWN_NONLINEAR * normal()).collect(),
        };
        (0..UNKNOWN_DRAWS).map(draw).collect()
    }
}

fn standardised(points: &Matrix, centres: &[f64], scales: &[f64]) -> Matrix {
    Matrix::from_fn(points.rows(), points.cols(), |row, col| {
        ((points[(row, col)] - centres[row]) / scales[row]).clamp(-1e4, 1e4)
    })
}

/// Least squares, with the ridge that goes with the share of the targets which a first, mild fit explains.
fn shrunk_weights(functions: &Matrix, targets: &[f64]) -> Result<Vec<f64>> {
    let count = targets.len() as f64;
    let first = ridge_weights(functions, targets, 1.0 / count)?;
    let left = mean(
        targets.iter().enumerate().map(|(step, target)| (dot(&first, functions.col(step)) - target).powi(2)),
    );
    let explained = mean(targets.iter().map(|target| target * target)) - left;
    let prior_variance = explained / (1.0 + NONLINEAR_WEIGHT.powi(2));
    Ok(ridge_weights(functions, targets, (left / prior_variance.max(1e-300)).clamp(1e-3, 1e3) / count)?)
}
