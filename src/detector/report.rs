//! What training found.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::auto::{AutoReport, ChannelKernels};
use super::noise::StatedNoise;
use super::settings::Hyperparameters;
use crate::warning::Warning;

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
#[schema(as = FittedHyperparameters)]
pub enum Fitted {
    Shared(Hyperparameters),
    PerChannel(ChannelKernels),
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = TrainingReport)]
pub struct Report {
    pub hyperparameters: Fitted,
    /// The channels' summed log marginal likelihood, constants included.
    pub log_likelihood: f64,
    /// What a run is scored with unless it brings its own.
    pub noise: StatedNoise,
    pub noise_estimated: bool,
    /// The variance added to each channel's noise to keep the computation safe. Mostly 0.
    pub jitter: Vec<f64>,
    pub runs: usize,
    /// The steps learnt from.
    pub transitions: usize,
    /// Only for the method `auto`.
    #[serde(flatten)]
    pub auto: Option<AutoReport>,
    pub warnings: Vec<Warning>,
}
