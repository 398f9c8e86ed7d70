//! Tries a new version on the challenge and the recorded runs before it is published, so that its activation and the
//! proof for it are one step.

use std::sync::Arc;
use std::time::Duration;

use plumbline_core::{Lineage, ModelVersion, Report};
use plumbline_runs::{Warning, WarningCode};

use super::challenge::add_to_report;
use super::replay::Replayer;
use super::sensitivity::Side;
use crate::analysis::learning::{Comparison, Contender, Wear};
use crate::service::approval::WAITS_FOR_APPROVAL;
use crate::service::catalog::read_version;
use crate::service::{Error, Result, Service};
use crate::store::{Artifact, Job, Outcome, Version};

const PAUSE: Duration = Duration::from_secs(1);

pub(in crate::service) fn held_back_warning(reason: &str) -> Warning {
    Warning::new(WarningCode::NotActivated, format!("this version waits for a person: {reason}"))
}

impl Service {
    /// A version that cannot be vetted is not activated.
    pub(in crate::service) async fn vet(&self, job: &Job, outcome: &mut Outcome) {
        let Outcome::Ready { report, artifact, held_back } = outcome else { return };
        let objection = loop {
            match self.objection_or_lock(job, report, artifact).await {
                Err(error) if error.is_passing() => {
                    tokio::time::sleep(PAUSE).await;
                }
                Err(error) => break Some(format!("it could not be compared, as {error}")),
                Ok(objection) => break objection,
            }
        };
        *held_back = held_back.take().or(objection).filter(|_| job.recipe.activate);
        report.warnings.extend(held_back.as_deref().map(held_back_warning));
    }

    async fn objection_or_lock(
        &self,
        job: &Job,
        report: &mut Report,
        artifact: &Artifact,
    ) -> Result<Option<String>> {
        let is_locked = self.model_state(&job.model).await?.is_locked();
        Ok(self.objection(job, report, artifact).await?.or(is_locked.then(|| WAITS_FOR_APPROVAL.to_owned())))
    }

    /// Adds to the report what was found on the way.
    async fn objection(&self, job: &Job, report: &mut Report, artifact: &Artifact) -> Result<Option<String>> {
        let (name, version, recipe, artifact) =
            (job.model.clone(), job.version, job.recipe.clone(), artifact.clone());
        let reading = tokio::task::spawn_blocking(move || read_version(&name, version, &recipe, &artifact));
        let candidate = Arc::new(reading.await.map_err(Error::internal)??);
        match job.recipe.lineage {
            Some(lineage) => self.objection_from_line(job, candidate, lineage, report).await,
            None => {
                self.warn_of_lost_sensitivity(&job.model, report).await?;
                self.objection_from_challenge(&job.model, candidate, &job.recipe, report).await
            }
        }
    }

    async fn objection_from_line(
        &self,
        job: &Job,
        candidate: Arc<ModelVersion>,
        lineage: Lineage,
        report: &mut Report,
    ) -> Result<Option<String>> {
        let parent = self.version(&job.model, lineage.parent).await?;
        let contender = Contender {
            version: job.version,
            alpha: candidate.alpha,
            runs: report.runs,
            learnt_until: lineage.to,
        };
        let seen = candidate.model.seen_runs.iter().map(|run| (run.digest, *run)).collect();
        let mut replayers =
            vec![Replayer { model: candidate, seen, contender }, self.replayer(&parent).await?];
        let mut findings = self.findings(&job.model, job.recipe.challenge.as_deref(), &replayers).await?;
        if lineage.origin != lineage.parent {
            replayers.push(self.replayer(&self.oldest_from(&job.model, lineage.origin).await?).await?);
        }
        let contenders: Vec<Contender> = replayers.iter().map(|replayer| replayer.contender).collect();
        let replayers: Arc<[Replayer]> = replayers.into();
        let replayed = self.replay(&job.model, &replayers, lineage.from).await?;
        let own = Side { replayer: &replayers[0], report, parent: Some(lineage.parent) };
        findings.sensitivity =
            self.compare_sensitivity([own, Side::of(&parent, &replayers[1])?], &replayed).await?;
        report.warnings.extend(findings.sensitivity.warning(lineage.parent));

        let origin = contenders.len() - 1;
        let wear = Wear::measure(contenders[origin], &replayed, origin).warning();
        findings.wear = wear.as_ref().map(|wear| wear.message.clone());
        report.warnings.extend(wear);
        if job.recipe.challenge.is_some() {
            add_to_report(&findings.challenge, report);
        }
        let comparison = Comparison::new(&job.model, [contenders[0], contenders[1]], &replayed, &findings);
        Ok(comparison.objection.filter(|_| lineage.must_be_better || comparison.is_unsafe))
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
