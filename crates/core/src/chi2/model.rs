//! A trained `chi2` model.

use plumbline_runs::Matrix;
use serde::{Deserialize, Serialize};

use super::fit::NOISE_FLOOR;
use crate::types::Noise;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Chi2Model {
    pub signal_variance: f64,
    pub length_scale: f64,
    /// Subtracted from every point, so that a large offset costs no digits.
    pub origin: Vec<f64>,
    /// The least and greatest value of each signal in training, less `origin`.
    pub extents: Vec<(f64, f64)>,
    /// rank × (channels + inputs), in length scales
    pub centres: Matrix,
    /// Times k(centres, x), it gives F̂(x), then the functions ψ(x), then for each channel and state
    /// coordinate the mean's terms weighted by the centres' coordinate, from which ∂F̂/∂x follows.
    pub readout: Matrix,
    /// functions × channels: the posterior covariance, Eq. 8 of the paper, is σf² (k(x, x') − Σ gain² ψ(x) ψ(x')).
    pub gains: Matrix,
    pub training_noise: Vec<f64>,
    pub noise: Noise,
}

impl Chi2Model {
    pub fn rank(&self) -> usize {
        self.centres.rows()
    }

    /// What must be added to a channel's noise variance to reach the floor.
    pub fn jitter(&self, noise: &Noise, channel: usize) -> f64 {
        let shortfall = NOISE_FLOOR * self.signal_variance - noise.step_variance(channel);
        // Noise that was fitted down to the floor may miss it by rounding.
        if shortfall > 1e-9 * noise.step_variance(channel) { shortfall } else { 0.0 }
    }
}
