//! Why the service refused or failed.

use std::fmt::Display;

use plumbline_core::stored;
use plumbline_core::stored::Unusable;
use plumbline_ingest::memory::Shortage;
use plumbline_runs::ErrorCode;

use super::codes::{Code, ServiceCode};
use crate::runtime::compute;
use crate::store::{self, Ailment, Status};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, thiserror::Error)]
#[error("{detail}")]
pub struct Error {
    pub kind: ErrorKind,
    /// Stable, for programs.
    pub code: Code,
    /// Names the cause, and says what to change.
    pub detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ErrorKind {
    /// The input cannot be parsed at all.
    Malformed,
    TooLarge,
    /// The input is understood, but cannot be used.
    Invalid,
    NotFound,
    /// It does not fit the present state.
    Conflict,
    Overloaded,
    /// It is another key's, or the model is locked.
    Forbidden,
    /// What is stored cannot be used: a later release has written it, or it is damaged.
    Unusable,
    /// For this and the two below, `detail` is for the operator's log alone.
    DatabaseUnavailable,
    Ailing(Ailment),
    Internal,
}

impl Error {
    fn new(kind: ErrorKind, code: impl Into<Code>, detail: impl Into<String>) -> Self {
        Self { kind, code: code.into(), detail: detail.into() }
    }

    pub fn invalid(code: impl Into<Code>, detail: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, code, detail)
    }

    pub fn invalid_field(detail: impl Into<String>) -> Self {
        Self::invalid(ErrorCode::InvalidField, detail)
    }

    pub fn not_found(code: impl Into<Code>, detail: impl Into<String>) -> Self {
        Self::new(ErrorKind::NotFound, code, detail)
    }

    pub fn conflict(code: impl Into<Code>, detail: impl Into<String>) -> Self {
        Self::new(ErrorKind::Conflict, code, detail)
    }

    pub fn forbidden(detail: impl Into<String>) -> Self {
        Self::new(ErrorKind::Forbidden, ServiceCode::Forbidden, detail)
    }

    /// `advice` ends the sentence.
    pub(super) fn locked(name: &str, advice: &str) -> Self {
        Self::new(
            ErrorKind::Forbidden,
            ServiceCode::ModelLocked,
            format!("model `{name}` is locked, and {advice}"),
        )
    }

    pub fn internal(cause: impl Display) -> Self {
        Self::new(ErrorKind::Internal, ServiceCode::Internal, cause.to_string())
    }

    /// Whether the same request may succeed a moment later.
    pub fn is_passing(&self) -> bool {
        matches!(
            self.kind,
            ErrorKind::Overloaded | ErrorKind::DatabaseUnavailable | ErrorKind::Ailing(Ailment::DiskFull)
        )
    }

    /// Whether it would happen again with the same run, whatever the state of the service.
    pub(super) fn is_cause_in_run(&self) -> bool {
        !self.is_passing() && !matches!(self.kind, ErrorKind::Internal | ErrorKind::Ailing(_))
    }

    pub(super) fn no_model(name: &str) -> Self {
        Self::not_found(ServiceCode::ModelNotFound, format!("there is no model `{name}`"))
    }

    pub(super) fn no_version(name: &str, version: i64) -> Self {
        Self::not_found(ServiceCode::VersionNotFound, format!("model `{name}` has no version {version}"))
    }

    pub(super) fn damaged(name: &str, version: i64) -> Self {
        let detail = format!(
            "version {version} of model `{name}` is damaged in the database, as its checksum shows; import it again, \
             train it again, or restore a backup"
        );
        Self::new(ErrorKind::Unusable, ServiceCode::ModelDamaged, detail)
    }

    pub(super) fn not_ready(name: &str, version: i64, status: Status) -> Self {
        let state = match status {
            Status::Queued | Status::Training => "is not ready yet; wait for its training to end",
            Status::Failed => "is not ready, because its training failed; its `error` says why",
            Status::Cancelled => "is not ready, because its training was cancelled; train again",
            Status::Ready => "is ready but not active; activate it, or ask for it with `version`",
        };
        Self::conflict(ServiceCode::ModelNotReady, format!("version {version} of model `{name}` {state}"))
    }

    fn of_database(error: &sqlx::Error) -> Self {
        if let sqlx::Error::ColumnDecode { source, .. } = error
            && let Some(unreadable) = source.downcast_ref::<stored::Unreadable>()
        {
            return unreadable.clone().into();
        }
        if let Some(cause) = store::unstorable_text(error) {
            let detail = format!(
                "the database cannot store this text ({cause}); leave out that character, or move the database to UTF8"
            );
            Self::invalid(ServiceCode::TextNotStorable, detail)
        } else if let Some(ailment) = store::ailment(error) {
            Self::new(ErrorKind::Ailing(ailment), ServiceCode::from(ailment), error.to_string())
        } else if store::is_passing(error) {
            Self::new(ErrorKind::DatabaseUnavailable, ServiceCode::DatabaseUnavailable, error.to_string())
        } else {
            Self::internal(error)
        }
    }
}

impl From<Shortage> for Error {
    fn from(shortage: Shortage) -> Self {
        plumbline_runs::Error::from(shortage).into()
    }
}

impl From<plumbline_runs::Error> for Error {
    fn from(error: plumbline_runs::Error) -> Self {
        let kind = match error.code {
            ErrorCode::Overloaded => ErrorKind::Overloaded,
            _ if error.is_about_size() => ErrorKind::TooLarge,
            ErrorCode::EmptyBody
            | ErrorCode::InvalidJson
            | ErrorCode::InvalidTable
            | ErrorCode::InvalidGzip
            | ErrorCode::InvalidMultipart => ErrorKind::Malformed,
            _ => ErrorKind::Invalid,
        };
        Self::new(kind, error.code, error.detail)
    }
}

impl From<compute::Error> for Error {
    fn from(error: compute::Error) -> Self {
        match error {
            compute::Error::Overloaded => {
                Self::new(ErrorKind::Overloaded, ErrorCode::Overloaded, error.to_string())
            }
            compute::Error::Panicked => Self::internal(error),
        }
    }
}

impl From<stored::Unreadable> for Error {
    fn from(error: stored::Unreadable) -> Self {
        match error.cause {
            Unusable::Newer(_) => Self::new(ErrorKind::Unusable, ServiceCode::NewerFormat, error.to_string()),
            Unusable::Damaged(_) => Self::internal(error),
        }
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        Self::of_database(&error)
    }
}
