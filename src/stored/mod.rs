//! The formats of all that outlives a process, and their conversion to and from what is used in memory.
//!
//! A released format is never edited. `docs/architecture.md` shows how to add the next one.

mod fingerprint;
mod model_file;
#[cfg(test)]
mod tests;
mod v1;
mod v1_conversions;
mod v2;
mod v2_conversions;

pub use self::fingerprint::fingerprint;
pub use self::model_file::ModelFile;
use crate::detector::Report;
use crate::ingest::{Layout, RawRun};
use crate::recipe::Recipe;
use crate::scoring::Record;
use crate::streaming::{Live, Status, Terms};
use crate::upload::{UploadReport, UploadWarnings};

// Each kind counts its formats by itself.
formats! {
    "run": RawRun => writes 2 v2::Run, reads 1 v1::Run;
    "dataset layout": Layout => writes 2 v2::Layout, reads 1 v1::Layout;
    "upload report": UploadReport => writes 1 v1::UploadReport;
    "list of warnings": UploadWarnings => writes 1 Vec<v1::Warning>;
    "recipe": Recipe => writes 2 v2::Recipe, reads 1 v1::Recipe;
    "training report": Report => writes 2 v2::Report, reads 1 v1::Report;
    "score": Record => writes 2 v2::Record, reads 1 v1::Record;
    "stream's terms": Terms => writes 2 v2::Terms, reads 1 v1::Terms;
    "stream's status": Status => writes 2 v2::Status, reads 1 v1::Status;
    "stream's state": Live => writes 2 v2::Live, reads 1 v1::Live;
}
