//! Per-step diagnostics, shared by both methods.

use std::ops::Range;

use plumbline_runs::{Error, ErrorCode, GriddedRun, Matrix, Result};
use serde::{Deserialize, Serialize};

use super::tuning::GapTuning;
use crate::numeric::{Algebra, squared_norm, tail};

/// Every matrix is channels × steps, in the user's units except `z`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Steps {
    /// Where on the run's grid each step starts.
    pub ticks: Vec<usize>,
    /// How many grid points a step spans.
    pub stride: usize,
    /// The measured change over each step.
    pub observed: Matrix,
    /// The change that the model expected.
    pub predicted: Matrix,
    /// The variance of the prediction that comes from the model's own uncertainty.
    pub gp_variance: Matrix,
    /// The variance of the residual that comes from process and sensor noise.
    pub noise_variance: Matrix,
    /// The whitened residuals, which are standard normal for a good run if the model is right.
    pub z: Matrix,
}

pub struct ChiSquared {
    pub statistic: f64,
    pub dof: usize,
    pub ln_p: f64,
}

impl Steps {
    pub(crate) fn new(ticks: Vec<usize>, stride: usize, observed: Matrix) -> Self {
        let zeros = || Matrix::zeros(observed.rows(), observed.cols());
        Self {
            ticks,
            stride,
            predicted: zeros(),
            gp_variance: zeros(),
            noise_variance: zeros(),
            z: zeros(),
            observed,
        }
    }

    /// An empty list of steps for so many channels.
    pub fn none(channels: usize, stride: usize) -> Self {
        Self::new(Vec::new(), stride, Matrix::zeros(channels, 0))
    }

    /// Appends one of `other`'s steps.
    pub(crate) fn push(&mut self, other: &Self, step: usize) {
        self.ticks.push(other.ticks[step]);
        let matrices = [
            &mut self.observed,
            &mut self.predicted,
            &mut self.gp_variance,
            &mut self.noise_variance,
            &mut self.z,
        ];
        for (matrix, other) in matrices.into_iter().zip([
            &other.observed,
            &other.predicted,
            &other.gp_variance,
            &other.noise_variance,
            &other.z,
        ]) {
            matrix.push_col(other.col(step).iter().copied());
        }
    }

    /// The number of steps, which is the number of columns in each matrix.
    pub fn count(&self) -> usize {
        self.ticks.len()
    }

    /// ‖z‖² over all steps and channels, and its tail: Eq. 25 of the paper.
    pub(crate) fn chi_squared(&self) -> ChiSquared {
        let (statistic, dof) = (squared_norm(self.z.data()), self.z.data().len());
        ChiSquared { statistic, dof, ln_p: tail::chi_squared(statistic, dof as f64) }
    }

    /// ‖z‖² of one channel.
    pub(crate) fn energy(&self, channel: usize) -> f64 {
        self.z.row(channel).map(|z| z * z).sum()
    }

    /// ‖z‖² of one step.
    pub fn surprise(&self, step: usize) -> f64 {
        self.z.col(step).iter().map(|z| z * z).sum()
    }

    /// The χ² tail probability of one step's ‖z‖², with no calibration.
    pub fn p_value(&self, step: usize) -> f64 {
        tail::chi_squared(self.surprise(step), self.z.rows() as f64).exp()
    }

    /// The observed change less the predicted one, in the channel's unit: Eq. 10 of the paper.
    pub fn residual(&self, channel: usize, step: usize) -> f64 {
        self.observed[(channel, step)] - self.predicted[(channel, step)]
    }

    /// Whether a step starts at the sample where the one before it ended.
    pub(crate) fn follows(&self, step: usize) -> bool {
        is_consecutive(&self.ticks, self.stride, step)
    }

    /// One row, going step by step and then channel by channel.
    pub(crate) fn residuals(&self, channels: Range<usize>, steps: Range<usize>) -> Matrix {
        let mut values = Vec::with_capacity(channels.len() * steps.len());
        for step in steps {
            values.extend(channels.clone().map(|channel| self.residual(channel, step)));
        }
        Matrix::from_columns(1, values.len(), values)
    }

    /// The inverse of `residuals`' order.
    pub(crate) fn set_z(&mut self, channels: Range<usize>, first_step: usize, values: &[f64]) {
        for (step, values) in (first_step..).zip(values.chunks_exact(channels.len())) {
            self.z.col_mut(step)[channels.clone()].copy_from_slice(values);
        }
    }

    pub(crate) fn is_finite(&self) -> bool {
        [&self.predicted, &self.gp_variance, &self.noise_variance].into_iter().all(Matrix::is_finite)
            && squared_norm(self.z.data()).is_finite()
    }
}

/// Whether a step starts where the one before it ends, given where each starts.
pub fn is_consecutive(starts: &[usize], stride: usize, step: usize) -> bool {
    step > 0 && starts[step] == starts[step - 1] + stride
}

/// Refuses a run that is too short, or of which gaps leave too little to vouch for.
pub fn require_enough(
    run: &GriddedRun,
    steps: usize,
    lags: usize,
    stride: usize,
    tuning: &GapTuning,
) -> Result<()> {
    if run.samples().saturating_sub(1) / stride <= lags {
        let (samples, needed) = (run.samples(), (lags + 1) * stride + 1);
        return Err(Error::new(
            ErrorCode::TooLittleData,
            format!("the run has {samples} samples, and this model needs at least {needed}"),
        ));
    }
    let gaps = run.ticks.windows(2).map(|pair| pair[1] - pair[0] - 1);
    let in_holes: usize = gaps.filter(|&gap| gap >= tuning.shortest_hole).sum();
    if in_holes > run.span() / tuning.samples_a_missing_one {
        return Err(Error::new(
            ErrorCode::TooLittleData,
            format!(
                "long gaps in the run's time stamps leave out {in_holes} of its {} samples, and at most a fifth may \
             be missing; record it again without dropouts",
                run.span()
            ),
        ));
    }
    let possible = ((run.span() - 1) / stride).saturating_sub(lags);
    if 2 * steps < possible {
        return Err(Error::new(
            ErrorCode::TooLittleData,
            format!(
                "gaps in the run's time stamps leave only {steps} of its {possible} steps, and at least half are \
             needed; record it again without dropouts"
            ),
        ));
    }
    Ok(())
}
