//! A CUSUM over sequential ranks.
//!
//! A model's p-values are cautious, and off centre for any one training set, so they have no known
//! distribution. But while nothing changes, each score's rank among those before it is uniform and
//! independent of the other ranks. The chart's run length then holds for every model.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, Normal};
use utoipa::ToSchema;

use crate::store::ScorePoint;

/// Half the shift, in standard deviations, that the chart finds soonest.
const ALLOWANCE: f64 = 0.5;
/// A drift is over when its sum has come down from at most this many limits, by this allowance a run.
/// That takes about 30 usual runs, and a shift of one sigma hardly ever does it by chance.
const RECOVERY_LIMITS: f64 = 3.0;
const RECOVERY_ALLOWANCE: f64 = 0.4;

#[derive(Clone, Copy, Default, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Subject {
    /// Each station's runs, ranked among those of all stations.
    #[default]
    Station,
    /// Each unit's runs, ranked among its own earlier ones.
    Serial,
    /// All runs in one chart.
    Line,
}

#[derive(Clone, Serialize, ToSchema)]
pub struct ChartPoint {
    /// The score's.
    id: String,
    time: DateTime<Utc>,
    passed: bool,
    log10_p: f64,
    /// How unusual the run is beside the earlier ones: standard normal while nothing changes.
    rank_score: f64,
    cusum: f64,
    limit: f64,
    /// Whether `cusum` passed `limit` here. It then starts again from 0.
    alarm: bool,
}

#[derive(Default, Serialize, ToSchema)]
pub struct Drift {
    /// Empty unless the charts are by station.
    pub station: String,
    /// Empty unless the charts are by serial.
    serial: String,
    runs: usize,
    /// From an alarm until the runs are back to normal.
    pub drifting: bool,
    /// How many of the latest runs the present rise covers.
    rising_for: usize,
    cusum: f64,
    limit: f64,
    alarms: usize,
    /// The mean number of runs between alarms while nothing changes.
    run_length: f64,
    last_run_at: DateTime<Utc>,
}

#[derive(Default)]
pub struct Chart {
    pub drift: Drift,
    pub points: Vec<ChartPoint>,
    /// The sum without its restarts.
    lasting: f64,
    /// While it drifts: the earlier scores, sorted. Ranks among all would get used to the new level.
    before: Vec<f64>,
}

/// `scores` are oldest first. The charts are keyed by station or serial.
pub fn charts(scores: &[ScorePoint], subject: Subject, run_length: f64) -> BTreeMap<String, Chart> {
    let limit = limit(run_length);
    let (mut charts, mut histories) = (BTreeMap::<String, Chart>::new(), BTreeMap::<&str, Vec<f64>>::new());
    for score in scores.iter().filter(|score| subject != Subject::Serial || !score.serial.is_empty()) {
        let (station, serial) = match subject {
            Subject::Station => (&*score.station, ""),
            Subject::Serial => ("", &*score.serial),
            Subject::Line => ("", ""),
        };
        let history = histories.entry(serial).or_default();
        let chart = charts.entry([station, serial].concat()).or_insert_with(|| Chart {
            drift: Drift {
                station: station.into(),
                serial: serial.into(),
                limit,
                run_length,
                ..Drift::default()
            },
            ..Chart::default()
        });
        chart.add(score, history);
        history.insert(history.partition_point(|other| *other <= -score.log10_p), -score.log10_p);
    }
    charts
}

