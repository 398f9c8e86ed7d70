//! Process and observation noise: as the user states it, and as checked matrices.

use plumbline_runs::{Error, ErrorCode, Matrix, Result};
use serde::{Deserialize, Serialize};

use crate::numeric::Algebra;
use crate::numeric::linalg::cholesky;

/// One variance, one variance a channel, or a covariance matrix, in the channels' units squared.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(
    untagged,
    expecting = "expected a variance, a list with one variance a channel, or a covariance matrix"
)]
pub enum Covariance {
    /// The same variance for every channel, with no correlation.
    Scalar(f64),
    /// One variance for each channel, with no correlation.
    PerChannel(Vec<f64>),
    /// A symmetric, positive semi-definite matrix with a row and a column for each channel.
    Full(Vec<Vec<f64>>),
}

/// The covariances of the noise, for a user who knows them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
#[cfg_attr(feature = "openapi", schema(as = Noise, example = json!({"process": 0.0004, "observation": [0.0001, 0.0004]})))]
pub struct StatedNoise {
    /// What disturbs the machine itself over one sample.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub process: Option<Covariance>,
    /// What the sensors add.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub observation: Option<Covariance>,
}

/// Σw and Σv: symmetric and positive semi-definite.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Noise {
    pub process: Matrix,
    pub observation: Matrix,
}

impl Noise {
    pub fn none(channels: usize) -> Self {
        Self::of_process(&vec![0.0; channels])
    }

    pub fn of_process(variances: &[f64]) -> Self {
        Self { process: diagonal(variances), observation: Matrix::zeros(variances.len(), variances.len()) }
    }

    /// This noise with the parts that `stated` names replaced.
    pub fn overridden(&self, stated: &StatedNoise) -> Result<Self> {
        let part = |name: &str, stated: &Option<Covariance>, current: &Matrix| match stated {
            None => Ok(current.clone()),
            Some(covariance) => checked(covariance, current.rows())
                .map_err(|cause| Error::new(ErrorCode::InvalidNoise, format!("`noise.{name}` {cause}"))),
        };
        Ok(Self {
            process: part("process", &stated.process, &self.process)?,
            observation: part("observation", &stated.observation, &self.observation)?,
        })
    }

    pub fn scaled(mut self, factor: f64) -> Self {
        self.process.scale(factor);
        self.observation.scale(factor);
        self
    }

    pub fn channels(&self) -> usize {
        self.process.rows()
    }

    /// The variance of a channel's change over one step when the machine is at rest.
    pub fn step_variance(&self, channel: usize) -> f64 {
        self.process[(channel, channel)] + 2.0 * self.observation[(channel, channel)]
    }

    pub fn has_observation_noise(&self) -> bool {
        self.observation.data().iter().any(|&value| value != 0.0)
    }

    /// Whether one channel's residuals say anything about another's.
    pub fn couples_channels(&self) -> bool {
        self.has_observation_noise() || !is_diagonal(&self.process)
    }

    pub fn of_channels(&self, channels: &[usize]) -> Self {
        let part = |matrix: &Matrix| {
            Matrix::from_fn(channels.len(), channels.len(), |i, j| matrix[(channels[i], channels[j])])
        };
        Self { process: part(&self.process), observation: part(&self.observation) }
    }

    /// Whether any channel is noisier than in `other`.
    pub fn exceeds(&self, other: &Self) -> bool {
        (0..self.channels()).any(|channel| self.step_variance(channel) > 1.01 * other.step_variance(channel))
    }

    /// The residual covariance follows sensor noise through the present sample only.
    pub fn check_lags(&self, lags: usize) -> Result<()> {
        if lags > 0 && self.has_observation_noise() {
            return Err(Error::new(
                ErrorCode::InvalidNoise,
                "`noise.observation` needs a model with `lags` 0; leave one of them out",
            ));
        }
        Ok(())
    }

    /// The form for a report: one variance a channel where that says it all.
    pub fn as_stated(&self) -> StatedNoise {
        let part = |matrix: &Matrix| {
            let channels = 0..matrix.rows();
            Some(if is_diagonal(matrix) {
                Covariance::PerChannel(channels.map(|i| matrix[(i, i)]).collect())
            } else {
                Covariance::Full(channels.map(|i| matrix.col(i).to_vec()).collect())
            })
        };
        StatedNoise { process: part(&self.process), observation: part(&self.observation) }
    }
}

fn diagonal(values: &[f64]) -> Matrix {
    Matrix::from_fn(values.len(), values.len(), |i, j| if i == j { values[i] } else { 0.0 })
}

fn is_diagonal(matrix: &Matrix) -> bool {
    (0..matrix.cols()).all(|col| matrix.col(col)[..col].iter().all(|&value| value == 0.0))
}

fn checked(covariance: &Covariance, channels: usize) -> Result<Matrix, String> {
    let matrix = match covariance {
        Covariance::Scalar(variance) => diagonal(&vec![*variance; channels]),
        Covariance::PerChannel(variances) if variances.len() == channels => diagonal(variances),
        Covariance::PerChannel(variances) => {
            return Err(format!("has {} variances, but there are {channels} channels", variances.len()));
        }
        Covariance::Full(rows) if rows.len() == channels && rows.iter().all(|r| r.len() == channels) => {
            Matrix::from_fn(channels, channels, |i, j| rows[i][j])
        }
        Covariance::Full(_) => {
            return Err(format!(
                "must be a {channels} × {channels} matrix, with a row and a column for each channel"
            ));
        }
    };
    if let Some(bad) = (0..channels).map(|i| matrix[(i, i)]).find(|v| !(0.0..1e200).contains(v)) {
        return Err(format!("holds the variance {bad:e}; a variance cannot be negative or above 1e200"));
    }
    if !matches!(covariance, Covariance::Full(_)) {
        return Ok(matrix);
    }

    // Judged as correlations, so that a channel in small units counts as much as the others.
    let scale = |i: usize| matrix[(i, i)].sqrt().max(1e-150);
    let mut correlation = Matrix::from_fn(channels, channels, |i, j| matrix[(i, j)] / (scale(i) * scale(j)));
    for (i, j) in (0..channels).flat_map(|i| (0..i).map(move |j| (i, j))) {
        if (correlation[(i, j)] - correlation[(j, i)]).abs() > 1e-9 {
            return Err(format!("is not symmetric: entry [{i}][{j}] differs from [{j}][{i}]"));
        }
    }
    correlation.add_to_diagonal(1e-10);
    match cholesky(correlation) {
        Ok(_) => Ok(Matrix::from_fn(channels, channels, |i, j| matrix[(i.max(j), i.min(j))])),
        Err(_) => {
            Err("is not positive semi-definite: its covariances are too large for its variances".into())
        }
    }
}
