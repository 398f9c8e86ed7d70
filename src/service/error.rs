//! Why the service refused or failed.

use std::fmt::Display;

use crate::memory::Shortage;
use crate::packed::Unusable;
use crate::store::{self, Status};
use crate::{compute, detector, ingest, packed};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, thiserror::Error)]
#[error("{detail}")]
pub struct Error {
    pub kind: ErrorKind,
    /// Stable, for programs.
    pub code: String,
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
    /// A later release has written what is needed.
    NewerFormat,
    /// For this and `Internal`, `detail` is for the operator's log alone.
    DatabaseUnavailable,
    Internal,
}

impl Error {
    fn new(kind: ErrorKind, code: &str, detail: impl Into<String>) -> Self {
        Self { kind, code: code.to_owned(), detail: detail.into() }
    }

    pub fn invalid(code: &str, detail: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, code, detail)
    }

    pub fn invalid_field(detail: impl Into<String>) -> Self {
        Self::invalid("invalid_field", detail)
    }

    pub fn not_found(code: &str, detail: impl Into<String>) -> Self {
        Self::new(ErrorKind::NotFound, code, detail)
    }

    pub fn conflict(code: &str, detail: impl Into<String>) -> Self {
        Self::new(ErrorKind::Conflict, code, detail)
    }

    pub fn internal(cause: impl Display) -> Self {
        Self::new(ErrorKind::Internal, "internal", cause.to_string())
    }

    /// Whether the same request may succeed a moment later.
    pub fn is_passing(&self) -> bool {
        matches!(self.kind, ErrorKind::Overloaded | ErrorKind::DatabaseUnavailable)
    }

    pub(super) fn no_model(name: &str) -> Self {
        Self::not_found("model_not_found", format!("there is no model `{name}`"))
    }

    pub(super) fn no_version(name: &str, version: i64) -> Self {
        Self::not_found("version_not_found", format!("model `{name}` has no version {version}"))
    }

    pub(super) fn not_ready(name: &str, version: i64, status: Status) -> Self {
        let state = match status {
            Status::Queued | Status::Training => "is not ready yet; wait for its training to end",
            Status::Failed => "is not ready, because its training failed; its `error` says why",
            Status::Cancelled => "is not ready, because its training was cancelled; train again",
            Status::Ready => "is ready but not active; activate it, or ask for it with `version`",
        };
        Self::conflict("model_not_ready", format!("version {version} of model `{name}` {state}"))
    }

    fn of_database(error: &sqlx::Error) -> Self {
        if let sqlx::Error::ColumnDecode { source, .. } = error
            && let Some(unreadable) = source.downcast_ref::<packed::Error>()
        {
            return unreadable.clone().into();
        }
        if let Some(cause) = store::unstorable_text(error) {
            let detail = format!(
                "the database cannot store this text ({cause}); leave out that character, or move the database to UTF8"
            );
            Self::invalid("text_not_storable", detail)
        } else if store::is_passing(error) {
            Self::new(ErrorKind::DatabaseUnavailable, "database_unavailable", error.to_string())
        } else {
            Self::internal(error)
        }
    }
}

impl From<Shortage> for Error {
    fn from(shortage: Shortage) -> Self {
        ingest::Error::from(shortage).into()
    }
}

impl From<ingest::Error> for Error {
    fn from(error: ingest::Error) -> Self {
        let kind = match error.code {
            "overloaded" => ErrorKind::Overloaded,
            _ if error.is_about_size() => ErrorKind::TooLarge,
            _ if error.is_syntax() => ErrorKind::Malformed,
            _ => ErrorKind::Invalid,
        };
        Self::new(kind, error.code, error.detail)
    }
}

impl From<detector::Error> for Error {
    fn from(error: detector::Error) -> Self {
        Self::invalid(error.code(), error.to_string())
    }
}

impl From<compute::Error> for Error {
    fn from(error: compute::Error) -> Self {
        match error {
            compute::Error::Overloaded => Self::new(ErrorKind::Overloaded, "overloaded", error.to_string()),
            compute::Error::Panicked => Self::internal(error),
        }
    }
}

impl From<packed::Error> for Error {
    fn from(error: packed::Error) -> Self {
        match error.cause {
            Unusable::Newer(_) => Self::new(ErrorKind::NewerFormat, "newer_format", error.to_string()),
            Unusable::Damaged(_) => Self::internal(error),
        }
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        Self::of_database(&error)
    }
}
