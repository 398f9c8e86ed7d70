//! Learning from the line.

use serde_json::Value;

use super::body::OptionalFields;
use super::extract::parse_time;
use super::prelude::*;
use super::train::{self, WaitQuery};
use super::versions::VersionView;
use crate::analysis::learning::Comparison;
use crate::service::{LearningRequest, LearningView, RetrainOptions};

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RetrainRequest {
    /// The earliest recorded run: RFC 3339 or epoch milliseconds. Default: where the active version left off.
    #[schema(value_type = Option<String>)]
    from: Option<Value>,
    /// The latest. Default: now.
    #[schema(value_type = Option<String>)]
    to: Option<Value>,
    /// Only this station's recorded runs.
    station: Option<String>,
    /// The most good runs to train on, earlier ones included: 3 to 5,000. Default, and for 0: 500.
    max_runs: Option<usize>,
    /// Activates it once ready, unless the comparison finds that bad units may then pass. Default: false.
    activate: Option<bool>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ComparisonQuery {
    /// The version to compare with. 0 or none is the active one.
    with: Option<u32>,
}

/// Retrain from recorded runs
///
/// The next version has the active one's settings, its training runs and the runs recorded since. Runs marked bad
/// under one fault's name become a known fault. Its runs are kept as a dataset.
#[utoipa::path(post, path = "/v1/models/{name}/retrain", tag = "Models", params(("name" = String, Path), WaitQuery),
    request_body = Option<RetrainRequest>,
    responses(
        (status = 201, description = "Ready, after waiting", body = VersionView),
        (status = 202, description = "Queued or training", body = VersionView,
            headers(("Location" = String, description = "Where to ask for the status")))))]
pub async fn retrain(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(name): Path<String>,
    Query(query): Query<WaitQuery>,
    OptionalFields(request): OptionalFields<RetrainRequest>,
) -> Result<impl IntoResponse> {
    let text = |time: Value| time.as_str().map_or_else(|| time.to_string(), String::from);
    let options = RetrainOptions {
        from: parse_time("from", request.from.map(text))?,
        to: parse_time("to", request.to.map(text))?,
        station: request.station,
        max_runs: request.max_runs,
        activate: request.activate.unwrap_or(false),
        must_be_better: false,
    };
    let patience = query.patience()?;
    Ok(train::answer(app.service.retrain(&name, options, patience, &caller.name).await?, patience))
}

/// Compare two versions on recorded runs
#[utoipa::path(get, path = "/v1/models/{name}/versions/{version}/comparison", tag = "Models", operation_id = "compare_versions",
    params(("name" = String, Path), ("version" = i64, Path), ComparisonQuery),
    responses((status = 200, description = "Whether to switch, and why", body = Comparison)))]
pub async fn comparison(
    State(app): AppState,
    Path((name, version)): Path<(String, i64)>,
    Query(query): Query<ComparisonQuery>,
) -> Result<Json<Comparison>> {
    Ok(Json(app.service.compare(&name, version, query.with).await?))
}

/// Get the schedule for retraining
#[utoipa::path(get, path = "/v1/models/{name}/learning", tag = "Models", operation_id = "get_learning",
    params(("name" = String, Path)), responses((status = 200, description = "The schedule and its state", body = LearningView)))]
pub async fn get(State(app): AppState, Path(name): Path<String>) -> Result<Json<LearningView>> {
    Ok(Json(app.service.learning(&name).await?))
}

/// Retrain every so many runs
#[utoipa::path(put, path = "/v1/models/{name}/learning", tag = "Models", operation_id = "set_learning",
    params(("name" = String, Path)), request_body = LearningRequest,
    responses((status = 200, description = "The schedule and its state", body = LearningView)))]
pub async fn set(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(name): Path<String>,
    Fields(request): Fields<LearningRequest>,
) -> Result<Json<LearningView>> {
    Ok(Json(app.service.set_learning(&name, request, &caller.name).await?))
}
