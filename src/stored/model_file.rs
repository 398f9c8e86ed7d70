//! A model version as one file: a line with the format version, a line of JSON, the model, and a checksum.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use sha2::{Digest, Sha256};

use crate::detector::{Model, Report};
use crate::packed::{Stored, from_json, to_json};
use crate::recipe::Recipe;

const MAGIC: &str = "plumbline-model ";
const CHECKSUM_BYTES: usize = 32;

pub struct ModelFile {
    pub name: String,
    pub version: i64,
    pub recipe: Recipe,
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

/// The highest among the file's parts, so that even release 1 knows when a file is too new.
fn latest_format() -> u8 {
    Recipe::FORMAT.max(Report::FORMAT).max(Model::FORMAT)
}

impl ModelFile {
    pub fn write(&self) -> Result<Vec<u8>, serde_json::Error> {
        let description = serde_json::to_string(&Description {
            name: &self.name,
            version: self.version,
            recipe: to_json(&self.recipe),
            report: to_json(&self.report),
        })?;
        let mut bytes = format!("{MAGIC}{}\n{description}\n", latest_format()).into_bytes();
        bytes.extend_from_slice(&self.artifact);
        let checksum = Sha256::digest(&bytes);
        bytes.extend(checksum);
        Ok(bytes)
    }

    /// An error says why the file cannot be used.
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        let (content, checksum) = bytes.split_at(bytes.len().saturating_sub(CHECKSUM_BYTES));
        let mut lines = content.splitn(3, |byte| *byte == b'\n');
        check_first_line(lines.next().unwrap_or_default())?;
        if *Sha256::digest(content) != *checksum {
            return Err("its checksum is wrong; with curl, send it as `--data-binary @file`".into());
        }
        let description = lines.next().unwrap_or_default();
        if memchr::memmem::find(description, b"\\u0000").is_some() {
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

fn check_first_line(line: &[u8]) -> Result<(), String> {
    let format = line.strip_prefix(MAGIC.as_bytes()).ok_or("it is not one that Plumbline exported")?;
    // Anything but a number is damage, which the checksum reports.
    match str::from_utf8(format).ok().and_then(|format| format.parse::<u32>().ok()) {
        Some(format) if !(1..=latest_format().into()).contains(&format) => {
            Err(format!("its format version is {format}, which needs a newer Plumbline"))
        }
        _ => Ok(()),
    }
}
