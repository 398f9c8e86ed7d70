//! Scores recorded runs again, with several versions.

use std::collections::HashMap;
use std::sync::Arc;

use chrono::{DateTime, Utc};
use plumbline_core::{ModelVersion, log10, spread_indices};
use plumbline_runs::{MeasuredRun, WarningCode};
use uuid::Uuid;

use super::history::{marked, scattered, scores_of};
use crate::analysis::learning::{Comparison, Contender, ReplayedRun, ReplayedVerdict};
use crate::records::{Record, ScoreOptions};
use crate::service::models::SeenRuns;
use crate::service::{Error, Result, Service};
use crate::store::{Mark, ScoreFilter, ScorePoint, Version};

/// The runs that stand for the line, and the scores among which they are picked.
const SAMPLED_RUNS: usize = 400;
const CANDIDATES: usize = 2000;
/// The latest with each mark, from any time.
const MOST_BAD_RUNS: i64 = 300;
const MOST_GOOD_RUNS: i64 = 100;

const REFUSED_LOG10_P: f64 = -300.0;

/// A version, ready to judge runs again.
pub struct Replayer {
    pub model: Arc<ModelVersion>,
    pub seen: SeenRuns,
    pub contender: Contender,
}

impl Service {
    /// `with` is the active version by default.
    pub async fn compare(&self, name: &str, version: i64, with: Option<u32>) -> Result<Comparison> {
        let candidate = self.version(name, version).await?;
        let other = self.version(name, self.loaded_model(name, with).await?.version).await?;
        let replayers = vec![self.replayer(&candidate).await?, self.replayer(&other).await?];
        let contenders = [replayers[0].contender, replayers[1].contender];
        let starts = [&candidate, &other]
            .map(|side| side.recipe.lineage.map_or(side.created_at, |lineage| lineage.from));
        let replayed = self.replay(name, replayers, starts[0].min(starts[1])).await?;
        let wear = candidate.warning(WarningCode::LineWandered).filter(|_| candidate.version > other.version);
        Ok(Comparison::new(name, contenders, &replayed, wear))
    }

    pub(super) async fn replayer(&self, version: &Version) -> Result<Replayer> {
        let not_ready = || Error::not_ready(&version.model, version.version, version.status);
        let runs = version.report.as_ref().ok_or_else(not_ready)?.runs;
        let model = self.catalog.get(&version.model, version.version).await?;
        let contender = Contender { version: version.version, alpha: model.alpha, runs };
        Ok(Replayer { seen: self.seen_runs(&model).await?, model, contender })
    }

    /// The marked runs, and a sample of all since `from`. A run that lacks a version's signals is left out.
    pub(super) async fn replay(
        &self,
        name: &str,
        replayers: Vec<Replayer>,
        from: DateTime<Utc>,
    ) -> Result<Vec<ReplayedRun>> {
        let bad = self.store.latest_score_points(&marked(name, Mark::Bad), MOST_BAD_RUNS).await?;
        let good = self.store.latest_score_points(&marked(name, Mark::Good), MOST_GOOD_RUNS).await?;
        let since = ScoreFilter { from: Some(from), ..scores_of(name) };
        let candidates = self.store.sample_score_points(&since, CANDIDATES).await?;
        let sample =
            spread_indices(candidates.len(), SAMPLED_RUNS).into_iter().map(|place| &candidates[place]);

        let mut points: HashMap<Uuid, (ScorePoint, bool)> =
            bad.iter().chain(&good).map(|point| (point.id, (point.clone(), false))).collect();
        points.extend(sample.map(|point| (point.id, (point.clone(), true))));
        let (bad_ids, others): (Vec<Uuid>, Vec<Uuid>) =
            points.keys().partition(|id| points[id].0.mark == Mark::Bad.name());

        let (replayers, mut replayed) = (Arc::new(replayers), Vec::new());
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

impl Replayer {
    fn judge(&self, record: &Record, is_bad: bool) -> Option<ReplayedVerdict> {
        let model = &self.model;
        let run = model.layout.adopt(record.input.clone(), &record.layout).ok()?;
        let seen = self.seen.get(&MeasuredRun::short_digest(&run.digest()));
        // A bad run that was learnt as good must be judged as its like would be.
        let held_out = seen.and_then(|seen| seen.held_out_ln_p).filter(|_| !is_bad);
        let (noise, dt) = (record.noise.clone(), record.own_dt.or(record.layout.dt));
        let options = ScoreOptions { noise, dt, partial: Some(record.is_partial), ..ScoreOptions::default() };
        let log10_p = match held_out {
            Some(ln_p) => log10(ln_p),
            None if record.score.version == model.version => record.score.log10_p,
            None => {
                // A run that a version refuses does not pass it either.
                model
                    .assess(&run, options.run_options())
                    .map_or(REFUSED_LOG10_P, |assessment| log10(assessment.ln_p))
            }
        };
        Some(ReplayedVerdict {
            log10_p,
            passed: log10_p >= model.alpha.log10()
                && (record.is_episode || model.keeps_limits(&run, options.run_options())),
            is_biased: seen.is_some() && held_out.is_none(),
        })
    }
}
