//! Fixed limits and quality figures.

use plumbline_runs::check_name;

use super::prelude::*;
use super::scores::ScoresQuery;
use crate::analysis::line::{Capability, ParetoRow};
use crate::service::{LimitTrial, LimitTrialRequest};

/// Try limits on a dataset's runs
///
/// Nothing is stored.
#[utoipa::path(post, path = "/v1/datasets/{name}/try-limits", tag = "Datasets", params(("name" = String, Path)),
    request_body = LimitTrialRequest, responses((status = 200, description = "Each run's measurements", body = LimitTrial)))]
pub async fn try_limits(
    State(app): AppState,
    Path(name): Path<String>,
    Fields(request): Fields<LimitTrialRequest>,
) -> Result<Json<LimitTrial>> {
    Ok(Json(app.service.try_limits(&name, request).await?))
}

/// Cpk and Ppk for each fixed limit
///
/// The limits are those of `version`, or of the active one.
#[utoipa::path(get, path = "/v1/models/{name}/capability", tag = "The line", params(("name" = String, Path), ScoresQuery),
    responses((status = 200, description = "In the order of the limits", body = Page<Capability>)))]
pub async fn capability(
    State(app): AppState,
    Path(name): Path<String>,
    Query(query): Query<ScoresQuery>,
) -> Result<Json<Page<Capability>>> {
    check_name("name", &name)?;
    let (filter, paging) = query.filter_and_paging()?;
    paging.page_of_all(app.service.capability(&name, filter).await?).map(Json)
}

/// Count failures by cause
#[utoipa::path(get, path = "/v1/models/{name}/pareto", tag = "The line", params(("name" = String, Path), ScoresQuery),
    responses((status = 200, description = "Most frequent first", body = Page<ParetoRow>)))]
pub async fn pareto(
    State(app): AppState,
    Path(name): Path<String>,
    Query(query): Query<ScoresQuery>,
) -> Result<Json<Page<ParetoRow>>> {
    check_name("name", &name)?;
    let (filter, paging) = query.filter_and_paging()?;
    paging.page_of_all(app.service.pareto(&name, filter).await?).map(Json)
}
