//! What formats 1 and 2 remember of a live run.

use plumbline_runs::GriddedRun;
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::auto::Tracker;
use crate::checks::{LikelihoodRatios, LiveState};
use crate::live::{Coverage, Episodes, LiveRun};
use crate::log::LogFilter;
use crate::monitor::MonitorState;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LiveRun1 {
    recent: GriddedRun,
    numbers: Vec<usize>,
    watch: MonitorState1,
    has_times: Option<bool>,
    origin: Option<f64>,
    phase: f64,
    stamps: Vec<f64>,
    skipped: usize,
}

/// It also has a count of `alarms`, which nothing reads.
#[derive(Deserialize)]
struct MonitorState1 {
    next_tick: usize,
    steps: usize,
    evidence: Vec<LikelihoodRatios>,
    gauges: Vec<Gauge1>,
    ln_p: f64,
    alarm: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Gauge1 {
    evidence: LikelihoodRatios,
    level: f64,
    largest: f64,
    ln_p: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LiveRun2 {
    base: LiveRun1,
    unjudged: usize,
    is_blind: bool,
    follower: Option<LogFilter>,
    has_paused: bool,
    episodes: Episodes,
}

impl From<LiveRun1> for LiveRun {
    fn from(old: LiveRun1) -> Self {
        let LiveRun1 { recent, numbers, watch, has_times, origin, phase, stamps, skipped } = old;
        let tracker = |Gauge1 { evidence, level, largest, ln_p }| Tracker {
            state: LiveState { ratios: evidence, level },
            largest,
            ln_p,
        };
        let watch = MonitorState {
            next_tick: watch.next_tick,
            steps: watch.steps,
            ratios: watch.evidence,
            trackers: watch.gauges.into_iter().map(tracker).collect(),
            ln_p: watch.ln_p,
            has_alarmed: watch.alarm.is_some(),
            ..MonitorState::default()
        };
        let (coverage, episodes) = (Coverage::default(), Episodes::default());
        Self { recent, numbers, watch, has_times, origin, phase, stamps, skipped, coverage, episodes }
    }
}

impl From<LiveRun2> for LiveRun {
    fn from(old: LiveRun2) -> Self {
        let coverage = Coverage { unjudged: old.unjudged, is_blind: old.is_blind };
        let mut live = Self { coverage, episodes: old.episodes, ..old.base.into() };
        (live.watch.follower, live.watch.has_paused) = (old.follower, old.has_paused);
        live
    }
}
