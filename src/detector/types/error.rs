//! Why training or scoring gave no result. Each message says what to change.

use crate::detector::numeric::linalg::Singular;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    InvalidNoise(String),
    #[error("{0}")]
    InvalidSetting(String),
    #[error("{0}")]
    TooLittleData(String),
    #[error(
        "no channel ever changes, so there are no dynamics to learn; upload runs in which the machine moves"
    )]
    NothingMoves,
    #[error(
        "the computation left the range of floating-point numbers; look for placeholder values \
         among the samples, bring the channels to similar sizes, or state a larger `noise`"
    )]
    Numerical,
    #[error("training was cancelled")]
    Cancelled,
}

impl Error {
    pub fn code(&self) -> &'static str {
        match self {
            Self::InvalidNoise(_) => "invalid_noise",
            Self::InvalidSetting(_) => "invalid_field",
            Self::TooLittleData(_) => "too_little_data",
            Self::NothingMoves => "nothing_moves",
            Self::Numerical => "numerical_failure",
            Self::Cancelled => "cancelled",
        }
    }
}

impl From<Singular> for Error {
    fn from(_: Singular) -> Self {
        Self::Numerical
    }
}

pub type Result<T, E = Error> = std::result::Result<T, E>;
