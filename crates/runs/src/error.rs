//! Why a run, a file or a setting was refused.

use crate::codes::ErrorCode;

/// A refusal, from any of Plumbline's libraries.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{detail}")]
pub struct Error {
    /// Stable, for programs.
    pub code: ErrorCode,
    /// Names the field, run, row or channel, and says what to change.
    pub detail: String,
}

/// A value, or why it was refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// The detail should say what to change.
    pub fn new(code: ErrorCode, detail: impl Into<String>) -> Self {
        Self { code, detail: detail.into() }
    }

    /// For a setting or an option with a value that it cannot have.
    pub fn invalid_field(detail: impl Into<String>) -> Self {
        Self::new(ErrorCode::InvalidField, detail)
    }

    /// For an upload without runs.
    pub fn no_runs() -> Self {
        Self::new(ErrorCode::MissingField, "`trajectories` is missing or empty; send at least one run")
    }

    /// Says which run is meant, unless it has no id.
    pub fn in_run(self, id: &str) -> Self {
        if id.is_empty() { self } else { Self::new(self.code, format!("run `{id}`: {}", self.detail)) }
    }

    /// Whether it is about the whole request, and not only one of its files or runs.
    pub fn is_about_size(&self) -> bool {
        matches!(self.code, ErrorCode::BodyTooLarge | ErrorCode::TooLargeForMemory | ErrorCode::Overloaded)
    }
}
