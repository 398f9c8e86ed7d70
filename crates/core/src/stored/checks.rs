//! A model's check as it is stored: the name of its kind, what it has learnt, and how the model uses it.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::auto::WeightedCheck;
use crate::checks::{Parameters, Usage, Weight};
use crate::legacy::checks::restore;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredCheck {
    name: String,
    parameters: Parameters,
    usage: Usage,
    weight: Weight,
    live_weight: Option<Weight>,
    has_theory: bool,
}

impl Serialize for WeightedCheck {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { kind, ref check, usage, weight, live_weight, has_theory } = *self;
        let (name, parameters) = (kind.name.to_owned(), check.parameters());
        StoredCheck { name, parameters, usage, weight, live_weight, has_theory }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for WeightedCheck {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let StoredCheck { name, parameters, usage, weight, live_weight, has_theory } =
            StoredCheck::deserialize(deserializer)?;
        let (kind, check) = restore(&name, &parameters).map_err(D::Error::custom)?;
        Ok(Self { kind, check, usage, weight, live_weight, has_theory })
    }
}
