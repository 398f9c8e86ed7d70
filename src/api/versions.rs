//! A model's versions.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use plumbline_core::{Fitness, FixedLimit, Hyperparameters, Kernel, Method, Recipe, Report, StatedNoise};

use super::answer::printable;
use super::prelude::*;
use crate::service::FaultRequest;
use crate::store::{Activation, SavedEvaluation, Status, Version};

#[derive(Serialize, ToSchema)]
#[schema(as = Version)]
pub struct VersionView {
    #[schema(example = "pump")]
    name: String,
    #[schema(example = 3)]
    version: i64,
    status: Status,
    /// From 0 to 1.
    progress: f64,
    /// Whether this is the version that scores.
    active: bool,
    dataset: String,
    /// The version that it was retrained from, or 0.
    retrained_from: i64,
    /// The runs that the request left out.
    exclude: Vec<String>,
    /// The runs that the request named as known to be good.
    include: Vec<String>,
    /// The dataset of bad runs that it is tried on, or empty.
    challenge: String,
    /// What was said about the first file of its dataset. It holds for files like that one, unless a query overrides it.
    read_options: BTreeMap<String, String>,
    skip_tests: Vec<String>,
    force_tests: Vec<String>,
    /// The input or condition that holds the shaft's speed, or empty.
    speed: String,
    limits: Vec<FixedLimit>,
    requested: RequestedSettings,
    method: Method,
    alpha: f64,
    channels: Vec<String>,
    inputs: Vec<String>,
    /// Every run must give a value for each.
    conditions: Vec<String>,
    dt: f64,
    /// Why training failed, and what to change. Only when it failed.
    #[serde(skip_serializing_if = "String::is_empty")]
    error: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    error_code: String,
    /// The key that asked for its training or import. Empty for a schedule, and while the service has no keys.
    trained_by: String,
    created_at: DateTime<Utc>,
    #[serde(skip_serializing_if = "Option::is_none")]
    finished_at: Option<DateTime<Utc>>,
    /// Only when ready.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    fitness: Option<Fitness>,
    /// Each time that it became the active version, oldest first. Only where one version is asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    activations: Option<Vec<Activation>>,
    /// Those that were saved, oldest first. Only where one version is asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    evaluations: Option<Vec<SavedEvaluation>>,
    /// Only when ready.
    #[serde(flatten)]
    report: Option<Report>,
}

/// The training request's fields that a version does not list itself, or lists as training settled them.
#[derive(Serialize, ToSchema)]
struct RequestedSettings {
    faults: Vec<FaultRequest>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    noise: Option<StatedNoise>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    hyperparameters: Option<Hyperparameters>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    lags: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    stride: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    clock: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    window: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    kernel: Option<Kernel>,
}

impl From<&Recipe> for RequestedSettings {
    fn from(Recipe { faults, settings, .. }: &Recipe) -> Self {
        Self {
            faults: faults.iter().map(FaultRequest::from).collect(),
            noise: settings.noise.clone(),
            hyperparameters: settings.hyperparameters,
            lags: settings.lags,
            stride: settings.stride,
            clock: settings.clock,
            window: settings.window,
            kernel: settings.kernel.clone(),
        }
    }
}

impl VersionView {
    pub fn location(&self) -> String {
        format!("/v1/models/{}/versions/{}", self.name, self.version)
    }

    pub fn brief(version: Version) -> Self {
        Self { report: None, ..version.into() }
    }
}

