//! Training requests and the versions that they make.

use std::time::Duration;

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::{Extension, Json};
use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use tokio::time::{Instant, sleep_until};
use utoipa::{IntoParams, ToSchema};

use super::body::Fields;
use super::extract::{Path, Query};
use super::page::{Page, PageQuery};
use super::problem::{Problem, Result};
use super::{App, AppState, datasets, models};
use crate::access::Caller;
use crate::detector::{Hyperparameters, Kernel, Method, Model, Report, Settings, StatedNoise};
use crate::ingest::check_name;
use crate::scoring::{LookupError, check_alpha};
use crate::store::{Recipe, Status, Version};

const DEFAULT_ALPHA: f64 = 0.01;
const LONGEST_WAIT: Duration = Duration::from_secs(7 * 24 * 3600);
/// Finds the end of a job that another process runs.
const WAIT_POLL: Duration = Duration::from_millis(500);

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"name": "pump", "dataset": "pump"}))]
pub struct TrainingRequest {
    name: String,
    dataset: String,
    method: Option<Method>,
    /// The share of good runs that may be rejected. Default: 0.01.
    alpha: Option<f64>,
    /// A part left out is 0. Default: estimated.
    noise: Option<StatedNoise>,
    /// For `chi2`: skips the fit.
    hyperparameters: Option<Hyperparameters>,
    /// For `auto`: how many past changes the model sees. Default: chosen.
    lags: Option<usize>,
    /// For `auto`: how many samples a step spans. Default, and for 0: chosen.
    stride: Option<usize>,
    /// For `auto`: whether the model sees the time since the run began. Default: chosen.
    clock: Option<bool>,
    /// For `auto`: cuts runs into windows of this many samples. Default, and for 0: only with fewer than 3 runs.
    window: Option<usize>,
    /// For `auto`: prior knowledge of the dynamics.
    kernel: Option<Kernel>,
    /// Whether this version becomes the one that scores, once ready. Default: true.
    activate: Option<bool>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct WaitQuery {
    /// `true` answers once training has ended. A number waits at most that many seconds.
    wait: Option<String>,
}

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
    method: Method,
    alpha: f64,
    channels: Vec<String>,
    inputs: Vec<String>,
    dt: f64,
    /// Why training failed, and what to change. Only when it failed.
    #[serde(skip_serializing_if = "String::is_empty")]
    error: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    error_code: String,
    created_at: DateTime<Utc>,
    #[serde(skip_serializing_if = "Option::is_none")]
    finished_at: Option<DateTime<Utc>>,
    /// Only when ready.
    #[serde(flatten)]
    report: Option<Report>,
}

impl VersionView {
    pub fn brief(version: Version) -> Self {
        Self { report: None, ..version.into() }
    }
}

impl From<Version> for VersionView {
    fn from(row: Version) -> Self {
        let Recipe { dataset, layout, settings, alpha, .. } = row.recipe;
        Self {
            name: row.model,
            version: row.version,
            status: row.status,
            progress: row.progress,
            active: row.active,
            dataset,
            method: settings.method,
            alpha,
            channels: layout.signals.channels,
            inputs: layout.signals.inputs,
            dt: layout.dt.unwrap_or(1.0),
            error: row.error,
            error_code: row.error_code,
            created_at: row.created_at,
            finished_at: row.finished_at,
            report: row.report,
        }
    }
}

pub async fn find(app: &App, name: &str, version: i64) -> Result<Version> {
    Ok(app
        .store
        .version(name, version)
        .await?
        .ok_or_else(|| LookupError::NoVersion(name.to_owned(), version))?)
}

/// Train a model's next version
#[utoipa::path(post, path = "/v1/models", tag = "Models", params(WaitQuery), request_body = TrainingRequest,
    responses(
        (status = 201, description = "Ready, after waiting", body = VersionView),
        (status = 202, description = "Queued or training", body = VersionView,
            headers(("Location" = String, description = "Where to ask for the status")))))]
