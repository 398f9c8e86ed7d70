//! The names of a machine's signals.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use crate::codes::ErrorCode;
use crate::error::{Error, Result};
use crate::text::check_text;

/// The names of a machine's signals. They are numbered channels first, then inputs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Signals {
    /// The measured signals, whose behaviour is modelled.
    pub channels: Vec<String>,
    /// The commanded signals, such as set points, which are taken as given.
    pub inputs: Vec<String>,
}

impl Signals {
    /// The names of all signals, channels first and then inputs.
    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.channels.iter().chain(&self.inputs)
    }

    /// The name of the signal with this number. Panics if there is none.
    pub fn name(&self, signal: usize) -> &str {
        signal
            .checked_sub(self.channels.len())
            .map_or_else(|| &self.channels[signal], |input| &self.inputs[input])
    }

    /// Refuses names that are empty or repeated, and the lack of any channel.
    pub fn check(&self) -> Result<()> {
        if self.channels.is_empty() {
            return Err(Error::new(
                ErrorCode::TooFewSamples,
                "there is no channel to learn; each row of `states` or of the table needs a measured value",
            ));
        }
        let mut seen = HashSet::new();
        for name in self.names() {
            check_text("a signal's name", name)?;
            if name.is_empty() {
                return Err(Error::invalid_field(
                    "a channel or input has no name; name it, or leave it out with `channels`",
                ));
            }
            if !seen.insert(name) {
                return Err(Error::new(
                    ErrorCode::DuplicateName,
                    format!("`{name}` is named twice among the channels and inputs"),
                ));
            }
        }
        Ok(())
    }
}
