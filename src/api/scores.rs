//! Recorded scores.

use axum::extract::RawQuery;
use plumbline_runs::ErrorCode;

use super::extract::{parse_label, parse_query, parse_time, query_pairs};
use super::prelude::*;
use crate::records::{Answer, Master, StepOptions};
use crate::store::{Mark, ScoreEntry, ScoreFilter, ScoreKinds};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ScoresQuery {
    model: Option<String>,
    serial: Option<String>,
    /// A part of the serial. The letters A to Z match in either case.
    serial_contains: Option<String>,
    station: Option<String>,
    position: Option<String>,
    /// Only the checks with this master part.
    #[param(inline)]
    master: Option<Master>,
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
    /// With `true`, the alarms and the ends of endless monitoring in place of units.
    episodes: Option<bool>,
    /// With `true`, a list also has the runs that named a serial or a station and were refused, with the verdict `error`.
    errors: Option<bool>,
    /// Whether it was marked bad, and a key that is no admin's has changed that.
    disputed: Option<bool>,
    /// The earliest `tested_at`, included: RFC 3339 or epoch milliseconds.
    from: Option<String>,
    /// The latest one, included.
    to: Option<String>,
    /// Items a page: 100 by default, and never more than 1000.
    limit: Option<u32>,
    /// The `next` of the page before.
    cursor: Option<String>,
}

impl ScoresQuery {
    /// For a list of scores, whose cursor is an id.
    pub fn parts(self) -> Result<(ScoreFilter, PageQuery)> {
        let (filter, paging) = self.filter_of(ScoreKinds::Tests)?;
        Ok((ScoreFilter { before: paging.after()?, ..filter }, paging))
    }

    /// For figures, which leave out master parts.
    pub fn filter_and_paging(self) -> Result<(ScoreFilter, PageQuery)> {
        self.filter_of(ScoreKinds::Units)
    }

    fn filter_of(self, kinds: ScoreKinds) -> Result<(ScoreFilter, PageQuery)> {
        let paging = PageQuery { limit: self.limit, cursor: self.cursor };
        let filter = ScoreFilter {
            model: self.model,
            serial: self.serial.map(|serial| serial.trim().to_owned()),
            serial_contains: self.serial_contains.map(|part| part.trim().to_owned()),
            position: self.position,
            master: self.master,
            station: self.station,
            version: self.version.filter(|version| *version > 0).map(i64::from),
            passed: self.passed,
            mark: self.mark,
            marked: self.marked,
            fault: self.fault,
            tested_from: parse_time("from", self.from)?,
            tested_to: parse_time("to", self.to)?,
            label: parse_label(self.label)?,
            disputed: self.disputed,
            with_refusals: self.errors == Some(true),
            kinds: if self.episodes == Some(true) { ScoreKinds::Episodes } else { kinds },
            ..ScoreFilter::default()
        };
        Ok((filter, paging))
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct FeedQuery {
    /// Makes the list a feed that misses nothing: oldest first, in the order of commit. Begin with 0, and go on with
    /// `next`, which an empty page has too.
    after: Option<u64>,
}

/// List scores
#[utoipa::path(get, path = "/v1/scores", tag = "Scores", operation_id = "list_scores", params(ScoresQuery, FeedQuery),
    responses((status = 200, description = "Newest first, unless it is a feed", body = Page<ScoreEntry>)))]
pub async fn list(State(app): AppState, RawQuery(query): RawQuery) -> Result<Json<Page<ScoreEntry>>> {
    let pairs = query_pairs(&query.unwrap_or_default())?;
    let (of_feed, others) = pairs.into_iter().partition(|(name, _)| name == "after");
    let (FeedQuery { after }, query): (_, ScoresQuery) = (parse_query(of_feed)?, parse_query(others)?);
    if after.is_some() && query.cursor.is_some() {
        return Err(Problem::unprocessable(
            ErrorCode::InvalidField,
            "a feed goes on with `after`, and takes no `cursor`",
        ));
    }
    let (filter, paging) = query.parts()?;
    if let Some(after) = after {
        let after = i64::try_from(after).unwrap_or(i64::MAX);
        let (items, next) = app.service.feed(&filter, after, paging.rows_to_fetch() - 1).await?;
        return Ok(Json(Page { items, next: next.to_string() }));
    }
    let rows = app.service.scores(&filter, paging.rows_to_fetch()).await?;
    Ok(Json(paging.page(rows, |entry| entry.place().to_string())))
}

#[derive(Serialize, ToSchema)]
pub struct ScoreCount {
    count: i64,
}

/// Count scores
#[utoipa::path(get, path = "/v1/score-count", tag = "Scores", operation_id = "count_scores", params(ScoresQuery),
    responses((status = 200, description = "How many the list has on all its pages", body = ScoreCount)))]
pub async fn count(State(app): AppState, Query(query): Query<ScoresQuery>) -> Result<Json<ScoreCount>> {
    let (filter, _) = query.parts()?;
    Ok(Json(ScoreCount { count: app.service.count_scores(&filter).await? }))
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
