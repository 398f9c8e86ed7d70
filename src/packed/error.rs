//! Why stored data cannot be read.

use std::fmt::Display;

#[derive(Clone, Debug, thiserror::Error)]
#[error("the stored {kind} {cause}")]
pub struct Error {
    pub kind: &'static str,
    pub cause: Unusable,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Unusable {
    #[error("has {0}, which needs a newer Plumbline")]
    Newer(String),
    #[error("is damaged: {0}")]
    Damaged(String),
}

impl Unusable {
    pub fn damaged(cause: impl Display) -> Self {
        Self::Damaged(cause.to_string())
    }

    /// Formats count from 1.
    pub fn unknown_format(format: u8) -> Self {
        match format {
            0 => Self::damaged("it names no format"),
            _ => Self::Newer(format!("format version {format}")),
        }
    }
}
