//! The numbers that describe one window of a log.

use plumbline_runs::Matrix;
use serde::{Deserialize, Serialize};

/// What is measured of each signal.
#[derive(Clone, Copy, PartialEq)]
pub enum StatisticKind {
    /// The mean deviation from its reference.
    Level,
    /// The mean squared innovation.
    Scatter,
    /// The mean distance from what the other signals imply.
    Relation,
    /// For how many samples the reading has not changed.
    Repeats,
    /// A squared Mahalanobis length of all innovations, in the first signal's place.
    JointScatter,
    /// A Mahalanobis length of all levels, in the first signal's place.
    JointLevel,
}

pub const KINDS: usize = 6;

/// signals × kinds
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Statistics(pub Matrix);

impl Statistics {
    pub fn zeros(signals: usize) -> Self {
        Self(Matrix::zeros(signals, KINDS))
    }

    pub fn of(&self, kind: StatisticKind) -> &[f64] {
        self.0.col(kind as usize)
    }

    pub fn of_mut(&mut self, kind: StatisticKind) -> &mut [f64] {
        self.0.col_mut(kind as usize)
    }

    /// Keeps the larger in size of each pair.
    pub fn widen(&mut self, other: &Self) {
        for (extreme, other) in self.0.data_mut().iter_mut().zip(other.0.data()) {
            *extreme = extreme.max(other.abs());
        }
    }

    /// Each in multiples of its `usual` extreme. Where that is 0, it is not watched.
    pub fn ratios(&self, usual: &Self) -> Self {
        let mut ratios = self.clone();
        for (ratio, &usual) in ratios.0.data_mut().iter_mut().zip(usual.0.data()) {
            *ratio = if usual > 0.0 { ratio.abs() / usual } else { 0.0 };
        }
        ratios
    }

    pub fn largest(&self) -> f64 {
        self.0.data().iter().copied().fold(0.0, f64::max)
    }
}
