//! Test planning.

use super::prelude::*;
use crate::service::{PlanRequest, TestPlan};

/// Rank starting states for a test
#[utoipa::path(post, path = "/v1/models/{name}/plan", tag = "Models", params(("name" = String, Path)), request_body = PlanRequest,
    responses((status = 200, description = "Where to test, and where to learn more", body = TestPlan)))]
pub async fn plan(
    State(app): AppState,
    Path(name): Path<String>,
    Fields(request): Fields<PlanRequest>,
) -> Result<Json<TestPlan>> {
    Ok(Json(app.service.plan(&name, request).await?))
}
