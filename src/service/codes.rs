//! The stable names of errors. `docs/codes.md` explains each.

use plumbline_runs::ErrorCode;
use strum::{EnumString, IntoStaticStr, VariantArray};

use crate::store::Ailment;

/// The errors that only the service makes.
#[derive(Clone, Copy, Debug, PartialEq, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
#[rustfmt::skip]
pub enum ServiceCode {
    // Errors in a request
    InvalidPath, RouteNotFound, MethodNotAllowed, DatasetNotFound, TrajectoryNotFound, ModelNotFound,
    VersionNotFound, ScoreNotFound, StreamNotFound, UnitNotFound, RelayNotFound, KeyNotFound, WebhookNotFound, DeliveryNotFound,
    DatasetExists, KeyExists,
    WebhookExists, RequestIdReused, ScoreMarked, Unauthorized, Forbidden, ForeignHost, ForeignOrigin, UrlNotAllowed,
    TextNotStorable, ModelLocked, NeedsServer,
    // Errors in the samples
    UnreadableBody, UnreadableFile, NoSerial, NoRun,
    // Errors in training and streams
    WorkerLost, ModelNotReady, TrainingEnded, DatasetInUse, VersionInUse, DatasetChanged, LastRun, NothingNew, NoMarkedRuns,
    RecordsDoNotFit, SensitivityNotMeasured, SamplesMissing, ChunkDiffers, StreamClosed,
    // Errors of the service
    DatabaseUnavailable, DiskFull, DatabaseDamaged, ClientTooSlow, TrainingOnly, OutboxFull, NewerFormat, ModelDamaged, Internal,
    // Warnings that are errors where a verdict depends on them
    RecordsExpired,
}

impl ServiceCode {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

impl From<Ailment> for ServiceCode {
    fn from(ailment: Ailment) -> Self {
        match ailment {
            Ailment::DiskFull => Self::DiskFull,
            Ailment::Damaged => Self::DatabaseDamaged,
        }
    }
}

/// Any error's code.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Code {
    Library(ErrorCode),
    Service(ServiceCode),
}

impl Code {
    /// For the code that a failed version has stored.
    pub fn named(name: &str) -> Self {
        name.parse()
            .map_or_else(|_| Self::Service(name.parse().unwrap_or(ServiceCode::Internal)), Self::Library)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Library(code) => code.name(),
            Self::Service(code) => code.name(),
        }
    }
}

impl From<ErrorCode> for Code {
    fn from(code: ErrorCode) -> Self {
        Self::Library(code)
    }
}

impl From<ServiceCode> for Code {
    fn from(code: ServiceCode) -> Self {
        Self::Service(code)
    }
}

#[cfg(test)]
mod tests {
    use plumbline_runs::WarningCode;

    use super::*;

    #[test]
    fn the_manual_lists_each_code_once() {
        let manual = include_str!("../../docs/codes.md");
        let first_cells = manual.lines().filter_map(|line| line.strip_prefix('|')?.split('|').next());
        let mut listed: Vec<&str> = first_cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
        listed.sort_unstable();

        let refusals = ErrorCode::VARIANTS.iter().filter(|code| **code != ErrorCode::Damaged);
        let mut codes: Vec<&str> = refusals.map(|code| code.name()).collect();
        codes.extend(ServiceCode::VARIANTS.iter().map(|code| code.name()));
        codes.extend(WarningCode::VARIANTS.iter().map(|code| code.name()));
        codes.sort_unstable();
        // Some warnings are errors where a verdict depends on them.
        codes.dedup();
        assert_eq!(listed, codes);
    }
}
