//! Training requests.

use std::time::Duration;

use plumbline_runs::ErrorCode;

use super::answer::created;
use super::prelude::*;
use super::versions::VersionView;
use crate::service::TrainingRequest;
use crate::store::Version;

const LONGEST_WAIT: Duration = Duration::from_secs(7 * 24 * 3600);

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
    let version = app.service.train(request, patience, &caller.name).await?;
    Ok(answer(version, patience))
}

pub fn answer(version: Version, patience: Duration) -> impl IntoResponse {
    let is_pending = patience.is_zero() || version.status.is_pending();
    let view = VersionView::from(version);
    (if is_pending { StatusCode::ACCEPTED } else { StatusCode::CREATED }, created(view.location(), view))
}

impl WaitQuery {
    pub fn patience(&self) -> Result<Duration> {
        match self.wait.as_deref() {
            None | Some("false") => Ok(Duration::ZERO),
            Some("true") => Ok(LONGEST_WAIT),
            Some(seconds) => (seconds.parse().ok())
                .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
                .map(|patience| patience.min(LONGEST_WAIT))
                .ok_or_else(|| {
                    Problem::unprocessable(
                        ErrorCode::InvalidField,
                        "`wait` must be true, false or a number of seconds",
                    )
                }),
        }
    }
}
