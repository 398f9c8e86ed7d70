//! What only the released formats need. Never edit these types. Each of format 2 is that of format 1, which the
//! type in memory reads, with what that lacks beside it.

use plumbline_core::{Measurement, Verdict};
use plumbline_runs::{Axis, Warning, WarningCode};
use serde::Deserialize;

use super::record::Record;
use super::silence::Rhythm;
use super::stream::{StoredStatus, StreamStatus, StreamTerms};
use super::upload::UploadWarnings;

#[derive(Deserialize)]
#[serde(transparent)]
pub struct Record1(Record);

impl From<Record1> for Record {
    fn from(Record1(mut record): Record1) -> Self {
        record.score.tested_at = record.score.created_at;
        record
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record2 {
    base: Record1,
    /// For each of the base's tests.
    test_summaries: Vec<String>,
    is_partial: bool,
    is_episode: bool,
    measurements: Vec<Measurement>,
    axis: Axis,
}

impl From<Record2> for Record {
    fn from(old: Record2) -> Self {
        let mut record = Self { is_partial: old.is_partial, is_episode: old.is_episode, ..old.base.into() };
        for (test, summary) in record.score.tests.iter_mut().zip(old.test_summaries) {
            test.summary = summary;
        }
        if old.measurements.iter().any(|measurement| !measurement.passed) {
            record.score.verdict = Verdict::OutOfLimits;
        }
        (record.layout.axis, record.score.measurements) = (old.axis, old.measurements);
        record
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StreamTerms2 {
    base: StreamTerms,
    partial: Option<bool>,
}

impl From<StreamTerms2> for StreamTerms {
    fn from(StreamTerms2 { base: mut terms, partial }: StreamTerms2) -> Self {
        terms.options.partial = partial;
        terms
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StreamStatus2 {
    base: StreamStatus,
    alarming: bool,
    usual_wait: f64,
    chunks: usize,
}

impl From<StreamStatus2> for StoredStatus {
    fn from(StreamStatus2 { base, alarming, usual_wait, chunks }: StreamStatus2) -> Self {
        StreamStatus1(StreamStatus { alarming, rhythm: Rhythm { usual_wait, chunks }, ..base }).into()
    }
}

#[derive(Deserialize)]
#[serde(transparent)]
pub struct StreamStatus1(StreamStatus);

impl From<StreamStatus1> for StoredStatus {
    /// Release 1 did not store `alarming`. The alarm of a run that ends lasts.
    fn from(StreamStatus1(mut status): StreamStatus1) -> Self {
        status.alarming |= status.alarm && status.samples_between_false_alarms == 0.0;
        status.into()
    }
}

#[derive(Deserialize)]
#[serde(transparent)]
pub struct Warnings1(Vec<Warning>);

impl From<Warnings1> for UploadWarnings {
    /// Release 1 had no code for units that it had left as they were, and said so only in the message.
    fn from(Warnings1(mut warnings): Warnings1) -> Self {
        if warnings.iter().all(|warning| warning.code != WarningCode::UnitUnknown)
            && let Some(mixed) =
                warnings.iter().find(|warning| warning.message.contains("values are not converted"))
        {
            warnings.push(Warning::new(WarningCode::UnitUnknown, &mixed.message));
        }
        Self(warnings)
    }
}

#[cfg(test)]
mod tests {
    use plumbline_core::stored::from_json;
    use serde_json::json;
    use serde_json::value::to_raw_value;

    use super::*;

    #[test]
    fn units_that_release_1_did_not_convert_still_count_as_mixed() {
        let message = "`force` is in V here, but was in kN before; values are not converted";
        let stored = to_raw_value(&json!([{"code": "unit_mismatch", "message": message}])).unwrap();
        let UploadWarnings(warnings) = from_json(&stored).unwrap();
        assert_eq!(plumbline_runs::mixed_units(&warnings).unwrap().message, message);
    }
}
