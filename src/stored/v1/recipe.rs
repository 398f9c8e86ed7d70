//! What a version was asked to be.

use serde::{Deserialize, Serialize};

use super::common::{Hyperparameters, KernelSettings, KernelType, Layout, Noise};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recipe {
    pub dataset: String,
    pub layout: Layout,
    pub settings: Settings,
    pub alpha: f64,
    pub activate: bool,
    pub faults: Vec<FaultSource>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FaultSource {
    pub name: String,
    pub dataset: String,
    pub layout: Layout,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub method: Method,
    pub noise: Option<Noise>,
    pub hyperparameters: Option<Hyperparameters>,
    pub lags: Option<usize>,
    pub stride: Option<usize>,
    pub clock: Option<bool>,
    pub window: Option<usize>,
    pub kernel: Option<Kernel>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    Auto,
    Chi2,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub enum Kernel {
    Type(KernelType),
    Settings(KernelSettings),
}
