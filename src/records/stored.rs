//! The service's kinds of stored value, and where their older formats are read.

use plumbline_core::stored::{Content, OlderFormat, Stored, Unusable};
use serde::{Deserialize, Serialize};

use super::legacy::{self, Record2, StreamStatus2, StreamTerms2};
use super::record::Record;
use super::silence::Rhythm;
use super::stream::{StreamStatus, StreamTerms};
use super::upload::{UploadReport, UploadWarnings};

impl Stored for UploadReport {
    const KIND: &'static str = "upload report";
}

impl Stored for UploadWarnings {
    const KIND: &'static str = "list of warnings";

    fn read_older(_: OlderFormat, content: Content) -> Result<Self, Unusable> {
        content.parse().map(legacy::with_unknown_units).map(Self)
    }
}

impl Stored for Record {
    const KIND: &'static str = "score";

    fn read_older(format: OlderFormat, content: Content) -> Result<Self, Unusable> {
        match format {
            OlderFormat::One => content.parse(),
            OlderFormat::Two => content.parse::<Record2>().map(Self::from),
        }
    }
}

impl Stored for StreamTerms {
    const KIND: &'static str = "stream's terms";

    fn read_older(format: OlderFormat, content: Content) -> Result<Self, Unusable> {
        match format {
            OlderFormat::One => content.parse(),
            OlderFormat::Two => content.parse::<StreamTerms2>().map(Self::from),
        }
    }
}

/// A stream's status, with the part of it that clients do not see.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredStatus {
    status: StreamStatus,
    rhythm: Rhythm,
}

impl From<StreamStatus> for StoredStatus {
    fn from(status: StreamStatus) -> Self {
        // Silence grows while nothing happens, so it is worked out on reading.
        Self { rhythm: status.rhythm, status: StreamStatus { silent: false, silent_seconds: 0.0, ..status } }
    }
}

impl From<StoredStatus> for StreamStatus {
    fn from(StoredStatus { status, rhythm }: StoredStatus) -> Self {
        Self { rhythm, ..status }
    }
}

impl Stored for StoredStatus {
    const KIND: &'static str = "stream's status";

    fn read_older(format: OlderFormat, content: Content) -> Result<Self, Unusable> {
        let status = match format {
            OlderFormat::One => legacy::with_alarming(content.parse()?),
            OlderFormat::Two => content.parse::<StreamStatus2>()?.into(),
        };
        Ok(status.into())
    }
}
