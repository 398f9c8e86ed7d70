//! Scoring one run.

use plumbline_ingest::ReadOptions;
use serde::de::DeserializeOwned;

use super::prelude::*;
use super::schemas::{Files, ScoreRequest, TABLE_EXAMPLE};
use crate::records::{Answer, ScoreOptions};
use crate::service::Incoming;

/// Score a run
///
/// The answer is 200 for any verdict, and leaves only once the score is stored. Options go in the
/// JSON body or the query. A table's columns are matched by name.
#[utoipa::path(post, path = "/v1/models/{name}/score", tag = "Scores", params(("name" = String, Path), ScoreOptions, ReadOptions),
    request_body(content((ScoreRequest = "application/json"), (String = "text/csv", example = json!(TABLE_EXAMPLE)), (Files = "multipart/form-data"))),
    responses((status = 200, description = "The verdict", body = Answer)))]
pub async fn score(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(name): Path<String>,
    samples: Samples,
) -> Result<Response> {
    let (incoming, options) = read(&app, samples, caller).await?;
    Ok(app.service.score(&name, incoming, options).await?.into_response())
}

/// The runs of a request to score, and the options of its body and its query together.
pub async fn read<T>(
    app: &App,
    samples: Samples,
    caller: Caller,
) -> Result<(Incoming<'_, ScoreOptions, T>, ScoreOptions)>
where
    T: DeserializeOwned + Default + Clone + Send + 'static,
{
    app.service.make_way_for_scoring();
    let (query, mut incoming) = samples.read::<ScoreOptions, ScoreOptions, T>(app).await?;
    let options = incoming.take_fields().merged(query, caller.name)?;
    Ok((incoming, options))
}
