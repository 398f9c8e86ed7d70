//! Counts, first-pass yield and quantiles for each time bucket and station.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use serde::Serialize;
use utoipa::ToSchema;

use crate::store::ScorePoint;

/// 1970 began on a Thursday, and weeks begin on Mondays.
const FIRST_MONDAY: i64 = 4 * 86_400_000;

#[derive(Default, Serialize, ToSchema)]
pub struct StatsRow {
    /// The bucket's start.
    time: DateTime<Utc>,
    station: String,
    runs: u64,
    passed: u64,
    failed: u64,
    pass_rate: f64,
    /// Runs that were their serial's first with this model. A run without a serial counts as one.
    first_attempts: u64,
    first_passes: u64,
    /// 1 where there was no first attempt.
    first_pass_yield: f64,
    log10_p_min: f64,
    log10_p_q05: f64,
    log10_p_q25: f64,
    log10_p_median: f64,
    log10_p_q75: f64,
    /// The mean of those asked for.
    alpha: f64,
    confirmed_good: u64,
    confirmed_bad: u64,
    /// Runs that failed and were marked good.
    confirmed_false_alarms: u64,
    /// Their share of all runs not marked bad.
    confirmed_false_alarm_rate: f64,
}

pub struct Buckets {
    milliseconds: i64,
    rows: BTreeMap<(i64, String), (StatsRow, Vec<f64>)>,
    scores: usize,
}

impl Buckets {
    pub fn new(milliseconds: i64) -> Self {
        Self { milliseconds, rows: BTreeMap::new(), scores: 0 }
    }

    /// Takes scores in their order, or the reverse. Once there are `most` rows or scores, it refuses the next
    /// bucket and returns that one's start.
    pub fn add(&mut self, point: ScorePoint, (most_rows, most_scores): (usize, usize)) -> Result<(), i64> {
        let time = point.created_at().timestamp_millis();
        let start = time - (time - FIRST_MONDAY).rem_euclid(self.milliseconds);
        let is_next = self.rows.last_key_value().is_some_and(|((last, _), _)| *last < start)
            || self.rows.first_key_value().is_some_and(|((first, _), _)| *first > start);
        if is_next && (self.rows.len() >= most_rows || self.scores >= most_scores) {
            return Err(start);
        }
        let (row, log10_ps) = self.rows.entry((start, point.station)).or_default();
        row.passed += u64::from(point.passed);
        row.first_attempts += u64::from(point.is_first);
        row.first_passes += u64::from(point.is_first && point.passed);
        row.alpha += point.alpha;
        row.confirmed_good += u64::from(point.mark == "good");
        row.confirmed_bad += u64::from(point.mark == "bad");
        row.confirmed_false_alarms += u64::from(point.mark == "good" && !point.passed);
        log10_ps.push(point.log10_p);
        self.scores += 1;
        Ok(())
    }

    pub fn rows(self) -> Vec<StatsRow> {
        let finish = |((start, station), (row, mut log10_ps)): ((i64, String), (StatsRow, Vec<f64>))| {
            log10_ps.sort_unstable_by(f64::total_cmp);
            let runs = log10_ps.len() as u64;
            let quantile = |share: f64| log10_ps[(share * (runs - 1) as f64).round() as usize];
            StatsRow {
                time: DateTime::from_timestamp_millis(start).unwrap_or_default(),
                station,
                runs,
                failed: runs - row.passed,
                pass_rate: row.passed as f64 / runs as f64,
                first_pass_yield: if row.first_attempts == 0 {
                    1.0
                } else {
                    row.first_passes as f64 / row.first_attempts as f64
                },
                log10_p_min: quantile(0.0),
                log10_p_q05: quantile(0.05),
                log10_p_q25: quantile(0.25),
                log10_p_median: quantile(0.5),
                log10_p_q75: quantile(0.75),
                alpha: crate::warning::rounded(row.alpha / runs as f64),
                confirmed_false_alarm_rate: row.confirmed_false_alarms as f64
                    / (runs - row.confirmed_bad).max(1) as f64,
                ..row
            }
        };
        self.rows.into_iter().map(finish).collect()
    }
}
