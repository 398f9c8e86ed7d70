//! Recorded scores.

use super::extract::{parse_label, parse_time};
use super::prelude::*;
use crate::records::{Answer, StepOptions};
use crate::store::{Mark, ScoreEntry, ScoreFilter, ScoreKinds};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ScoresQuery {
    model: Option<String>,
    serial: Option<String>,
    station: Option<String>,
    version: Option<u32>,
    passed: Option<bool>,
    /// An operator's mark.
    #[param(inline)]
    mark: Option<Mark>,
    /// Whether an operator has marked it at all.
    marked: Option<bool>,
    /// The fault that an operator found.
    fault: Option<String>,
    /// `KEY:VALUE`, such as `lot:7`.
    label: Option<String>,
    /// With `true`, the alarms of endless monitoring in place of units.
    episodes: Option<bool>,
    /// With `true`, a list also has the runs that named a serial or a station and were refused, with the verdict `error`.
    errors: Option<bool>,
    /// Whether it was marked bad, and a key that is no admin's has changed that.
    disputed: Option<bool>,
    /// The earliest time, included: RFC 3339 or epoch milliseconds.
    from: Option<String>,
    /// The latest time, included.
    to: Option<String>,
    /// Items a page: 100 by default, and never more than 1000.
    limit: Option<u32>,
    /// The `next` of the page before.
    cursor: Option<String>,
}

impl ScoresQuery {
    /// For a list of scores, whose cursor is an id.
    pub fn parts(self) -> Result<(ScoreFilter, PageQuery)> {
        let (filter, paging) = self.filter_and_paging()?;
        Ok((ScoreFilter { before: paging.after()?, ..filter }, paging))
    }

    pub fn filter_and_paging(self) -> Result<(ScoreFilter, PageQuery)> {
        let paging = PageQuery { limit: self.limit, cursor: self.cursor };
        let filter = ScoreFilter {
            model: self.model,
            serial: self.serial,
            station: self.station,
            version: self.version.filter(|version| *version > 0).map(i64::from),
            passed: self.passed,
            mark: self.mark,
            marked: self.marked,
            fault: self.fault,
            from: parse_time("from", self.from)?,
            to: parse_time("to", self.to)?,
            label: parse_label(self.label)?,
            disputed: self.disputed,
            with_refusals: self.errors == Some(true),
            before: None,
            kinds: if self.episodes == Some(true) { ScoreKinds::Episodes } else { ScoreKinds::Units },
        };
        Ok((filter, paging))
    }
}

/// List scores
#[utoipa::path(get, path = "/v1/scores", tag = "Scores", operation_id = "list_scores", params(ScoresQuery),
    responses((status = 200, description = "Newest first", body = Page<ScoreEntry>)))]
pub async fn list(State(app): AppState, Query(query): Query<ScoresQuery>) -> Result<Json<Page<ScoreEntry>>> {
    let (filter, paging) = query.parts()?;
    let rows = app.service.scores(&filter, paging.rows_to_fetch()).await?;
    Ok(Json(paging.page(rows, |entry| entry.place().to_string())))
}

/// Get a score whole
#[utoipa::path(get, path = "/v1/scores/{id}", tag = "Scores", operation_id = "get_score",
    params(("id" = String, Path), StepOptions), responses((status = 200, description = "The score", body = Answer)))]
pub async fn get(
    State(app): AppState,
    Path(id): Path<String>,
    Query(options): Query<StepOptions>,
) -> Result<Response> {
    Ok(app.service.recorded_score(&id, options).await?.into_response())
}

/// Delete a score
#[utoipa::path(delete, path = "/v1/scores/{id}", tag = "Scores", operation_id = "delete_score",
    params(("id" = String, Path)), responses((status = 204, description = "Deleted")))]
pub async fn delete(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(id): Path<String>,
) -> Result<StatusCode> {
    app.service.delete_score(&id, &caller.name).await?;
    Ok(StatusCode::NO_CONTENT)
}
