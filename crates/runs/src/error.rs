//! Why a run, a file or a setting was refused.

use crate::codes::ErrorCode;

/// A refusal, from any of Plumbline's libraries.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{detail}")]
pub struct Error {
    /// The kind of refusal, which is stable so that programs can match on it.
    pub code: ErrorCode,
    /// Names the field, run, row or channel, and says what to change.
    pub detail: String,
}

/// A value, or why it was refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// A refusal of this kind, whose `detail` should tell the user what to change.
    pub fn new(code: ErrorCode, detail: impl Into<String>) -> Self {
        Self { code, detail: detail.into() }
    }

    /// The refusal of a setting or an option with a value that it cannot have.
    pub fn invalid_field(detail: impl Into<String>) -> Self {
        Self::new(ErrorCode::InvalidField, detail)
    }

    /// The refusal of an upload that holds no runs.
    pub fn no_runs() -> Self {
        Self::new(ErrorCode::MissingField, "`trajectories` is missing or empty; send at least one run")
    }

    /// Puts the run's id before the detail, unless the id is empty.
    pub fn in_run(self, id: &str) -> Self {
        if id.is_empty() { self } else { Self::new(self.code, format!("run `{id}`: {}", self.detail)) }
    }

    /// Whether the request is too large for the size limit or the memory, so that all its files and runs are
    /// refused.
    pub fn is_about_size(&self) -> bool {
        matches!(self.code, ErrorCode::BodyTooLarge | ErrorCode::TooLargeForMemory | ErrorCode::Overloaded)
    }
}
