//! A model version as one file: a line with the format version, a line of JSON, the model, and a checksum.

use std::panic::{AssertUnwindSafe, catch_unwind};

use plumbline_runs::{Error, ErrorCode, Result};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use sha2::{Digest, Sha256};

use crate::encoding::{FORMAT, from_bytes, from_json, to_json};
use crate::limits::check_limits;
use crate::model::Model;
use crate::recipe::Recipe;
use crate::results::Report;
use crate::verdict::{ModelVersion, check_alpha};

const MAGIC: &str = "plumbline-model ";
const CHECKSUM_BYTES: usize = 32;

/// A model version as one file, to take to another computer.
pub struct ModelFile {
    /// The model's name where it was exported.
    pub name: String,
    /// Its version there.
    pub version: i64,
    /// What it was asked to be.
    pub recipe: Recipe,
    /// What training found.
    pub report: Report,
    /// The model's bytes, which name their own format.
    pub artifact: Vec<u8>,
}

/// The line of JSON. Frozen, but the recipe and the report are in formats of their own.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Description<Name, Recipe, Report> {
    name: Name,
    version: i64,
    recipe: Recipe,
    report: Report,
}

impl ModelFile {
    /// The file's bytes.
    pub fn write(&self) -> Result<Vec<u8>, serde_json::Error> {
        let description = serde_json::to_string(&Description {
            name: &self.name,
            version: self.version,
            recipe: to_json(self.recipe.clone()),
            report: to_json(self.report.clone()),
        })?;
        let mut bytes = format!("{MAGIC}{FORMAT}\n{description}\n").into_bytes();
        bytes.extend_from_slice(&self.artifact);
        let checksum = Sha256::digest(&bytes);
        bytes.extend(checksum);
        Ok(bytes)
    }

    /// Refuses a file that is damaged or too new. `load` checks the model in it.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        Self::parse(bytes).map_err(|cause| unusable(&cause))
    }

    /// The version, ready to score. A file comes from outside, so its model must score a trial run first.
    pub fn load(&self) -> Result<ModelVersion> {
        let model = from_bytes::<Model>(&self.artifact).map_err(|error| unusable(&error.to_string()))?;
        let Recipe { alpha, layout, limits, .. } = &self.recipe;
        check_alpha(*alpha)?;
        layout.check()?;
        check_limits(limits, layout)?;
        let is_consistent = || model.signals == layout.signals && model.try_out();
        // Parts that do not fit one another show as a failed bounds check.
        if !catch_unwind(AssertUnwindSafe(is_consistent)).unwrap_or(false) {
            return Err(unusable("its parts do not fit together"));
        }
        Ok(ModelVersion::new(self.name.clone(), self.version, &self.recipe, model))
    }

    fn parse(bytes: &[u8]) -> Result<Self, String> {
        let (content, checksum) = bytes.split_at(bytes.len().saturating_sub(CHECKSUM_BYTES));
        let mut lines = content.splitn(3, |byte| *byte == b'\n');
        check_first_line(lines.next().unwrap_or_default())?;
        if *Sha256::digest(content) != *checksum {
            return Err("its checksum is wrong; with curl, send it as `--data-binary @file`".into());
        }
        let description = lines.next().unwrap_or_default();
        if description.windows(6).any(|bytes| bytes == b"\\u0000") {
            return Err("its description holds a NUL character".into());
        }
        let description: Description<String, &RawValue, &RawValue> =
            serde_json::from_slice(description).map_err(|error| error.to_string())?;
        Ok(Self {
            name: description.name,
            version: description.version,
            recipe: from_json(description.recipe).map_err(|error| error.to_string())?,
            report: from_json(description.report).map_err(|error| error.to_string())?,
            artifact: lines.next().unwrap_or_default().to_vec(),
        })
    }
}

fn unusable(cause: &str) -> Error {
    Error::new(ErrorCode::InvalidModelFile, format!("the model file cannot be used: {cause:.300}"))
}

fn check_first_line(line: &[u8]) -> Result<(), String> {
    let format = line.strip_prefix(MAGIC.as_bytes()).ok_or("it is not one that Plumbline exported")?;
    // Anything but a number is damage, which the checksum reports.
    match str::from_utf8(format).ok().and_then(|format| format.parse::<u32>().ok()) {
        Some(format) if !(1..=FORMAT.into()).contains(&format) => {
            Err(format!("its format version is {format}, which needs a newer Plumbline"))
        }
        _ => Ok(()),
    }
}
