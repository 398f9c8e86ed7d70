//! Parts that several kinds share.

use serde::{Deserialize, Serialize};

use crate::detector::v1::Signals;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Warning {
    pub code: String,
    pub message: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layout {
    pub signals: Signals,
    pub dt: Option<f64>,
    pub units: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Noise {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub process: Option<Covariance>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub observation: Option<Covariance>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub enum Covariance {
    Scalar(f64),
    PerChannel(Vec<f64>),
    Full(Vec<Vec<f64>>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hyperparameters {
    pub signal_std: f64,
    pub length_scale: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum KernelType {
    SquaredExponential,
    Matern52,
    Linear,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KernelSettings {
    pub r#type: KernelType,
    pub angles: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period: Option<f64>,
}
