//! Scoring several runs in one request.

use axum::extract::RawQuery;
use plumbline_ingest::ReadOptions;

use super::prelude::*;
use super::refusal::Submission;
use super::schemas::{BatchAnswer, BatchRequest, Files, TABLE_EXAMPLE};
use super::score;
use super::unscored::Unscored;
use crate::records::{Json, ScoreOptions};
use crate::service::{Answer, RefusalNotice, RefusedRun};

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
    RawQuery(query): RawQuery,
    samples: Result<Samples>,
) -> Result<Response> {
    let mut submission = Submission::new(&name, caller, query);
    let scoring = async {
        let (incoming, options) = score::read(&app, &name, samples?, &mut submission).await?;
        let (mut slot, results) = app.service.score_batch(&name, incoming, options).await?;
        let (parts, refusals) = slot.run(usize::MAX, move || joined(results)).await??;
        app.service.record_refusals(&name, &submission.key_name, refusals).await;
        Ok(Answer { parts, memory: slot.memory }.into_response())
    };
    let outcome = scoring.await;
    submission.conclude(&app, outcome).await
}

/// The answer's parts, and the refusals in it. What is written already is joined, so that a short answer has a known
/// length.
pub fn joined(
    results: Vec<std::result::Result<Json, RefusedRun>>,
) -> Result<(Vec<Json>, Vec<RefusalNotice>)> {
    let (mut parts, mut written, mut refusals) = (Vec::new(), br#"{"results":["#.to_vec(), Vec::new());
    for (place, result) in results.into_iter().enumerate() {
        written.extend((place > 0).then_some(b','));
        match result {
            Ok(Json::Written(json)) => written.extend(json),
            Ok(piecewise) => parts.extend([Json::Written(std::mem::take(&mut written)), piecewise]),
            Err(RefusedRun { run, origin, error }) => {
                let Problem { code, detail, .. } = error.into();
                let notice = RefusalNotice { origin, run, code, detail };
                serde_json::to_writer(&mut written, &Unscored::from(&notice)).map_err(Problem::internal)?;
                refusals.push(notice);
            }
        }
    }
    written.extend(b"]}");
    parts.push(Json::Written(written));
    Ok((parts, refusals))
}
