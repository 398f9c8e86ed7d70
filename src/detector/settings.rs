//! What a user may choose about a model.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::error::{Error, Result};
use super::noise::{Noise, StatedNoise};
use super::run::Signals;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    /// The paper's test, exactly.
    #[default]
    Chi2,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::Chi2 => "chi2",
        }
    }
}

/// The kernel σf² exp(−‖x − x'‖² / 2ℓ²), in the channels' units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Hyperparameters {
    /// σf
    #[schema(example = 0.6)]
    pub signal_std: f64,
    /// ℓ
    #[schema(example = 2.5)]
    pub length_scale: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Settings {
    pub method: Method,
    pub noise: Option<StatedNoise>,
    pub hyperparameters: Option<Hyperparameters>,
}

impl Settings {
    /// Everything that can be checked without the samples.
    pub fn check(&self, signals: &Signals) -> Result<()> {
        if let Some(noise) = &self.noise {
            Noise::none(signals.channels.len()).overridden(noise)?;
        }
        if let Some(Hyperparameters { signal_std, length_scale }) = self.hyperparameters {
            for (name, value) in [("signal_std", signal_std), ("length_scale", length_scale)] {
                if !(1e-100..=1e100).contains(&value) {
                    return Err(Error::InvalidSetting(format!(
                        "`hyperparameters.{name}` is {value:e}; it must be positive, from 1e-100 to 1e100"
                    )));
                }
            }
        }
        Ok(())
    }
}
