//! A model's scores over time.

use std::collections::BTreeMap;

use futures_util::TryStreamExt;

use super::{Error, Result, Service};
use crate::analysis::line::{self, Buckets, Calendar, Chart, ChartPoint, Drift, StatsRow, Subject};
use crate::store::ScoreFilter;

/// A page of stats ends with the bucket in which it passes this many scores.
const SCORES_A_PAGE: usize = 250_000;
/// The charts are drawn from this many of a version's latest scores.
const CHARTED_SCORES: i64 = 20_000;
const DEFAULT_RUN_LENGTH: f64 = 500.0;

/// Which drift charts to draw. Naming a unit or a station picks its chart alone.
#[derive(Default)]
pub struct ChartRequest {
    pub by: Option<Subject>,
    pub station: Option<String>,
    pub serial: Option<String>,
    pub version: Option<u32>,
    pub run_length: Option<f64>,
}

impl ChartRequest {
    fn named(&self) -> Option<(Subject, &str)> {
        let unit = self.serial.as_deref().map(|serial| (Subject::Serial, serial));
        unit.or(self.station.as_deref().map(|station| (Subject::Station, station)))
    }
}

impl Service {
    /// About `most_rows` rows, and the start in epoch milliseconds of the first bucket that is left out. If the
    /// rows are the latest, that one is before them.
    pub async fn stats(
        &self,
        name: &str,
        filter: ScoreFilter,
        calendar: Calendar,
        most_rows: usize,
        is_latest: bool,
    ) -> Result<(Vec<StatsRow>, Option<i64>)> {
        let filter = ScoreFilter { model: Some(name.to_owned()), ..filter };
        let mut buckets = Buckets::new(calendar, is_latest);
        let (mut slices, mut next) = (self.store.scores_in_slices(&filter, is_latest), None);
        while next.is_none()
            && let Some(slice) = slices.try_next().await?
        {
            slice.iter().for_each(|alike| buckets.add(alike));
            next = buckets.end_page(most_rows, SCORES_A_PAGE);
        }
        // Its queries hold connections.
        drop(slices);
        let rows = self.compute.slot(0).run(usize::MAX, move || buckets.rows()).await?;
        // Scores outlive their model, so a name is unknown only if it has none either.
        let any_score = ScoreFilter { model: filter.model, ..ScoreFilter::default() };
        if rows.is_empty() && self.store.scores(&any_score, 1).await?.is_empty() {
            self.model(name).await?;
        }
        Ok((rows, next))
    }

    /// The state of each chart, drifting ones first.
    pub async fn drift(&self, name: &str, request: &ChartRequest) -> Result<Vec<Drift>> {
        let charts = self.charts(name, request, Subject::Station).await?;
        let mut all: Vec<Drift> = charts.into_values().map(|chart| chart.drift).collect();
        all.sort_by_key(|drift| !drift.drifting);
        Ok(all)
    }

    /// Newest first. With nothing named, it is the whole line's.
    pub async fn control_chart(&self, name: &str, request: &ChartRequest) -> Result<Vec<ChartPoint>> {
        let mut charts = self.charts(name, request, Subject::Line).await?;
        let chart = charts.remove(request.named().map_or("", |(_, name)| name));
        Ok(chart.into_iter().flat_map(|chart| chart.points).rev().collect())
    }

    async fn charts(
        &self,
        name: &str,
        request: &ChartRequest,
        default: Subject,
    ) -> Result<BTreeMap<String, Chart>> {
        let run_length = request.run_length.unwrap_or(DEFAULT_RUN_LENGTH);
        if !(20.0..=1e9).contains(&run_length) {
            return Err(Error::invalid_field("`run_length` must be from 20 to 1e9"));
        }
        let subject = request.named().map(|(subject, _)| subject).or(request.by).unwrap_or(default);
        let filter = ScoreFilter {
            model: Some(name.to_owned()),
            version: Some(self.version_or_active(name, request.version).await?),
            serial: request.serial.clone(),
            ..ScoreFilter::default()
        };
        let mut scores = self.store.latest_score_points(&filter, CHARTED_SCORES).await?;
        scores.reverse();
        let mut charts =
            self.compute.slot(0).run(usize::MAX, move || line::charts(&scores, subject, run_length)).await?;
        charts.retain(|charted, _| request.named().is_none_or(|(_, name)| name == charted));
        Ok(charts)
    }
}
