//! A model version as one file: a line with the format version, a line of JSON, the model, and a checksum.

use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::detector::{Model, Report};
use crate::ingest::{Error, Limits};
use crate::packed::unpack;
use crate::scoring::check_alpha;
use crate::store::Recipe;

const MAGIC: &str = "plumbline-model ";
const FORMAT_VERSION: &str = "1";

#[derive(Serialize, Deserialize)]
pub struct ModelFile {
    pub name: String,
    pub version: i64,
    pub recipe: Recipe,
    pub report: Report,
    #[serde(skip)]
    pub artifact: Vec<u8>,
}

impl ModelFile {
    pub fn write(&self) -> Result<Vec<u8>, serde_json::Error> {
        let mut bytes = format!("{MAGIC}{FORMAT_VERSION}\n{}\n", serde_json::to_string(self)?).into_bytes();
        bytes.extend_from_slice(&self.artifact);
        let checksum = Sha256::digest(&bytes);
        bytes.extend(checksum);
        Ok(bytes)
    }

    pub fn read(bytes: &[u8], limits: &Limits) -> Result<Self, Error> {
        let refuse = |cause: &str| {
            Error::new("invalid_model_file", format!("the model file cannot be used: {cause:.300}"))
        };
        let (content, checksum) = bytes.split_at(bytes.len().saturating_sub(32));
        let mut lines = content.splitn(3, |byte| *byte == b'\n');
        let version = lines.next().and_then(|line| line.strip_prefix(MAGIC.as_bytes()));
        let version = version.ok_or_else(|| refuse("it is not one that Plumbline exported"))?;
        if version != FORMAT_VERSION.as_bytes() && version.len() < 8 && version.iter().all(u8::is_ascii_digit)
        {
            return Err(refuse(&format!(
                "its format version is {}, which needs a newer Plumbline",
                version.escape_ascii()
            )));
        }
        if *Sha256::digest(content) != *checksum {
            return Err(refuse("its checksum is wrong; with curl, send it as `--data-binary @file`"));
        }
        let header = lines.next().unwrap_or_default();
        if memchr::memmem::find(header, b"\\u0000").is_some() {
            return Err(refuse("its description holds a NUL character"));
        }
        let mut file: Self = serde_json::from_slice(header).map_err(|error| refuse(&error.to_string()))?;
        file.artifact = lines.next().unwrap_or_default().to_vec();

        let model: Model = unpack(&file.artifact).map_err(|error| refuse(&error.to_string()))?;
        check_alpha(file.recipe.alpha)?;
        file.recipe.layout.check(limits)?;
        let is_consistent = || model.signals == file.recipe.layout.signals && model.try_out();
        // Parts that do not fit one another show as a failed bounds check.
        if catch_unwind(AssertUnwindSafe(is_consistent)).unwrap_or(false) {
            Ok(file)
        } else {
            Err(refuse("its parts do not fit together"))
        }
    }
}
