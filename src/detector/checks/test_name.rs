//! The names under which scores report checks. They follow from the list, and so does their schema.

use std::borrow::Cow;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use utoipa::openapi::schema::Schema;
use utoipa::openapi::{ObjectBuilder, RefOr, Type};
use utoipa::{PartialSchema, ToSchema};

use super::check::{Check, Description};
use super::dynamics::SmoothChange;
use super::energy::Energy;
use super::list::descriptions;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Test(&'static str);

impl Test {
    pub fn of(description: &Description) -> Self {
        Self(description.test)
    }

    pub fn energy() -> Self {
        Self::of(&Energy::description())
    }

    pub fn dynamics() -> Self {
        Self::of(&SmoothChange::description())
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().into_iter().find(|test| test.0 == name)
    }

    pub fn name(self) -> &'static str {
        self.0
    }

    /// Follows a signal's name in an alarm.
    pub fn live_symptom(self) -> &'static str {
        let mut own = descriptions().filter(|description| description.test == self.0);
        own.find_map(|description| description.live).map_or("moves unlike in good runs", |live| live.symptom)
    }

    pub fn all() -> Vec<Self> {
        let mut tests = Vec::new();
        for test in descriptions().map(|description| Self::of(&description)) {
            if !tests.contains(&test) {
                tests.push(test);
            }
        }
        tests
    }
}

impl<'de> Deserialize<'de> for Test {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        Self::named(&name).ok_or_else(|| {
            let names: Vec<&str> = Self::all().into_iter().map(Self::name).collect();
            D::Error::custom(format!("there is no test {name:.100?}; the tests are {}", names.join(", ")))
        })
    }
}

impl PartialSchema for Test {
    fn schema() -> RefOr<Schema> {
        let names = Self::all().into_iter().map(Self::name);
        ObjectBuilder::new().schema_type(Type::String).enum_values(Some(names)).into()
    }
}

impl ToSchema for Test {
    fn name() -> Cow<'static, str> {
        "TestName".into()
    }
}