pub async fn train(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Query(query): Query<WaitQuery>,
    Fields(request): Fields<TrainingRequest>,
) -> Result<impl IntoResponse> {
    let patience = query.patience()?;

    let name = request.name.clone();
    let number = queue(&app, request, &caller.name).await?;

    let version = wait(&app, &name, number, patience).await?;
    let status = match version.status {
        _ if patience.is_zero() => StatusCode::ACCEPTED,
        Status::Queued | Status::Training => StatusCode::ACCEPTED,
        Status::Ready => StatusCode::CREATED,
        Status::Failed => return Err(Problem::unprocessable(&version.error_code, version.error)),
        Status::Cancelled => return Err(Problem::unprocessable("cancelled", "training was cancelled")),
    };
    let location = [(header::LOCATION, format!("/v1/models/{name}/versions/{number}"))];
    Ok((status, location, Json(VersionView::from(version))))
}

async fn queue(app: &App, request: TrainingRequest, actor: &str) -> Result<i64> {
    check_name("name", &request.name)?;
    check_name("dataset", &request.dataset)?;
    let alpha = check_alpha(request.alpha.unwrap_or(DEFAULT_ALPHA))?;
    let settings = Settings {
        method: request.method.unwrap_or_default(),
        noise: request.noise,
        hyperparameters: request.hyperparameters,
        lags: request.lags,
        stride: request.stride.filter(|&stride| stride > 0),
        clock: request.clock,
        window: request.window.filter(|&window| window > 0),
        kernel: request.kernel,
    };
    let dataset = datasets::find(app, &request.dataset).await?;
    let lengths: Vec<usize> =
        app.store.run_entries(&dataset).await?.iter().map(|run| run.samples as usize).collect();
    Model::check_trainable(&dataset.layout.signals, &lengths, &settings)?;

    let activate = request.activate.unwrap_or(true);
    let recipe =
        Recipe { dataset: request.dataset, layout: dataset.layout.clone(), settings, alpha, activate };
    let number = app.store.queue_version(&request.name, &dataset, &recipe, actor).await?;
    app.training.job_queued.notify_one();
    number.ok_or_else(|| datasets::missing(&dataset.name))
}

async fn wait(app: &App, name: &str, number: i64, patience: Duration) -> Result<Version> {
    let (deadline, mut endings) = (Instant::now() + patience, app.training.job_ended.subscribe());
    loop {
        let version = find(app, name, number).await?;
        if !version.status.is_pending() {
            // If another process trained it, this one's cache has not heard of it yet.
            drop(app.catalog.change());
            return Ok(version);
        }
        if Instant::now() >= deadline || app.shutdown.is_cancelled() {
            return Ok(version);
        }
        tokio::select! {
            _ = endings.changed() => {}
            () = sleep_until(deadline.min(Instant::now() + WAIT_POLL)) => {}
        }
    }
}

impl WaitQuery {
    fn patience(&self) -> Result<Duration> {
        match self.wait.as_deref() {
            None | Some("false") => Ok(Duration::ZERO),
            Some("true") => Ok(LONGEST_WAIT),
            Some(seconds) => (seconds.parse().ok())
                .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
                .map(|patience| patience.min(LONGEST_WAIT))
                .ok_or_else(|| {
                    Problem::unprocessable(
                        "invalid_field",
                        "`wait` must be true, false or a number of seconds",
                    )
                }),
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
    models::find(&app, &name).await?;
    let rows = app.store.versions(&name, query.after()?.unwrap_or(0), query.rows_to_fetch()).await?;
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
    Ok(Json(find(&app, &name, version).await?.into()))
}

/// Delete a version
///
/// If it was the active one, the model scores nothing until another is activated.
#[utoipa::path(delete, path = "/v1/models/{name}/versions/{version}", tag = "Models", operation_id = "delete_version",
    params(("name" = String, Path), ("version" = i64, Path)), responses((status = 204, description = "Deleted")))]
pub async fn delete(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path((name, version)): Path<(String, i64)>,
) -> Result<StatusCode> {
    let _change = app.catalog.change();
    if !app.store.delete_versions(&name, Some(version), &caller.name).await? {
        return Err(LookupError::NoVersion(name, version).into());
    }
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
    app.store.cancel(&find(&app, &name, number).await?, &caller.name).await?;
    app.training.job_ended.send_replace(());
    let version = find(&app, &name, number).await?;
    if version.status != Status::Cancelled {
        let detail =
            format!("the training of version {number} has already ended; delete the version instead");
        return Err(Problem::conflict("training_ended", detail));
    }
    Ok(Json(version.into()))
}
