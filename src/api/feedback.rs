//! What operators found when they looked at a unit, and learning from it.

use super::prelude::*;
use crate::service::{DatasetView, FeedbackRequest, FeedbackSummary, MarkedRuns};
use crate::store::Feedback;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct VersionQuery {
    /// 0 or none is the active version.
    version: Option<u32>,
}

/// Get a score's mark
#[utoipa::path(get, path = "/v1/scores/{id}/feedback", tag = "The line", operation_id = "get_feedback", params(("id" = String, Path)),
    responses((status = 200, description = "The mark", body = Feedback)))]
pub async fn get(State(app): AppState, Path(id): Path<String>) -> Result<Json<Feedback>> {
    Ok(Json(app.service.feedback(&id).await?))
}

/// Mark a score as confirmed good or bad
///
/// The verdict itself never changes.
#[utoipa::path(put, path = "/v1/scores/{id}/feedback", tag = "The line", operation_id = "set_feedback", params(("id" = String, Path)),
    request_body = FeedbackRequest, responses((status = 200, description = "The mark", body = Feedback)))]
pub async fn set(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(id): Path<String>,
    Fields(request): Fields<FeedbackRequest>,
) -> Result<Json<Feedback>> {
    Ok(Json(app.service.mark(&id, request, &caller).await?))
}

/// A version's confirmed false alarms, beside its alpha
#[utoipa::path(get, path = "/v1/models/{name}/feedback", tag = "The line", operation_id = "get_feedback_summary",
    params(("name" = String, Path), VersionQuery), responses((status = 200, description = "Counts and the rate", body = FeedbackSummary)))]
pub async fn summary(
    State(app): AppState,
    Path(name): Path<String>,
    Query(query): Query<VersionQuery>,
) -> Result<Json<FeedbackSummary>> {
    Ok(Json(app.service.feedback_summary(&name, query.version).await?))
}

/// Add marked runs to a dataset
///
/// Each run's id is its score's, and one that the dataset has already is skipped. The dataset is made if need be.
#[utoipa::path(post, path = "/v1/datasets/{name}/marked-runs", tag = "The line", operation_id = "add_marked_runs",
    params(("name" = String, Path)), request_body = MarkedRuns,
    responses((status = 200, description = "The dataset with the new runs", body = DatasetView)))]
pub async fn add_to_dataset(
    State(app): AppState,
    Path(name): Path<String>,
    Fields(wanted): Fields<MarkedRuns>,
) -> Result<Json<DatasetView>> {
    Ok(Json(app.service.add_marked_runs(&name, wanted).await?))
}
