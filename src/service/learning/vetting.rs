//! Tries a retrained version on the recorded runs before it is published, so that its activation and the
//! proof for it are one step.

use std::sync::Arc;
use std::time::Duration;

use plumbline_core::{Lineage, Model, ModelVersion, Report, stored};
use plumbline_runs::{Warning, WarningCode};

use super::replay::Replayer;
use crate::analysis::learning::{Comparison, Contender, Wear};
use crate::service::{Error, Result, Service};
use crate::store::{Job, Outcome, Version};

const PAUSE: Duration = Duration::from_secs(1);

impl Service {
    /// A version that cannot be vetted is not activated.
    pub(in crate::service) async fn vet(&self, job: &Job, outcome: &mut Outcome) {
        let (Some(lineage), Outcome::Ready { report, artifact, held_back }) = (job.recipe.lineage, outcome)
        else {
            return;
        };
        let objection = loop {
            match self.objection(job, lineage, report, artifact).await {
                Err(error) if error.is_passing() => {
                    tokio::time::sleep(PAUSE).await;
                }
                Err(error) => break Some(format!("it could not be compared, as {error}")),
                Ok(objection) => break objection,
            }
        };
        *held_back = objection.filter(|_| job.recipe.activate);
        let warn = |reason: &String| {
            Warning::new(WarningCode::NotActivated, format!("this version waits for a person: {reason}"))
        };
        report.warnings.extend(held_back.iter().map(warn));
    }

    /// Also warns of wear in the report.
    async fn objection(
        &self,
        job: &Job,
        lineage: Lineage,
        report: &mut Report,
        artifact: &[u8],
    ) -> Result<Option<String>> {
        let parent = self.version(&job.model, lineage.parent).await?;
        let mut replayers =
            vec![unpublished(job, report, artifact.to_vec()).await?, self.replayer(&parent).await?];
        if lineage.origin != lineage.parent {
            replayers.push(self.replayer(&self.oldest_from(&job.model, lineage.origin).await?).await?);
        }
        let contenders: Vec<Contender> = replayers.iter().map(|replayer| replayer.contender).collect();
        let replayed = self.replay(&job.model, replayers, lineage.from).await?;

        let origin = contenders.len() - 1;
        let wear = Wear::measure(contenders[origin], &replayed, origin).warning();
        let message = wear.as_ref().map(|wear| wear.message.as_str());
        let comparison = Comparison::new(&job.model, [contenders[0], contenders[1]], &replayed, message);
        report.warnings.extend(wear);
        Ok(comparison.objection.filter(|_| lineage.must_be_better || comparison.loses_bad_runs))
    }

    /// That version, or if it has been deleted the next that is ready.
    async fn oldest_from(&self, name: &str, first: i64) -> Result<Version> {
        let versions = self.store.versions(name, first - 1, 20).await?;
        versions
            .into_iter()
            .find(|version| version.report.is_some())
            .ok_or_else(|| Error::no_version(name, first))
    }
}

async fn unpublished(job: &Job, report: &Report, artifact: Vec<u8>) -> Result<Replayer> {
    let reading = tokio::task::spawn_blocking(move || stored::from_bytes::<Model>(&artifact));
    let (model, version, alpha) = (reading.await.map_err(Error::internal)??, job.version, job.recipe.alpha);
    Ok(Replayer {
        seen: model.seen_runs.iter().map(|run| (run.digest, *run)).collect(),
        contender: Contender { version, alpha, runs: report.runs },
        model: Arc::new(ModelVersion::new(job.model.clone(), version, &job.recipe, model)),
    })
}
