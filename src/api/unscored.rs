//! What a batch answers for a run that it refuses.

use serde::Serialize;
use utoipa::ToSchema;

use crate::service::RefusalNotice;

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

impl From<&RefusalNotice> for Unscored {
    fn from(RefusalNotice { origin, run, code, detail }: &RefusalNotice) -> Self {
        let (error, serial) =
            (Cause { code, detail: detail.clone() }, origin.serial.clone().unwrap_or_default());
        Self { passed: false, verdict: "error", error, run: run.clone(), serial }
    }
}
