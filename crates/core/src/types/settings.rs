//! What a user may choose about a model.

use plumbline_runs::{Error, Result, Signals, name_list};
use serde::{Deserialize, Serialize};

use super::noise::{Noise, StatedNoise};
use super::test::Test;
use crate::numeric::kernel::Shape;

/// The fit of the kernels grows with the cube of this.
const MAX_FEATURES: usize = 640;

/// How a model is trained, and how it turns a run into a p-value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum Method {
    /// For real machines: calibrated on held-out runs, and needs no settings.
    #[default]
    Auto,
    /// The paper's test, exactly.
    Chi2,
}

impl Method {
    /// The name that the API uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Chi2 => "chi2",
        }
    }
}

/// The kernel σf² exp(−‖x − x'‖² / 2ℓ²), in the channels' units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct Hyperparameters {
    /// σf
    #[cfg_attr(feature = "openapi", schema(example = 0.6))]
    pub signal_std: f64,
    /// ℓ
    #[cfg_attr(feature = "openapi", schema(example = 2.5))]
    pub length_scale: f64,
}

/// The family of functions that the dynamics are taken to come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum KernelType {
    /// Smooth dynamics.
    #[default]
    #[serde(alias = "rbf")]
    SquaredExponential,
    /// Dynamics with kinks, such as dry friction or an end stop.
    #[serde(alias = "matern")]
    Matern52,
    /// Only the linear part.
    Linear,
}

/// A type of kernel, together with the signals that are angles.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
#[cfg_attr(feature = "openapi", schema(example = json!({"type": "matern52", "angles": ["shaft"], "period": 360})))]
pub struct KernelSettings {
    /// The family of the kernel. Default: `squared_exponential`.
    #[serde(default)]
    pub r#type: KernelType,
    /// Channels or inputs that come round again after `period`.
    #[serde(default)]
    pub angles: Vec<String>,
    /// A full turn. Default: 2π.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period: Option<f64>,
}

/// The kernel of the method `auto`: the name of a type, or an object that can also declare angles.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(
    untagged,
    expecting = "expected `squared_exponential`, `matern52` or `linear`, or an object with no other fields than `type`, `angles` and `period`"
)]
pub enum Kernel {
    /// A type of kernel, with no signal taken as an angle.
    Type(KernelType),
    /// A type of kernel, and the signals that are angles.
    Settings(KernelSettings),
}

impl KernelSettings {
    pub(crate) fn shape(&self) -> Option<Shape> {
        match self.r#type {
            KernelType::SquaredExponential => Some(Shape::SquaredExponential),
            KernelType::Matern52 => Some(Shape::Matern52),
            KernelType::Linear => None,
        }
    }

    pub(crate) fn period_of(&self, signal: &String) -> Option<f64> {
        self.angles.contains(signal).then(|| self.period.unwrap_or(std::f64::consts::TAU))
    }
}

/// What a user may choose about a model. Training chooses what is left as `None`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// How the model is trained, and how it turns a run into a p-value.
    pub method: Method,
    /// The covariances of the noise, if they are known.
    pub noise: Option<StatedNoise>,
    /// For `chi2`: the kernel's σf and ℓ, which are then not fitted.
    pub hyperparameters: Option<Hyperparameters>,
    /// For `auto`: how many past changes the model sees.
    pub lags: Option<usize>,
    /// For `auto`: how many samples a step spans.
    pub stride: Option<usize>,
    /// For `auto`: whether the model sees the time since the run began.
    pub clock: Option<bool>,
    /// For `auto`: the length, in samples, of the windows that long runs are cut into.
    pub window: Option<usize>,
    /// For `auto`: the type of kernel, and the signals that are angles.
    pub kernel: Option<Kernel>,
    /// For `auto`: tests to switch off.
    #[serde(default)]
    pub skip_tests: Vec<Test>,
    /// For `auto`: tests to switch on where training would not choose them.
    #[serde(default)]
    pub force_tests: Vec<Test>,
    /// For `auto`: the signal or condition that holds the shaft's speed.
    #[serde(default)]
    pub speed: Option<String>,
}

