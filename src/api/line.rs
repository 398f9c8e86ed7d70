//! A model's scores over time.

use chrono::{DateTime, NaiveTime};
use plumbline_ingest::time_zone;
use plumbline_runs::{ErrorCode, check_name};

use super::extract::{parse_label, parse_time};
use super::prelude::*;
use crate::analysis::line::{Calendar, ChartPoint, Drift, StatsRow, Subject};
use crate::service::ChartRequest;
use crate::store::ScoreFilter;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct StatsQuery {
    /// `minute`, `hour`, `day`, `week`, or a length such as `8h`, `15m` or `30s`. Default: `day`.
    bucket: Option<String>,
    /// The time zone in which buckets begin, such as `Europe/Berlin`. Default: UTC. `time` stays in UTC.
    tz: Option<String>,
    /// The local time at which a day and its first shift begin, such as `06:00`. Default: `00:00`.
    day_starts: Option<String>,
    position: Option<String>,
    station: Option<String>,
    /// `KEY:VALUE`, such as `lot:7`.
    label: Option<String>,
    /// Default: all versions.
    version: Option<u32>,
    /// The earliest `tested_at`, included: RFC 3339 or epoch milliseconds.
    from: Option<String>,
    /// The latest one, included.
    to: Option<String>,
    /// With `true`, the first page holds the latest rows, and each further one earlier rows.
    latest: Option<bool>,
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
    let is_latest = query.latest == Some(true);
    let calendar = Calendar {
        bucket: bucket_milliseconds(query.bucket.as_deref().unwrap_or("day"))?,
        zone: time_zone(query.tz.as_deref().unwrap_or("UTC"))?,
        day_starts: query.day_starts.as_deref().map_or(Ok(0), milliseconds_after_midnight)?,
    };
    // The cursor is the start of the bucket that comes next.
    let (cursor, to) = (paging.after::<i64>()?, parse_time("to", query.to)?);
    let earliest = cursor.filter(|_| !is_latest).and_then(DateTime::from_timestamp_millis);
    let latest = cursor
        .filter(|start| is_latest && DateTime::from_timestamp_millis(*start).is_some())
        .and_then(|start| DateTime::from_timestamp_millis(calendar.bucket_at(start).end - 1));
    let filter = ScoreFilter {
        version: query.version.filter(|version| *version > 0).map(i64::from),
        station: query.station,
        label: parse_label(query.label)?,
        position: query.position,
        tested_from: parse_time("from", query.from)?.max(earliest),
        tested_to: to.into_iter().chain(latest).min(),
        ..ScoreFilter::default()
    };
    let (items, next) =
        app.service.stats(&name, filter, calendar, paging.rows_to_fetch() as usize - 1, is_latest).await?;
    Ok(Json(Page { items, next: next.map_or(String::new(), |start| start.to_string()) }))
}

fn milliseconds_after_midnight(text: &str) -> Result<i64> {
    let time = NaiveTime::parse_from_str(text, "%H:%M");
    let malformed =
        |_| Problem::unprocessable(ErrorCode::InvalidField, "`day_starts` must be a time such as `06:00`");
    Ok((time.map_err(malformed)? - NaiveTime::MIN).num_milliseconds())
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
            ErrorCode::InvalidField,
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
    let (request, paging) = query.parts();
    paging.page_of_all(app.service.drift(&name, &request).await?).map(Json)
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
    let (request, paging) = query.parts();
    paging.page_of_all(app.service.control_chart(&name, &request).await?).map(Json)
}

impl DriftQuery {
    fn parts(self) -> (ChartRequest, PageQuery) {
        let Self { by, station, serial, version, run_length, limit, cursor } = self;
        (
            ChartRequest {
                by,
                station,
                serial: serial.map(|serial| serial.trim().to_owned()),
                version,
                run_length,
            },
            PageQuery { limit, cursor },
        )
    }
}
