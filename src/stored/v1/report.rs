//! What training found.

use serde::{Deserialize, Serialize};

use super::common::{Hyperparameters, KernelSettings, Noise, Warning};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Report {
    pub hyperparameters: Fitted,
    pub log_likelihood: f64,
    pub noise: Noise,
    pub noise_estimated: bool,
    pub jitter: Vec<f64>,
    pub runs: usize,
    pub transitions: usize,
    #[serde(flatten)]
    pub auto: Option<AutoReport>,
    pub warnings: Vec<Warning>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub enum Fitted {
    Shared(Hyperparameters),
    PerChannel(ChannelKernels),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ChannelKernels {
    pub features: Vec<String>,
    pub channels: Vec<ChannelKernel>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ChannelKernel {
    pub name: String,
    pub signal_std: f64,
    pub linear_std: f64,
    pub length_scales: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AutoReport {
    pub lags: usize,
    pub stride: usize,
    pub clock: bool,
    pub window: usize,
    pub kernel: KernelSettings,
    pub calibration_runs: usize,
    pub smallest_alpha: f64,
    pub suspect_runs: Vec<SuspectRun>,
    pub channel_fit: Vec<ChannelFit>,
    pub held_out_p_values: Vec<f64>,
    pub faults: Vec<FaultFit>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SuspectRun {
    pub id: String,
    pub p_value: f64,
    pub test: String,
    pub channel: String,
    pub excluded: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ChannelFit {
    pub name: String,
    pub rms_error: f64,
    pub r_squared: f64,
    pub mean_z_squared: f64,
    pub basis_functions: usize,
    pub noise_varies: bool,
    pub repeats: bool,
    pub constant: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FaultFit {
    pub name: String,
    pub runs: usize,
    pub separation: f64,
}
