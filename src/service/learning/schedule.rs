//! Retrains a model whenever it has recorded enough new runs.

use plumbline_runs::WarningCode;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::history::{learnt_until, scores_of};
use super::retrain::RetrainOptions;
use crate::runtime::clock;
use crate::service::{Error, Result, Service, ServiceCode};
use crate::store::{Learning, Promote, ScoreFilter, Status, Version};

/// The new runs are counted once a second while more arrive.
const MOST_RUNS_A_ROUND: u32 = 100_000;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"every": 200, "promote": "if_better"}))]
pub struct LearningRequest {
    /// Retrains after this many new runs, up to 100,000. 0 is off.
    pub every: u32,
    /// Default: `never`.
    pub promote: Option<Promote>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Learning)]
pub struct LearningView {
    every: i64,
    promote: Promote,
    /// Towards `every`.
    new_runs: i64,
    /// A retrained version that is ready and newer than the active one, or 0.
    waiting_version: i64,
    /// What it is doing or waiting for, and why.
    summary: String,
}

impl Service {
    pub async fn set_learning(
        &self,
        name: &str,
        request: LearningRequest,
        actor: &str,
    ) -> Result<LearningView> {
        self.model(name).await?;
        if request.every > MOST_RUNS_A_ROUND {
            return Err(Error::invalid_field(format!("`every` may be {MOST_RUNS_A_ROUND} at most")));
        }
        self.store
            .set_learning(name, request.every.into(), request.promote.unwrap_or_default(), actor)
            .await?;
        self.learning(name).await
    }

    pub async fn learning(&self, name: &str) -> Result<LearningView> {
        let model = self.model(name).await?;
        let mut learning = self.store.learning(name).await?.unwrap_or_default();
        let latest = self.version(name, model.latest_version).await?;
        let is_retrained = latest.recipe.lineage.is_some() && latest.version > model.active_version;
        let new_runs = self.new_runs(&learning, &latest).await?;
        if (learning.refusal_lapses && new_runs > 0) || latest.created_at > learning.round_began {
            learning.refusal.clear();
        }
        Ok(LearningView {
            every: learning.every,
            promote: learning.promote,
            new_runs,
            waiting_version: if is_retrained && latest.status == Status::Ready { latest.version } else { 0 },
            summary: summary(&learning, new_runs, is_retrained.then_some(&latest)),
        })
    }

    pub(super) async fn retrain_if_due(&self, name: &str) -> Result<()> {
        let Some(learning) = &self.store.learning(name).await?.filter(|learning| learning.every > 0) else {
            return Ok(());
        };
        let latest = self.version(name, self.model(name).await?.latest_version).await?;
        if self.new_runs(learning, &latest).await? < learning.every {
            return Ok(());
        }
        // Another process may have activated a version within the cache's lifetime.
        drop(self.catalog.change());
        let (now, promotes) = (clock::now(), learning.promote == Promote::IfBetter);
        let options =
            RetrainOptions { activate: promotes, must_be_better: promotes, ..RetrainOptions::default() };
        match self.prepare_retraining(name, options).await {
            Ok(retraining) => {
                self.store.queue_retraining(name, retraining, Some((learning.round, now)), "").await?;
                self.wakeups.job_queued.notify_one();
                Ok(())
            }
            Err(error) if error.is_passing() => Err(error),
            Err(refusal) => {
                let lapses = refusal.code == ServiceCode::NothingNew.into();
                Ok(self.store.refuse_round(learning, now, &refusal.detail, lapses).await?)
            }
        }
    }

    async fn new_runs(&self, learning: &Learning, latest: &Version) -> Result<i64> {
        let since_round = self.start_after(&latest.model, learning.round_began).await?;
        let since_version = self.start_after(&latest.model, learnt_until(latest)).await?;
        let from = since_round.max(since_version) + chrono::TimeDelta::milliseconds(1);
        let filter = ScoreFilter { from: Some(from), to: Some(clock::now()), ..scores_of(&latest.model) };
        Ok(self.store.count_scores(&filter, learning.every).await?)
    }
}

/// `retrained` is the latest version, if it came from the line and is not active.
fn summary(learning: &Learning, new_runs: i64, retrained: Option<&Version>) -> String {
    let schedule = match learning.every {
        0 => "learning is off".to_owned(),
        every => format!("the next retraining comes after {} more runs", every - new_runs),
    };
    let Some(version @ Version { version: number, .. }) = retrained.filter(|_| learning.refusal.is_empty())
    else {
        return if learning.refusal.is_empty() {
            schedule
        } else {
            format!("{}; {schedule}", learning.refusal)
        };
    };
    match version.status {
        Status::Queued | Status::Training => format!("version {number} is being trained"),
        Status::Ready => {
            let why = version
                .warning(WarningCode::NotActivated)
                .unwrap_or("compare it, and activate it if it is better");
            format!("version {number} is ready; {why}")
        }
        Status::Failed => format!("the training of version {number} failed: {}; {schedule}", version.error),
        Status::Cancelled => schedule,
    }
}
