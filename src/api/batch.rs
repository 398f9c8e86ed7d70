//! Scoring several runs in one request.

use plumbline_ingest::ReadOptions;

use super::prelude::*;
use super::schemas::{BatchAnswer, BatchRequest, Files, TABLE_EXAMPLE};
use super::score;
use super::unscored::unscored;
use crate::records::{Json, ScoreOptions};
use crate::service::{Answer, RefusedRun};

/// Score several runs
///
/// The results keep the runs' order. A shared `request_id` gets each run's place added, as in `lot-7:0`.
#[utoipa::path(post, path = "/v1/models/{name}/score-batch", tag = "Scores", params(("name" = String, Path), ScoreOptions, ReadOptions),
    request_body(content((BatchRequest = "application/json"), (String = "text/csv", example = json!(TABLE_EXAMPLE)), (Files = "multipart/form-data"))),
    responses((status = 200, description = "A verdict or an error for each run", body = BatchAnswer)))]
pub async fn score_batch(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(name): Path<String>,
    samples: Samples,
) -> Result<Response> {
    let (incoming, options) = score::read(&app, samples, caller).await?;
    let (mut slot, results) = app.service.score_batch(&name, incoming, options).await?;
    let parts = slot.run(usize::MAX, move || joined(results)).await??;
    Ok(Answer { parts, memory: slot.memory }.into_response())
}

/// What is written already is joined, so that a short answer has a known length.
fn joined(results: Vec<std::result::Result<Json, RefusedRun>>) -> Result<Vec<Json>> {
    let (mut parts, mut written) = (Vec::new(), br#"{"results":["#.to_vec());
    for (place, result) in results.into_iter().enumerate() {
        written.extend((place > 0).then_some(b','));
        match result.or_else(|refused| unscored(refused).map(Json::Written))? {
            Json::Written(json) => written.extend(json),
            piecewise => parts.extend([Json::Written(std::mem::take(&mut written)), piecewise]),
        }
    }
    written.extend(b"]}");
    parts.push(Json::Written(written));
    Ok(parts)
}
