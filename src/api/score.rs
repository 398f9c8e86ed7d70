//! Scoring one run.

use axum::extract::RawQuery;
use plumbline_ingest::ReadOptions;
use serde::de::DeserializeOwned;

use super::prelude::*;
use super::refusal::{MissingRun, Submission};
use super::schemas::{Files, ScoreRequest, TABLE_EXAMPLE};
use crate::records::{Answer, ScoreOptions};
use crate::service::Incoming;

/// Score a run
///
/// The answer is 200 for any verdict, and leaves only once the score is stored. Options go in the
/// JSON body or the query. A table's columns are matched by name.
#[utoipa::path(post, path = "/v1/models/{name}/score", tag = "Scores", params(("name" = String, Path), ScoreOptions, MissingRun, ReadOptions),
    request_body(content((ScoreRequest = "application/json"), (String = "text/csv", example = json!(TABLE_EXAMPLE)), (Files = "multipart/form-data"))),
    responses((status = 200, description = "The verdict", body = Answer)))]
pub async fn score(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(name): Path<String>,
    RawQuery(query): RawQuery,
    samples: Result<Samples>,
) -> Result<Response> {
    let mut submission = Submission::new(&name, caller, query);
    let scoring = async {
        submission.require_run()?;
        let (incoming, mut options) = read(&app, &name, samples?, &mut submission).await?;
        let answer = app.service.score(&name, incoming, &mut options).await;
        // The file may have said whose run it is.
        Ok(answer.inspect_err(|_| submission.set_origin(options.origin()))?.into_response())
    };
    let outcome = scoring.await;
    submission.conclude(&app, outcome).await
}

/// The runs of a request to score, and the options of its body and its query together.
pub async fn read<'a, T>(
    app: &'a App,
    model: &str,
    samples: Samples,
    submission: &mut Submission,
) -> Result<(Incoming<'a, ScoreOptions, T>, ScoreOptions)>
where
    T: DeserializeOwned + Default + Clone + Send + 'static,
{
    app.service.make_way_for_scoring();
    submission.keep_body(samples.body());
    let layout = app.service.layout_to_read_for(model, samples.version()).await;
    let (query, mut incoming) = samples.read::<ScoreOptions, ScoreOptions, T>(app, layout).await?;
    let options = incoming.take_fields().merged(query, submission.key_name.clone())?;
    submission.set_origin(options.origin());
    Ok((incoming, options))
}
