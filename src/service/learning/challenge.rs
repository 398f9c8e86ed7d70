//! Tries versions on a dataset of bad runs that none of them has learnt.

use std::sync::Arc;

use plumbline_core::{ModelVersion, Recipe, Report, RunOptions, Verdict};
use plumbline_runs::{Layout, MeasuredRun, Warning, WarningCode, name_list};
use rayon::prelude::*;

use crate::analysis::learning::{Challenge, ChallengedRun};
use crate::records::{ScoreOptions, memory_to_score};
use crate::service::{Error, Result, Service};

impl Service {
    /// The versions are the candidate, and perhaps the one that it would replace.
    pub(super) async fn face_challenge(
        &self,
        dataset: &str,
        versions: Vec<Arc<ModelVersion>>,
    ) -> Result<Challenge> {
        let dataset = self.dataset(dataset).await?;
        let longest =
            self.store.run_entries(&dataset).await?.iter().map(|run| run.samples).max().unwrap_or(0);
        let unkept = ScoreOptions { record: Some(false), steps: Some(false), ..ScoreOptions::default() };
        // It is held twice while it is fetched.
        let mut slot = self.compute.slot_to_load(dataset.bytes(), 2)?;
        let at_once = std::iter::repeat_n(longest as usize, rayon::current_num_threads());
        slot.memory.grow(memory_to_score(&versions[0], at_once, &unkept)?)?;
        let dataset = self.load_dataset(dataset).await?;

        let work = move || {
            let judge = |run: MeasuredRun| {
                let verdicts: Vec<_> =
                    versions.iter().map(|version| passes(version, &run, &dataset.layout)).collect();
                (run.id, verdicts)
            };
            let judged = dataset.runs.into_par_iter().map(|run| Ok(judge(run.unpack()?)));
            let judged: Vec<_> = judged.collect::<Result<_>>()?;
            // A version that refuses them all has caught nothing.
            if let Some(Err(refusal)) = judged.first().map(|(_, verdicts)| &verdicts[0])
                && judged.iter().all(|(_, verdicts)| verdicts[0].is_err())
            {
                let detail = format!(
                    "no run of the challenge `{}` can be scored, the first because {refusal}",
                    dataset.name
                );
                return Err(Error::invalid(refusal.code, detail));
            }
            let run = |(id, verdicts): (String, Vec<_>)| ChallengedRun {
                id,
                passed: verdicts.iter().map(|verdict| matches!(verdict, Ok(true))).collect(),
            };
            Ok(Challenge { runs: judged.into_iter().map(run).collect() })
        };
        slot.run(usize::MAX, work).await?
    }

    /// Why a version that a person has trained or imported must not replace the active one by itself. It faces its
    /// own challenge, or else the active version's.
    pub(in crate::service) async fn objection_from_challenge(
        &self,
        name: &str,
        candidate: Arc<ModelVersion>,
        recipe: &Recipe,
        report: &mut Report,
    ) -> Result<Option<String>> {
        let active = self.active_version(name).await?;
        let of_active = active.as_ref().and_then(|active| active.recipe.challenge.as_ref());
        let Some(dataset) = recipe.challenge.as_ref().or(of_active) else { return Ok(None) };
        let faced = async {
            let mut versions = vec![candidate];
            if let Some(active) = &active {
                versions.push(self.catalog.get(name, active.version).await?);
            }
            self.face_challenge(dataset, versions).await
        };
        match faced.await {
            Ok(challenge) => {
                if recipe.challenge.is_some() {
                    add_to_report(&challenge, report);
                }
                Ok(challenge.objection())
            }
            Err(error) if error.is_passing() => Err(error),
            Err(error) => Ok(Some(format!("it could not be tried on the challenge, as {error}"))),
        }
    }
}

pub fn add_to_report(challenge: &Challenge, report: &mut Report) {
    let result = challenge.result();
    report.warnings.retain(|warning| warning.code != WarningCode::ChallengeMissed);
    if !result.missed.is_empty() {
        let (missed, ids) = (result.runs - result.caught, name_list(&result.missed));
        let message =
            format!("this version passes {missed} of the {} bad runs of its challenge: {ids}", result.runs);
        report.warnings.push(Warning::new(WarningCode::ChallengeMissed, message));
    }
    report.challenge_result = Some(result);
}

fn passes(version: &ModelVersion, run: &MeasuredRun, layout: &Layout) -> plumbline_runs::Result<bool> {
    let run = version.layout.adopt(run.clone(), layout)?;
    Ok(version.judge(&run, RunOptions { dt: layout.dt, ..RunOptions::default() })?.verdict
        == Verdict::Nominal)
}
