//! Training reports. That of format 2 is one of format 1, with what that lacks beside it.

use serde::Deserialize;

use crate::results::Report;
use crate::types::Test;

#[derive(Deserialize)]
#[serde(transparent)]
pub struct Report1(Report);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Report2 {
    base: Report,
    auto: Option<AutoReport2>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct AutoReport2 {
    calibration_groups: usize,
    false_alarm_bound: Option<f64>,
    tests: Vec<Test>,
    /// For each of the base's.
    suspect_runs: Vec<SuspectRun2>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SuspectRun2 {
    is_operating_point: bool,
    reason: String,
}

impl From<Report2> for Report {
    fn from(Report2 { base: mut report, auto }: Report2) -> Self {
        if let Some((auto, added)) = report.auto.as_mut().zip(auto) {
            auto.calibration_groups = added.calibration_groups;
            auto.false_alarm_bound = added.false_alarm_bound;
            auto.tests = added.tests;
            for (run, added) in auto.suspect_runs.iter_mut().zip(added.suspect_runs) {
                (run.is_operating_point, run.reason) = (added.is_operating_point, added.reason);
            }
        }
        // Release 2 wrote the reports of format 1 again when it imported or exported them.
        Report1(report).into()
    }
}

impl From<Report1> for Report {
    /// Release 1 knew no groups, so each run counts as one.
    fn from(Report1(mut report): Report1) -> Self {
        if let Some(auto) = report.auto.as_mut().filter(|auto| auto.calibration_groups == 0) {
            auto.calibration_groups = auto.calibration_runs;
        }
        report
    }
}
