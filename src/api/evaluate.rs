//! How a model does on runs that are known to be good and known to be bad.

use super::prelude::*;
use crate::service::{Evaluation, EvaluationRequest};

/// Evaluate a model on good and bad runs
///
/// No score is recorded. Runs that cannot be scored are left out, with a warning.
#[utoipa::path(post, path = "/v1/models/{name}/evaluate", tag = "Models", params(("name" = String, Path)),
    request_body = EvaluationRequest, responses((status = 200, description = "Rates and the ROC curve", body = Evaluation)))]
pub async fn evaluate(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(name): Path<String>,
    Fields(request): Fields<EvaluationRequest>,
) -> Result<Json<Evaluation>> {
    Ok(Json(app.service.evaluate(&name, request, &caller).await?))
}
