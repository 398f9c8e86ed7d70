//! Scores recorded runs again, with several versions.

use std::collections::HashMap;
use std::sync::Arc;

use chrono::{DateTime, Utc};
use plumbline_core::{LiveRun, ModelVersion, Monitor, Report, log10, spread_indices};
use plumbline_runs::MeasuredRun;
use uuid::Uuid;

use super::history::{disputed, learnt_until, marked, scattered, scores_of};
use crate::analysis::learning::{Contender, ReplayedRun, ReplayedVerdict};
use crate::records::{Record, ScoreOptions};
use crate::service::models::SeenRuns;
use crate::service::{Error, Result, Service};
use crate::store::{Mark, ScoreFilter, ScorePoint, Version};

/// The runs that stand for the line, and the scores among which they are picked.
const SAMPLED_RUNS: usize = 400;
const CANDIDATES: usize = 2000;
/// The latest with each mark, from any time.
pub(super) const MOST_BAD_RUNS: i64 = 300;
const MOST_GOOD_RUNS: i64 = 100;

const REFUSED_LOG10_P: f64 = -300.0;

/// A version, ready to judge runs again.
pub struct Replayer {
    pub model: Arc<ModelVersion>,
    pub seen: SeenRuns,
    pub contender: Contender,
}

impl Service {
    pub(super) async fn replayer(&self, version: &Version) -> Result<Replayer> {
        let runs = report_of(version)?.runs;
        let model = self.catalog.get(&version.model, version.version).await?;
        let learnt_until = self.start_after(&version.model, learnt_until(version)).await?;
        let contender = Contender { version: version.version, alpha: model.alpha, runs, learnt_until };
        Ok(Replayer { seen: self.seen_runs(&model).await?, model, contender })
    }

    /// The marked runs, and a sample of all since `from`. A run that lacks a version's signals is left out.
    pub(super) async fn replay(
        &self,
        name: &str,
        replayers: &Arc<[Replayer]>,
        from: DateTime<Utc>,
    ) -> Result<Vec<ReplayedRun>> {
        let bad = self.store.latest_score_points(&marked(name, Mark::Bad), MOST_BAD_RUNS).await?;
        let good = self.store.latest_score_points(&marked(name, Mark::Good), MOST_GOOD_RUNS).await?;
        let since = ScoreFilter { from: Some(from).max(self.samples_kept_since()), ..scores_of(name) };
        let candidates = self.store.sample_score_points(&since, CANDIDATES).await?;
        let sample =
            spread_indices(candidates.len(), SAMPLED_RUNS).into_iter().map(|place| &candidates[place]);

        let mut points: HashMap<Uuid, (ScorePoint, bool)> =
            bad.iter().chain(&good).map(|point| (point.id, (point.clone(), false))).collect();
        points.extend(sample.map(|point| (point.id, (point.clone(), true))));
        for point in self.store.latest_score_points(&disputed(name), MOST_BAD_RUNS).await? {
            let (point, _) = points.entry(point.id).or_insert((point, false));
            Mark::Bad.name().clone_into(&mut point.mark);
        }
        let (bad_ids, others): (Vec<Uuid>, Vec<Uuid>) =
            points.keys().partition(|id| points[id].0.mark == Mark::Bad.name());

        let mut replayed = Vec::new();
        // Apart, so that neither kind can use up the other's bound.
        for (ids, is_bad) in [(bad_ids, true), (others, false)] {
            let replayers = replayers.clone();
            let judge = move |record: Record| {
                replayers.iter().map(|replayer| replayer.judge(&record, is_bad)).collect::<Option<Vec<_>>>()
            };
            for (id, verdicts) in self.map_records(scattered(ids), judge).await? {
                let run = points.remove(&id).zip(verdicts);
                replayed.extend(run.map(|((score, is_sampled), verdicts)| ReplayedRun {
                    score,
                    is_sampled,
                    verdicts,
                }));
            }
        }
        Ok(replayed)
    }
}

pub(super) fn report_of(version: &Version) -> Result<&Report> {
    version.report.as_ref().ok_or_else(|| Error::not_ready(&version.model, version.version, version.status))
}

impl Replayer {
    fn judge(&self, record: &Record, is_bad: bool) -> Option<ReplayedVerdict> {
        let model = &self.model;
        let run = record.run_for(&model.layout).ok()?;
        let seen = self.seen.get(&MeasuredRun::short_digest(&run.digest()));
        // A bad run that was learnt as good must be judged as its like would be.
        let held_out = seen.filter(|seen| !(is_bad && seen.is_good)).and_then(|seen| seen.held_out_ln_p);
        // Older models have no held-out value for a known fault's runs, but only that fault's tests have seen them.
        let is_of_fault = seen.is_some_and(|seen| !seen.is_good);
        let is_own = record.score.version == model.version;
        let (noise, dt) = (record.noise.clone(), record.own_dt.or(record.layout.dt));
        let options = ScoreOptions { noise, dt, partial: Some(record.is_partial), ..ScoreOptions::default() };
        let log10_p = match held_out {
            // The same samples may have been learnt under other conditions.
            Some(ln_p) if !model.layout.conditions.is_empty() => model
                .assess(&run, options.run_options())
                .map_or(REFUSED_LOG10_P, |assessment| log10(assessment.ln_p.min(ln_p))),
            Some(ln_p) => log10(ln_p),
            None if is_own && !is_of_fault => record.score.log10_p,
            // A run that a version refuses does not pass it either.
            None => model.assess(&run, options.run_options()).map_or(REFUSED_LOG10_P, |assessment| {
                log10(if is_of_fault { assessment.ln_p_without_faults } else { assessment.ln_p })
            }),
        };
        let is_usual = log10_p >= model.alpha.log10();
        let passed = match (record.is_episode, record.alarm_budget) {
            (false, _) => is_usual && model.keeps_limits(&run, options.run_options()),
            // It raised this alarm, at the stream's level and not at its own alpha.
            (true, _) if is_own => false,
            (true, Some(budget)) => {
                let monitor = Monitor { model: &model.model, budget, noise: options.noise.as_ref() };
                LiveRun::would_alarm(&run, &model.layout, monitor).is_ok_and(|alarms| !alarms)
            }
            (true, None) => is_usual,
        };
        let is_biased = seen.is_some_and(|seen| seen.is_good) && held_out.is_none();
        Some(ReplayedVerdict { log10_p, passed, is_biased, is_learnt: seen.is_some() })
    }
}
