//! A model's scores over time.

use std::collections::BTreeMap;

use axum::Json;
use axum::extract::State;
use chrono::DateTime;
use serde::Deserialize;
use utoipa::IntoParams;
use uuid::Uuid;

use super::extract::{Path, Query, parse_time};
use super::page::{Page, PageQuery};
use super::problem::{Problem, Result};
use super::{App, AppState, models};
use crate::ingest::check_name;
use crate::line::{self, Buckets, Chart, ChartPoint, Drift, StatsRow, Subject};
use crate::store::ScoreFilter;

const SCORES_A_QUERY: i64 = 10_000;
/// A page of stats ends with the bucket in which it passes this many scores.
const SCORES_A_PAGE: usize = 250_000;
/// The charts are drawn from this many of a version's latest scores.
const CHARTED_SCORES: i64 = 20_000;
const DEFAULT_RUN_LENGTH: f64 = 500.0;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct StatsQuery {
    /// `minute`, `hour`, `day`, `week`, or a length such as `8h`, `15m` or `30s`. Default: `day`, in UTC.
    bucket: Option<String>,
    station: Option<String>,
    /// Default: all versions.
    version: Option<u32>,
    /// The earliest time, included: RFC 3339 or epoch milliseconds.
    from: Option<String>,
    /// The latest time, included.
    to: Option<String>,
    /// Rows a page, which ends with a whole bucket. Default: 1000.
    limit: Option<u32>,
    /// The `next` of the page before.
    cursor: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct DriftQuery {
    /// What gets a chart of its own. Default: `serial` if one is named, and else `station`.
    #[param(inline)]
    by: Option<Subject>,
    /// Only this station's chart.
    station: Option<String>,
    /// Only this unit's chart.
    serial: Option<String>,
    /// 0 or none is the active version.
    version: Option<u32>,
    /// The mean number of runs between alarms while nothing changes. Default: 500.
    run_length: Option<f64>,
    /// Items a page: 100 by default, and never more than 1000.
    limit: Option<u32>,
    /// The `next` of the page before.
    cursor: Option<String>,
}

/// Yield and quantiles by time and station
///
/// Scores outlive their model, so this answers for a deleted one too.
#[utoipa::path(get, path = "/v1/models/{name}/stats", tag = "The line", params(("name" = String, Path), StatsQuery),
    responses((status = 200, description = "Oldest first", body = Page<StatsRow>)))]
pub async fn stats(
    State(app): AppState,
    Path(name): Path<String>,
    Query(query): Query<StatsQuery>,
) -> Result<Json<Page<StatsRow>>> {
    check_name("name", &name)?;
    let paging = PageQuery { limit: query.limit.or(Some(u32::MAX)), cursor: query.cursor };
    let filter = ScoreFilter {
        model: Some(name.clone()),
        version: query.version.filter(|version| *version > 0).map(i64::from),
        station: query.station,
        from: parse_time("from", query.from)?.max(paging.after()?.and_then(DateTime::from_timestamp_millis)),
        to: parse_time("to", query.to)?,
        ..ScoreFilter::default()
    };
    let mut buckets = Buckets::new(bucket_milliseconds(query.bucket.as_deref().unwrap_or("day"))?);
    let (mut after, most) = (Uuid::nil(), (paging.rows_to_fetch() as usize - 1, SCORES_A_PAGE));
    let next = loop {
        let points = app.store.score_points_after(&filter, after, SCORES_A_QUERY).await?;
        let Some(last) = points.last() else { break String::new() };
        after = last.id;
        if let Err(start) = points.into_iter().try_for_each(|point| buckets.add(point, most)) {
            break start.to_string();
        }
    };
    if after.is_nil()
        && app
            .store
            .scores(&ScoreFilter { model: filter.model, ..ScoreFilter::default() }, 1)
            .await?
            .is_empty()
    {
        models::find(&app, &name).await?;
    }
    Ok(Json(Page { items: app.compute.ticket(0).run(usize::MAX, move || buckets.rows()).await?, next }))
}

