//! Training requests.

use std::time::Duration;

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::{Extension, Json};
use serde::Deserialize;
use tokio::time::{Instant, sleep_until};
use utoipa::{IntoParams, ToSchema};

use super::body::Fields;
use super::extract::Query;
use super::problem::{Problem, Result};
use super::versions::{VersionView, find};
use super::{App, AppState, datasets};
use crate::access::Caller;
use crate::detector::{Hyperparameters, Kernel, Method, Model, Settings, StatedNoise};
use crate::ingest::check_name;
use crate::scoring::check_alpha;
use crate::store::{Dataset, FaultSource, Recipe, Status, Version};
use crate::warning::name_list;

const MOST_FAULTS: usize = 16;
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
    /// For `auto`: known faults to look for and name.
    faults: Option<Vec<FaultRequest>>,
    /// Whether this version becomes the one that scores, once ready. Default: true.
    activate: Option<bool>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct FaultRequest {
    #[schema(example = "worn-seal")]
    name: String,
    /// A few runs that have this fault.
    dataset: String,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct WaitQuery {
    /// `true` answers once training has ended. A number waits at most that many seconds.
    wait: Option<String>,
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

    let (faults, bad) =
        fault_sources(app, request.faults.unwrap_or_default(), &dataset, settings.method).await?;
    let activate = request.activate.unwrap_or(true);
    let recipe = Recipe {
        dataset: request.dataset,
        layout: dataset.layout.clone(),
        settings,
        alpha,
        activate,
        faults,
    };
    let number = app.store.queue_version(&request.name, &dataset, &bad, &recipe, actor).await?;
    app.training.job_queued.notify_one();
    number.ok_or_else(|| datasets::missing(&dataset.name))
}

async fn fault_sources(
    app: &App,
    faults: Vec<FaultRequest>,
    good: &Dataset,
    method: Method,
) -> Result<(Vec<FaultSource>, Vec<Dataset>)> {
    let invalid = |detail: String| Err(Problem::unprocessable("invalid_field", detail));
    if faults.len() > MOST_FAULTS || (method == Method::Chi2 && !faults.is_empty()) {
        return invalid(format!("`faults` belongs to the method `auto`, and takes up to {MOST_FAULTS}"));
    }
    let (mut sources, mut datasets) = (Vec::<FaultSource>::new(), Vec::new());
    for FaultRequest { name, dataset } in faults {
        check_name("faults.name", &name).and(check_name("faults.dataset", &dataset))?;
        if dataset == good.name || sources.iter().any(|other| other.name == name) {
            return invalid(format!(
                "the fault `{name}` needs a name of its own, and another dataset than the good runs"
            ));
        }
        let bad = datasets::find(app, &dataset).await?;
        let lacking: Vec<&String> = good
            .layout
            .signals
            .names()
            .filter(|name| bad.layout.signals.names().all(|own| own != *name))
            .collect();
        if !lacking.is_empty() {
            return Err(Problem::unprocessable(
                "missing_column",
                format!("the dataset `{dataset}` lacks {}", name_list(lacking)),
            ));
        }
        sources.push(FaultSource { name, dataset, layout: bad.layout.clone() });
        datasets.push(bad);
    }
    Ok((sources, datasets))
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
