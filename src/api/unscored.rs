//! What a batch answers for a run that it refuses.

use serde::Serialize;
use utoipa::ToSchema;

use super::problem::{Problem, Result};
use crate::service::RefusedRun;

/// Keeps the place of a run that could not be scored.
#[derive(Serialize, ToSchema)]
pub struct Unscored {
    #[schema(example = false)]
    passed: bool,
    #[schema(example = "error")]
    verdict: &'static str,
    error: Cause,
    run: String,
    serial: String,
}

#[derive(Serialize, ToSchema)]
#[schema(as = UnscoredCause)]
struct Cause {
    #[schema(example = "too_few_samples")]
    code: &'static str,
    detail: String,
}

pub fn unscored(RefusedRun { run, serial, error }: RefusedRun) -> Result<Vec<u8>> {
    let Problem { code, detail, .. } = error.into();
    let unscored = Unscored { passed: false, verdict: "error", error: Cause { code, detail }, run, serial };
    serde_json::to_vec(&unscored).map_err(Problem::internal)
}
