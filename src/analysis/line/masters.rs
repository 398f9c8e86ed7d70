//! When each station was last checked with master parts, and how that went.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, TimeDelta, Utc};
use serde::Serialize;
use utoipa::ToSchema;

use super::unit::order_of_test;
use crate::store::{Mark, ScoreEntry};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum MasterStatus {
    /// The latest check with one of the two parts gave the wrong verdict, or none.
    Failed,
    /// One of the two parts has never been tested.
    Unchecked,
    /// One of the two checks is older than `max_age_hours`.
    Overdue,
    Ok,
}

#[derive(Serialize, ToSchema)]
pub struct StationCheck {
    station: String,
    status: MasterStatus,
    #[schema(example = "the bad master passed")]
    summary: String,
    /// The time of the latest check with either part. Only if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    checked_at: Option<DateTime<Utc>>,
    /// The latest check with the good part, at the position where that went worst. Only if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    good: Option<ScoreEntry>,
    /// The same for the bad part.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    bad: Option<ScoreEntry>,
}

/// For the stations in use and those that have checks, the worst first. A check must be as recent as `max_age`.
pub fn station_checks(
    in_use: Vec<String>,
    mut checks: Vec<ScoreEntry>,
    max_age: TimeDelta,
) -> Vec<StationCheck> {
    let mut stations: BTreeMap<String, [Option<ScoreEntry>; 2]> =
        in_use.into_iter().map(|station| (station, [None, None])).collect();
    checks.sort_by_key(order_of_test);
    let oldest = crate::runtime::clock::now() - max_age;
    let status = |check: &ScoreEntry| finding(Some(check), oldest).0;
    let mut seen = BTreeSet::new();
    for check in checks.into_iter().rev() {
        let part = usize::from(check.master == Mark::Bad.name());
        let is_latest = seen.insert((check.station.clone(), part, check.position.clone()));
        let worst = &mut stations.entry(check.station.clone()).or_default()[part];
        if is_latest && worst.as_ref().is_none_or(|worst| status(&check) < status(worst)) {
            *worst = Some(check);
        }
    }
    let mut all: Vec<StationCheck> =
        stations.into_iter().map(|(station, parts)| StationCheck::new(station, parts, oldest)).collect();
    all.sort_by_key(|check| check.status);
    all
}

impl StationCheck {
    fn new(station: String, [good, bad]: [Option<ScoreEntry>; 2], oldest: DateTime<Utc>) -> Self {
        let findings = [("good", &good), ("bad", &bad)].map(|(part, check)| {
            let (status, words) = finding(check.as_ref(), oldest);
            (status, format!("the {part} master {words}"))
        });
        let status = findings[0].0.min(findings[1].0);
        let checked_at = good.iter().chain(&bad).map(ScoreEntry::tested_at).max();
        Self {
            station,
            status,
            summary: findings.map(|(_, words)| words).join(", and "),
            checked_at,
            good,
            bad,
        }
    }
}

fn finding(check: Option<&ScoreEntry>, oldest: DateTime<Utc>) -> (MasterStatus, String) {
    let Some(check) = check else { return (MasterStatus::Unchecked, "has not been tested".to_owned()) };
    let outcome = match check.passed {
        _ if check.verdict == "error" => "could not be judged",
        true => "passed",
        false => "failed",
    };
    match check.is_as_expected() {
        false if check.verdict == "error" => (MasterStatus::Failed, outcome.to_owned()),
        false => (MasterStatus::Failed, format!("wrongly {outcome}")),
        true if check.tested_at() < oldest => (MasterStatus::Overdue, "is overdue".to_owned()),
        true => (MasterStatus::Ok, format!("{outcome} as it should")),
    }
}
