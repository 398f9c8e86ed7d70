//! The service's kinds of stored value, and the types that read their older formats.

use plumbline_core::stored::Stored;

use super::handover::Handover;
use super::legacy::{Record1, Record2, StreamStatus1, StreamStatus2, StreamTerms2, Warnings1};
use super::record::Record;
use super::stream::{StoredStatus, StreamTerms};
use super::upload::{UploadReport, UploadWarnings};

impl Stored for UploadReport {
    const KIND: &'static str = "upload report";
    type Format1 = Self;
    type Format2 = Self;
}

impl Stored for UploadWarnings {
    const KIND: &'static str = "list of warnings";
    type Format1 = Warnings1;
    type Format2 = Warnings1;
}

impl Stored for Record {
    const KIND: &'static str = "score";
    type Format1 = Record1;
    type Format2 = Record2;
}

impl Stored for Handover {
    const KIND: &'static str = "handover";
    type Format1 = Self;
    type Format2 = Self;
}

impl Stored for StreamTerms {
    const KIND: &'static str = "stream's terms";
    type Format1 = Self;
    type Format2 = StreamTerms2;
}

impl Stored for StoredStatus {
    const KIND: &'static str = "stream's status";
    type Format1 = StreamStatus1;
    type Format2 = StreamStatus2;
}