/// The normal score of a run's rank among the sorted `others`.
///
/// The score's id picks a place within its rank and among ties, which makes the rank exactly uniform.
fn rank_score(score: &ScorePoint, others: &[f64]) -> f64 {
    let (value, id) = (-score.log10_p, score.id.as_u128());
    let (below, up_to) =
        (others.partition_point(|other| *other < value), others.partition_point(|other| *other <= value));
    let mixed = (id as u64 ^ (id >> 64) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let within = (((mixed ^ (mixed >> 32)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40) as f64 + 0.5)
        / f64::from(1 << 24);
    Normal::standard()
        .inverse_cdf((below as f64 + within * (up_to - below + 1) as f64) / (others.len() + 1) as f64)
}

/// Solves Siegmund's approximation of the run length, which is within about 1% for this allowance.
fn limit(run_length: f64) -> f64 {
    const OVERSHOOT: f64 = 1.166;
    let exponent =
        (0..30).fold(5.0, |exponent: f64, _| (2.0 * ALLOWANCE.powi(2) * run_length + exponent + 1.0).ln());
    exponent / (2.0 * ALLOWANCE) - OVERSHOOT
}

impl Chart {
    fn add(&mut self, score: &ScorePoint, history: &[f64]) {
        let drift = &mut self.drift;
        let against_before = drift.drifting.then(|| rank_score(score, &self.before) - RECOVERY_ALLOWANCE);
        let rank_score = rank_score(score, history);
        let cusum = (drift.cusum + rank_score - ALLOWANCE).max(0.0);
        let alarm = cusum > drift.limit;
        self.lasting = (self.lasting + against_before.unwrap_or(rank_score - ALLOWANCE))
            .clamp(0.0, RECOVERY_LIMITS * drift.limit);
        if alarm && !drift.drifting {
            self.before = history.to_vec();
        }
        drift.drifting = alarm || (drift.drifting && self.lasting > 0.0);
        drift.rising_for = if self.lasting > 0.0 { drift.rising_for + 1 } else { 0 };
        drift.cusum = if alarm { 0.0 } else { cusum };
        (drift.runs, drift.alarms, drift.last_run_at) =
            (drift.runs + 1, drift.alarms + usize::from(alarm), score.created_at());
        let ScorePoint { id, passed, log10_p, .. } = *score;
        self.points.push(ChartPoint {
            id: id.to_string(),
            time: score.created_at(),
            passed,
            log10_p,
            rank_score,
            cusum,
            limit: drift.limit,
            alarm,
        });
    }
}

#[cfg(test)]
mod tests {
    use plumbline_core::simulate::{normal, seeded};

    use super::*;

    /// Skewed scores, a third of them tied, like the p-values of a cautious model.
    fn scores(seed: u64, count: usize, shift_from: usize) -> Vec<ScorePoint> {
        let mut random = seeded(seed);
        let score = |number: usize| ScorePoint {
            id: uuid::Uuid::from_u128((u128::from(seed) << 32) + number as u128),
            log10_p: -(normal(&mut random) + if number >= shift_from { 1.5 } else { 0.5 }).max(0.0).powi(2),
            ..ScorePoint::default()
        };
        (0..count).map(score).collect()
    }

    #[test]
    fn the_run_length_holds_for_any_distribution() {
        let alarms: usize = (0..40)
            .map(|seed| charts(&scores(seed, 5000, usize::MAX), Subject::Line, 200.0)[""].drift.alarms)
            .sum();
        assert!((900..1100).contains(&alarms), "{alarms} alarms in 200,000 runs");
    }

    #[test]
    fn a_lasting_shift_stays_flagged_until_it_is_mended() {
        let mut all = scores(0, 2000, 100);
        assert!(charts(&all, Subject::Line, 500.0)[""].drift.drifting);
        all.extend(scores(1, 100, usize::MAX));
        assert!(!charts(&all, Subject::Line, 500.0)[""].drift.drifting);
    }

    #[test]
    fn a_shift_of_one_sigma_is_found_in_about_ten_runs() {
        let delay = |seed| {
            charts(&scores(seed, 600, 400), Subject::Line, 500.0)[""].points[400..]
                .iter()
                .position(|point| point.alarm)
                .unwrap()
                + 1
        };
        let mean = (0..200).map(delay).sum::<usize>() as f64 / 200.0;
        assert!((7.0..12.0).contains(&mean), "{mean}");
    }
}
