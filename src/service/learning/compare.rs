//! Gathers all that speaks for or against a switch from one version to another.

use std::sync::Arc;

use plumbline_runs::WarningCode;

use super::history::disputed;
use super::replay::{MOST_BAD_RUNS, Replayer};
use super::sensitivity::Side;
use crate::analysis::learning::{Challenge, Comparison, Findings};
use crate::service::{Result, Service};

impl Service {
    /// `with` is the active version by default.
    pub async fn compare(&self, name: &str, version: i64, with: Option<u32>) -> Result<Comparison> {
        let candidate = self.version(name, version).await?;
        let other = self.version(name, self.loaded_model(name, with).await?.version).await?;
        let replayers: Arc<[Replayer]> =
            [self.replayer(&candidate).await?, self.replayer(&other).await?].into();
        let contenders = [replayers[0].contender, replayers[1].contender];
        let starts = [&candidate, &other]
            .map(|side| side.recipe.lineage.map_or(side.created_at, |lineage| lineage.from));
        let challenge = candidate.recipe.challenge.as_deref().or(other.recipe.challenge.as_deref());
        let mut findings = self.findings(name, challenge, &replayers).await?;
        let wear = candidate.warning(WarningCode::LineWandered).filter(|_| candidate.version > other.version);
        findings.wear = wear.map(str::to_owned);
        let replayed = self.replay(name, &replayers, starts[0].min(starts[1])).await?;
        let sides = [Side::of(&candidate, &replayers[0])?, Side::of(&other, &replayers[1])?];
        findings.sensitivity = self.compare_sensitivity(sides, &replayed).await?;
        Ok(Comparison::new(name, contenders, &replayed, &findings))
    }

    /// For two versions, and without their wear or sensitivity.
    pub(super) async fn findings(
        &self,
        name: &str,
        challenge: Option<&str>,
        sides: &[Replayer],
    ) -> Result<Findings> {
        let challenge = match challenge {
            Some(dataset) => {
                self.face_challenge(dataset, sides.iter().map(|side| side.model.clone()).collect()).await?
            }
            None => Challenge::default(),
        };
        let disputed = self.store.latest_score_points(&disputed(name), MOST_BAD_RUNS).await?;
        Ok(Findings {
            challenge,
            disputed: disputed.iter().map(|point| point.id).collect(),
            ..Findings::default()
        })
    }
}
