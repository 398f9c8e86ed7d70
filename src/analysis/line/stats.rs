//! Counts, first-pass yield and quantiles for each time bucket and station.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use serde::Serialize;
use utoipa::ToSchema;

use super::calendar::Calendar;
use crate::runtime::clock;
use crate::store::AlikeScores;

/// Stands for the yield where there was no first attempt, since an answer holds no null.
const NO_YIELD: f64 = -1.0;

#[derive(Default, Serialize, ToSchema)]
pub struct StatsRow {
    /// The bucket's start.
    time: DateTime<Utc>,
    station: String,
    runs: u64,
    passed: u64,
    failed: u64,
    pass_rate: f64,
    /// Runs that were the first of their serial and position with this model. A run without a serial counts as one.
    first_attempts: u64,
    first_passes: u64,
    /// −1 where there was no first attempt.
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
    calendar: Calendar,
    is_newest_first: bool,
    /// By the bucket's start, and then by station. Each row has its scores' `log10_p`.
    rows: BTreeMap<i64, BTreeMap<String, (StatsRow, Vec<f64>)>>,
}

impl Buckets {
    pub fn new(calendar: Calendar, is_newest_first: bool) -> Self {
        Self { calendar, is_newest_first, rows: BTreeMap::new() }
    }

    pub fn add(&mut self, AlikeScores { station, passed, is_retest, alpha, mark, scores }: &AlikeScores) {
        let mut rest = &scores[..];
        while let Some((first, _)) = rest.first() {
            let bucket = self.calendar.bucket_at(clock::milliseconds_of(*first));
            let within =
                rest.iter().take_while(|(id, _)| bucket.contains(&clock::milliseconds_of(*id))).count();
            let scores;
            (scores, rest) = rest.split_at(within.max(1));
            let (row, log10_ps) =
                self.rows.entry(bucket.start).or_default().entry(station.clone()).or_default();
            let count_if = |holds: bool| if holds { scores.len() as u64 } else { 0 };
            row.passed += count_if(*passed);
            row.first_attempts += count_if(!is_retest);
            row.first_passes += count_if(!is_retest && *passed);
            row.alpha += alpha * scores.len() as f64;
            row.confirmed_good += count_if(mark == "good");
            row.confirmed_bad += count_if(mark == "bad");
            row.confirmed_false_alarms += count_if(mark == "good" && !passed);
            log10_ps.extend(scores.iter().map(|(_, log10_p)| log10_p));
        }
    }

    /// Drops the buckets that come after so many rows or scores, and returns the start of the first of them.
    pub fn end_page(&mut self, most_rows: usize, most_scores: usize) -> Option<i64> {
        let mut starts: Vec<i64> = self.rows.keys().copied().collect();
        if self.is_newest_first {
            starts.reverse();
        }
        let (mut kept, mut rows, mut scores) = (0, 0, 0);
        while rows < most_rows && scores < most_scores {
            let stations = &self.rows[starts.get(kept)?];
            rows += stations.len();
            scores += stations.values().map(|(_, log10_ps)| log10_ps.len()).sum::<usize>();
            kept += 1;
        }
        starts[kept..].iter().for_each(|start| drop(self.rows.remove(start)));
        starts.get(kept).copied()
    }

    pub fn rows(self) -> Vec<StatsRow> {
        let finish = |start: i64, (station, (row, mut log10_ps)): (String, (StatsRow, Vec<f64>))| {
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
                    NO_YIELD
                } else {
                    row.first_passes as f64 / row.first_attempts as f64
                },
                log10_p_min: quantile(0.0),
                log10_p_q05: quantile(0.05),
                log10_p_q25: quantile(0.25),
                log10_p_median: quantile(0.5),
                log10_p_q75: quantile(0.75),
                alpha: plumbline_runs::rounded(row.alpha / runs as f64),
                confirmed_false_alarm_rate: row.confirmed_false_alarms as f64
                    / (runs - row.confirmed_bad).max(1) as f64,
                ..row
            }
        };
        self.rows
            .into_iter()
            .flat_map(|(start, stations)| stations.into_iter().map(move |station| finish(start, station)))
            .collect()
    }
}
