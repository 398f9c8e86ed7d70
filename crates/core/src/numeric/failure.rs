//! The refusal for a computation that has left the range of floating-point numbers.

use plumbline_runs::{Error, ErrorCode};

pub fn numerical_failure() -> Error {
    let detail = "the computation left the range of floating-point numbers; look for placeholder values \
                  among the samples, bring the channels to similar sizes, or state a larger `noise`";
    Error::new(ErrorCode::NumericalFailure, detail)
}

/// A matrix that should be positive definite is not.
#[derive(Debug)]
pub struct Singular;

impl From<Singular> for Error {
    fn from(_: Singular) -> Self {
        numerical_failure()
    }
}
