//! What a dataset remembers of its uploads, beside the runs.

use plumbline_ingest::{Quality, Reading};
use plumbline_runs::Warning;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Appending again and again must not grow the list without end.
const MOST_WARNINGS: usize = 100;

/// About the latest upload.
#[derive(Clone, Default, Serialize, Deserialize, ToSchema)]
pub struct UploadReport {
    /// How each of the first 100 files was read.
    pub read: Vec<Reading>,
    /// One for each channel, then one for each input.
    pub quality: Vec<Quality>,
}

/// Of all uploads, oldest first.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct UploadWarnings(pub Vec<Warning>);

impl UploadWarnings {
    pub fn append(&mut self, newer: Self) {
        self.0.extend(newer.0);
        self.0.drain(..self.0.len().saturating_sub(MOST_WARNINGS));
    }
}
