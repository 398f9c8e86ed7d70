//! Units across all models, and the checks with master parts.

use super::answer::printable;
use super::extract::names;
use super::prelude::*;
use crate::analysis::line::{ExpectedTest, StationCheck, Unit};

const USUAL_HOURS: f64 = 24.0;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct UnitQuery {
    /// The tests that it must have had, each as `MODEL` or `MODEL:POSITION`, such as `press,screws:left`.
    expect: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct MastersQuery {
    /// After this long, a check is overdue. Default: 24.
    max_age_hours: Option<f64>,
    /// Items a page: 100 by default, and never more than 1000.
    limit: Option<u32>,
    /// The `next` of the page before.
    cursor: Option<String>,
}

impl UnitQuery {
    fn expected(&self) -> Vec<ExpectedTest> {
        let tests = self.expect.as_deref().map(names).unwrap_or_default();
        tests.iter().filter(|test| !test.is_empty()).map(|test| ExpectedTest::parse(test)).collect()
    }
}

/// Get a unit's verdict
///
/// It passes if the latest attempt for each model and position passed, and none of `expect` is missing.
#[utoipa::path(get, path = "/v1/units/{serial}", tag = "The line", operation_id = "get_unit", params(("serial" = String, Path), UnitQuery),
    responses((status = 200, description = "The verdict, with all attempts", body = Unit)))]
pub async fn get(
    State(app): AppState,
    Path(serial): Path<String>,
    Query(query): Query<UnitQuery>,
) -> Result<Json<Unit>> {
    Ok(Json(app.service.unit(&serial, &query.expected()).await?))
}

/// Get a unit's test report
#[utoipa::path(get, path = "/v1/units/{serial}/report.html", tag = "The line", operation_id = "get_unit_report",
    params(("serial" = String, Path), UnitQuery),
    responses((status = 200, description = "One file to print or to keep", body = String, content_type = "text/html")))]
pub async fn report(
    State(app): AppState,
    Path(serial): Path<String>,
    Query(query): Query<UnitQuery>,
) -> Result<Response> {
    Ok(printable(app.service.unit_report(&serial, &query.expected()).await?))
}

/// Each station's latest checks with master parts
#[utoipa::path(get, path = "/v1/models/{name}/masters", tag = "The line", operation_id = "list_master_checks",
    params(("name" = String, Path), MastersQuery), responses((status = 200, description = "The worst first", body = Page<StationCheck>)))]
pub async fn masters(
    State(app): AppState,
    Path(name): Path<String>,
    Query(MastersQuery { max_age_hours, limit, cursor }): Query<MastersQuery>,
) -> Result<Json<Page<StationCheck>>> {
    let checks = app.service.master_checks(&name, max_age_hours.unwrap_or(USUAL_HOURS)).await?;
    PageQuery { limit, cursor }.page_of_all(checks).map(Json)
}
