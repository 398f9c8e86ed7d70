//! What a request for a model's next version may say.

use plumbline_core::{FaultSource, FixedLimit, Hyperparameters, Kernel, Method, Settings, StatedNoise, Test};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"name": "pump", "dataset": "pump"}))]
pub struct TrainingRequest {
    pub name: String,
    /// Needed unless it is inherited.
    #[schema(nullable = false)]
    pub dataset: Option<String>,
    /// With `true`, fields that are left out take the active version's values.
    pub inherit: Option<bool>,
    pub method: Option<Method>,
    /// The share of good runs that may be rejected. Default: 0.01.
    pub alpha: Option<f64>,
    /// A part left out is 0. Default: estimated.
    pub noise: Option<StatedNoise>,
    /// For `chi2`: skips the fit.
    pub hyperparameters: Option<Hyperparameters>,
    /// For `auto`: how many past changes the model sees. Default: chosen.
    pub lags: Option<usize>,
    /// For `auto`: how many samples a step spans. Default, and for 0: chosen.
    pub stride: Option<usize>,
    /// For `auto`: whether the model sees the time since the run began. Default: chosen.
    pub clock: Option<bool>,
    /// For `auto`: cuts runs into windows of this many samples. Default, and for 0: only with fewer than 3 runs.
    pub window: Option<usize>,
    /// For `auto`: prior knowledge of the dynamics.
    pub kernel: Option<Kernel>,
    /// For `auto`: the input or condition that holds the shaft's speed, in rpm unless its unit says otherwise. Vibration is
    /// then judged in orders. Default, and if empty: none.
    #[schema(example = "rpm")]
    pub speed: Option<String>,
    /// For `auto`: known faults to look for and name.
    pub faults: Option<Vec<FaultRequest>>,
    /// Fixed limits, which fail a run whatever its p-value.
    pub limits: Option<Vec<FixedLimit>>,
    /// The ids of runs to leave out.
    pub exclude: Option<Vec<String>>,
    /// The ids of runs that are known to be good, and that screening must keep.
    pub include: Option<Vec<String>>,
    /// A dataset of bad runs that is never learnt from. A version that passes one which the active version catches
    /// is not activated by itself.
    #[schema(example = "pump-rejects")]
    pub challenge: Option<String>,
    /// For `auto`: tests to switch off.
    pub skip_tests: Option<Vec<Test>>,
    /// For `auto`: tests to switch on where training would not choose them.
    pub force_tests: Option<Vec<Test>>,
    /// Whether this version becomes the one that scores, once ready. Default: true.
    pub activate: Option<bool>,
}

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct FaultRequest {
    #[schema(example = "worn-seal")]
    pub name: String,
    /// A few runs that have this fault.
    pub dataset: String,
}

impl From<&FaultSource> for FaultRequest {
    fn from(fault: &FaultSource) -> Self {
        Self { name: fault.name.clone(), dataset: fault.dataset.clone() }
    }
}

impl TrainingRequest {
    pub(super) fn settings(&self) -> Settings {
        Settings {
            method: self.method.unwrap_or_default(),
            noise: self.noise.clone(),
            hyperparameters: self.hyperparameters,
            lags: self.lags,
            stride: self.stride.filter(|&stride| stride > 0),
            clock: self.clock,
            window: self.window.filter(|&window| window > 0),
            kernel: self.kernel.clone(),
            skip_tests: self.skip_tests.clone().unwrap_or_default(),
            force_tests: self.force_tests.clone().unwrap_or_default(),
            speed: self.speed.clone().filter(|name| !name.is_empty()),
        }
    }
}
