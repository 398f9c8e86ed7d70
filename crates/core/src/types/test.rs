//! The names under which scores report checks.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use strum::{EnumString, IntoStaticStr, VariantArray};

/// A test of a run. Several checks may report under one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, EnumString, IntoStaticStr, VariantArray)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema), schema(as = TestName))]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[allow(missing_docs, reason = "docs/method.md explains each test")]
pub enum Test {
    Energy,
    Dynamics,
    Burst,
    Range,
    Profile,
    Level,
    Spectrum,
    Shape,
    Duration,
    Frozen,
    Constant,
    Fault,
    Timing,
    Modes,
    Local,
    Bump,
    Parameters,
    Lines,
    Modulation,
    Impacts,
}

impl Test {
    /// Those for channels that vibrate.
    pub(crate) const OF_VIBRATION: [Self; 3] = [Self::Lines, Self::Modulation, Self::Impacts];

    /// As the API spells it.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

impl<'de> Deserialize<'de> for Test {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        name.parse().map_err(|_| {
            let names: Vec<&str> = Self::VARIANTS.iter().map(|test| test.name()).collect();
            D::Error::custom(format!("there is no test {name:.100?}; the tests are {}", names.join(", ")))
        })
    }
}