impl Settings {
    /// Everything that can be checked without the samples.
    pub(crate) fn check(&self, signals: &Signals) -> Result<()> {
        let noise = self.stated_noise(signals)?;
        match self.method {
            Method::Chi2 => self.check_chi2(),
            Method::Auto => self.check_auto(signals, noise),
        }
    }

    pub(crate) fn skips(&self, test: Test) -> bool {
        self.skip_tests.contains(&test)
    }

    pub(crate) fn forces(&self, test: Test) -> bool {
        self.force_tests.contains(&test)
    }

    pub(crate) fn stated_noise(&self, signals: &Signals) -> Result<Option<Noise>> {
        self.noise.as_ref().map(|noise| Noise::none(signals.channels.len()).overridden(noise)).transpose()
    }

    pub(crate) fn kernel_settings(&self) -> KernelSettings {
        match &self.kernel {
            None => KernelSettings::default(),
            Some(Kernel::Type(r#type)) => KernelSettings { r#type: *r#type, ..KernelSettings::default() },
            Some(Kernel::Settings(settings)) => settings.clone(),
        }
    }

    fn check_chi2(&self) -> Result<()> {
        let of_auto = [
            ("lags", self.lags.is_some_and(|lags| lags != 0)),
            ("stride", self.stride.is_some_and(|stride| stride != 1)),
            ("clock", self.clock == Some(true)),
            ("window", self.window.is_some()),
            ("kernel", self.kernel.is_some()),
            ("skip_tests", !self.skip_tests.is_empty()),
            ("force_tests", !self.force_tests.is_empty()),
            ("speed", self.speed.is_some()),
        ];
        if let Some((name, _)) = of_auto.iter().find(|(_, is_set)| *is_set) {
            return invalid(format!("`{name}` belongs to the method `auto`; leave it out with `chi2`"));
        }
        let given = self.hyperparameters.iter();
        for (name, value) in
            given.flat_map(|given| [("signal_std", given.signal_std), ("length_scale", given.length_scale)])
        {
            if !(1e-100..=1e100).contains(&value) {
                return invalid(format!(
                    "`hyperparameters.{name}` is {value:e}; it must be positive, from 1e-100 to 1e100"
                ));
            }
        }
        Ok(())
    }

    fn check_auto(&self, signals: &Signals, noise: Option<Noise>) -> Result<()> {
        if self.hyperparameters.is_some() {
            return invalid(
                "`hyperparameters` belongs to the method `chi2`; set `method`, or leave it out".into(),
            );
        }
        let most_lags =
            (MAX_FEATURES / (signals.channels.len() + signals.inputs.len())).saturating_sub(2).min(64);
        let limits = [
            ("lags", self.lags, 0, most_lags),
            ("stride", self.stride, 1, 1_000_000),
            ("window", self.window, 4, 1_000_000_000),
        ];
        for (name, value, least, most) in limits {
            if let Some(value) = value.filter(|value| !(least..=most).contains(value)) {
                return invalid(format!("`{name}` is {value}; here it must be from {least} to {most}"));
            }
        }
        if let Some(noise) = noise {
            noise.check_lags(self.lags.unwrap_or(0))?;
            if self.stride.is_some_and(|stride| stride > 1) {
                return invalid(
                    "`noise` describes single samples, so `stride` must be 1; leave one of them out".into(),
                );
            }
        }
        if let Some(test) = self.skip_tests.iter().find(|test| self.forces(**test)).map(|test| test.name()) {
            return invalid(format!(
                "`{test}` is in both `skip_tests` and `force_tests`; leave it out of one"
            ));
        }
        let kernel = self.kernel_settings();
        let names = || signals.channels.iter().chain(&signals.inputs);
        if let Some(unknown) = kernel.angles.iter().find(|angle| !names().any(|name| name == *angle)) {
            return invalid(format!(
                "`kernel.angles` names {unknown:.200?}, but the signals are {}",
                name_list(names())
            ));
        }
        match kernel.period.filter(|period| !(1e-100..=1e100).contains(period)) {
            Some(period) => {
                invalid(format!("`kernel.period` is {period:e}; it must be a full turn, such as 360"))
            }
            None => Ok(()),
        }
    }
}

fn invalid(message: String) -> Result<()> {
    Err(Error::invalid_field(message))
}