fn bucket_milliseconds(bucket: &str) -> Result<i64> {
    let (count, unit) = bucket.split_at(bucket.find(|c: char| !c.is_ascii_digit()).unwrap_or(bucket.len()));
    let seconds = match unit {
        "" | "s" => Some(1),
        "m" | "minute" => Some(60),
        "h" | "hour" => Some(3600),
        "d" | "day" => Some(86_400),
        "w" | "week" => Some(7 * 86_400),
        _ => None,
    };
    let count = if count.is_empty() { Some(1) } else { count.parse::<u32>().ok().filter(|count| *count > 0) };
    let length = seconds.zip(count).map(|(seconds, count): (i64, u32)| 1000 * seconds * i64::from(count));
    length.ok_or_else(|| {
        Problem::unprocessable(
            "invalid_field",
            "`bucket` must be `minute`, `hour`, `day`, `week`, or a length such as `8h`",
        )
    })
}

/// Which stations or units are drifting
#[utoipa::path(get, path = "/v1/models/{name}/drift", tag = "The line", params(("name" = String, Path), DriftQuery),
    responses((status = 200, description = "The state of each chart, drifting ones first", body = Page<Drift>)))]
pub async fn drift(
    State(app): AppState,
    Path(name): Path<String>,
    Query(query): Query<DriftQuery>,
) -> Result<Json<Page<Drift>>> {
    let mut all: Vec<Drift> =
        charts(&app, name, &query, Subject::Station).await?.into_values().map(|chart| chart.drift).collect();
    all.sort_by_key(|drift| !drift.drifting);
    PageQuery { limit: query.limit, cursor: query.cursor }.page_of_all(all).map(Json)
}

/// One drift chart, run by run
///
/// Without `station` or `serial`, it is that of the whole line.
#[utoipa::path(get, path = "/v1/models/{name}/control-chart", tag = "The line", params(("name" = String, Path), DriftQuery),
    responses((status = 200, description = "Newest first", body = Page<ChartPoint>)))]
pub async fn control_chart(
    State(app): AppState,
    Path(name): Path<String>,
    Query(query): Query<DriftQuery>,
) -> Result<Json<Page<ChartPoint>>> {
    let chart =
        charts(&app, name, &query, Subject::Line).await?.remove(query.subject_name().unwrap_or_default());
    let points = chart.into_iter().flat_map(|chart| chart.points).rev().collect();
    PageQuery { limit: query.limit, cursor: query.cursor }.page_of_all(points).map(Json)
}

impl DriftQuery {
    fn subject_name(&self) -> Option<&str> {
        self.serial.as_deref().or(self.station.as_deref())
    }
}

async fn charts(
    app: &App,
    name: String,
    query: &DriftQuery,
    unnamed: Subject,
) -> Result<BTreeMap<String, Chart>> {
    let run_length = query.run_length.unwrap_or(DEFAULT_RUN_LENGTH);
    if !(20.0..=1e9).contains(&run_length) {
        return Err(Problem::unprocessable("invalid_field", "`run_length` must be from 20 to 1e9"));
    }
    let named =
        query.serial.as_ref().map(|_| Subject::Serial).or(query.station.as_ref().map(|_| Subject::Station));
    let subject = named.or(query.by).unwrap_or(unnamed);
    let version = models::version_or_active(app, &name, query.version).await?;
    let filter = ScoreFilter {
        model: Some(name),
        version: Some(version),
        serial: query.serial.clone(),
        ..ScoreFilter::default()
    };
    let mut scores = app.store.latest_score_points(&filter, CHARTED_SCORES).await?;
    scores.reverse();
    let mut charts =
        app.compute.ticket(0).run(usize::MAX, move || line::charts(&scores, subject, run_length)).await?;
    charts.retain(|own, _| query.subject_name().is_none_or(|name| name == own));
    Ok(charts)
}
