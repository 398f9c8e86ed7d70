//! A batch's answer from a model file alone, for the command line.

use axum::body::Bytes;
use plumbline_core::ModelFile;
use plumbline_ingest::SizeLimits;
use plumbline_ingest::memory::Budget;

use super::batch::joined;
use super::body::read_samples;
use super::problem::Result;
use crate::records::{Json, ScoreOptions};
use crate::service::score_unrecorded;

/// The user's own computer and files need no protection from one another.
const LIMITS: SizeLimits =
    SizeLimits { body_bytes: isize::MAX as usize / 64, signals: 65_535, samples: 1 << 31 };

/// `query` and `body` are as for `score-batch`.
pub fn score_with_file(
    model_file: &[u8],
    query: Vec<(String, String)>,
    body: Bytes,
) -> anyhow::Result<Vec<u8>> {
    answer(model_file, query, body).map_err(|problem| anyhow::anyhow!(problem.detail))
}

fn answer(model_file: &[u8], query: Vec<(String, String)>, body: Bytes) -> Result<Vec<u8>> {
    let (model, memory) =
        (ModelFile::read(model_file)?.load()?, Budget::new(LIMITS.body_bytes).reservation());
    let (query, mut request) =
        read_samples::<ScoreOptions, ScoreOptions, _>(query, body, Some(&model.layout), LIMITS, memory)?;
    let options = request.fields.take().unwrap_or_default().merged(query, String::new())?;
    let mut answer = Vec::new();
    for part in joined(score_unrecorded(&model, request, options)?)?.0 {
        match part {
            Json::Written(json) => answer.extend(json),
            Json::Piecewise(pieces) => answer.extend(pieces.flatten()),
        }
    }
    Ok(answer)
}