impl From<Version> for VersionView {
    fn from(mut row: Version) -> Self {
        let requested = RequestedSettings::from(&row.recipe);
        let Recipe { dataset, exclude, include, challenge, layout, settings, alpha, lineage, limits, .. } =
            row.recipe;
        row.report.iter_mut().for_each(|report| report.settle(alpha, 0));
        Self {
            name: row.model,
            version: row.version,
            status: row.status,
            progress: row.progress,
            active: row.active,
            dataset,
            retrained_from: lineage.map_or(0, |lineage| lineage.parent),
            exclude,
            include,
            challenge: challenge.unwrap_or_default(),
            read_options: layout.reading.map(|rules| rules.options).unwrap_or_default(),
            skip_tests: settings.skip_tests.iter().map(|test| test.name().to_owned()).collect(),
            force_tests: settings.force_tests.iter().map(|test| test.name().to_owned()).collect(),
            speed: settings.speed.clone().unwrap_or_default(),
            limits,
            requested,
            method: settings.method,
            alpha,
            channels: layout.signals.channels,
            inputs: layout.signals.inputs,
            conditions: layout.conditions,
            dt: layout.dt.unwrap_or(1.0),
            error: row.error,
            error_code: row.error_code,
            trained_by: row.trained_by,
            created_at: row.created_at,
            finished_at: row.finished_at,
            fitness: row.report.as_ref().map(|report| report.fitness(alpha)),
            activations: None,
            evaluations: None,
            report: row.report,
        }
    }
}

/// List a model's versions
#[utoipa::path(get, path = "/v1/models/{name}/versions", tag = "Models", operation_id = "list_versions",
    params(("name" = String, Path), PageQuery),
    responses((status = 200, description = "Oldest first, without their reports", body = Page<VersionView>)))]
pub async fn list(
    State(app): AppState,
    Path(name): Path<String>,
    Query(query): Query<PageQuery>,
) -> Result<Json<Page<VersionView>>> {
    app.service.model(&name).await?;
    let rows = app.service.versions(&name, query.after()?.unwrap_or(0), query.rows_to_fetch()).await?;
    Ok(Json(query.page(rows.into_iter().map(VersionView::brief), |view| view.version.to_string())))
}

/// Get a version's status and training report
#[utoipa::path(get, path = "/v1/models/{name}/versions/{version}", tag = "Models", operation_id = "get_version",
    params(("name" = String, Path), ("version" = i64, Path)),
    responses((status = 200, description = "The version", body = VersionView)))]
pub async fn get(
    State(app): AppState,
    Path((name, version)): Path<(String, i64)>,
) -> Result<Json<VersionView>> {
    let version = app.service.version(&name, version).await?;
    let (activations, evaluations) = app.service.approvals(&version).await?;
    Ok(Json(VersionView { activations: Some(activations), evaluations: Some(evaluations), ..version.into() }))
}

/// Get a version's validation report
#[utoipa::path(get, path = "/v1/models/{name}/versions/{version}/report.html", tag = "Models", operation_id = "get_validation_report",
    params(("name" = String, Path), ("version" = i64, Path)),
    responses((status = 200, description = "One file to print or to keep", body = String, content_type = "text/html")))]
pub async fn report(State(app): AppState, Path((name, version)): Path<(String, i64)>) -> Result<Response> {
    Ok(printable(app.service.validation_report(&name, version).await?))
}

/// Delete a version
///
/// If it was the active one, the model scores nothing until another is activated. A version with an open live run is not
/// deleted, nor is the active one of a locked model. The datasets that retraining made for it go with it.
#[utoipa::path(delete, path = "/v1/models/{name}/versions/{version}", tag = "Models", operation_id = "delete_version",
    params(("name" = String, Path), ("version" = i64, Path)), responses((status = 204, description = "Deleted")))]
pub async fn delete(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path((name, version)): Path<(String, i64)>,
) -> Result<StatusCode> {
    app.service.delete_versions(&name, Some(version), &caller.name).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Cancel a version's training
#[utoipa::path(post, path = "/v1/models/{name}/versions/{version}/cancel", tag = "Models", operation_id = "cancel_version",
    params(("name" = String, Path), ("version" = i64, Path)),
    responses((status = 200, description = "Cancelled", body = VersionView)))]
pub async fn cancel(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path((name, number)): Path<(String, i64)>,
) -> Result<Json<VersionView>> {
    Ok(Json(app.service.cancel_training(&name, number, &caller.name).await?.into()))
}
