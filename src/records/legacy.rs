//! What only the released formats need. Never edit these types. Each of format 2 is that of format 1, which the
//! type in memory reads, with what that lacks beside it.

use plumbline_core::{Measurement, Verdict};
use plumbline_runs::{Axis, Warning, WarningCode};
use serde::Deserialize;

use super::record::Record;
use super::silence::Rhythm;
use super::stream::{StreamStatus, StreamTerms};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record2 {
    base: Record,
    /// For each of the base's tests.
    test_summaries: Vec<String>,
    is_partial: bool,
    is_episode: bool,
    measurements: Vec<Measurement>,
    axis: Axis,
}

impl From<Record2> for Record {
    fn from(old: Record2) -> Self {
        let mut record = Self { is_partial: old.is_partial, is_episode: old.is_episode, ..old.base };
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

impl From<StreamStatus2> for StreamStatus {
    fn from(StreamStatus2 { base, alarming, usual_wait, chunks }: StreamStatus2) -> Self {
        with_alarming(Self { alarming, rhythm: Rhythm { usual_wait, chunks }, ..base })
    }
}

/// Release 1 did not store `alarming`. The alarm of a run that ends lasts.
pub fn with_alarming(status: StreamStatus) -> StreamStatus {
    let has_lasting_alarm = status.alarm && status.samples_between_false_alarms == 0.0;
    StreamStatus { alarming: status.alarming || has_lasting_alarm, ..status }
}

/// Release 1 had no code for units that it had left as they were, and said so only in the message.
pub fn with_unknown_units(mut warnings: Vec<Warning>) -> Vec<Warning> {
    let unconverted = warnings.iter().find(|warning| warning.message.contains("values are not converted"));
    let is_told = warnings.iter().any(|warning| warning.code == WarningCode::UnitUnknown);
    let added = unconverted
        .filter(|_| !is_told)
        .map(|warning| Warning::new(WarningCode::UnitUnknown, &warning.message));
    warnings.extend(added);
    warnings
}
