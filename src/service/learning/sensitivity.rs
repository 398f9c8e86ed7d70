//! Finds runs on which two versions' sensitivities can be compared.

use plumbline_core::{ModelVersion, Report, Sensitivity};
use plumbline_runs::{GriddedRun, Repairs};

use super::history::scattered;
use super::replay::{Replayer, report_of};
use crate::analysis::learning::{Basis, ReplayedRun, SensitivityComparison};
use crate::records::Record;
use crate::service::{Result, Service};
use crate::store::{Mark, Version};

/// With fewer, the size that nine in ten fail with cannot be told.
const FEWEST_RUNS: usize = 9;
/// No search takes more.
const MOST_RUNS: usize = 49;

/// One of two versions that are compared.
pub struct Side<'a> {
    pub replayer: &'a Replayer,
    pub report: &'a Report,
    /// The version that it was retrained from.
    pub parent: Option<i64>,
}

impl Service {
    /// For a version that a person has trained or imported, beside the active one. They may mean it to differ, so it
    /// is not held back.
    pub(in crate::service) async fn warn_of_lost_sensitivity(
        &self,
        name: &str,
        report: &mut Report,
    ) -> Result<()> {
        let Some(active) = self.active_version(name).await? else { return Ok(()) };
        let figures = [&report.sensitivity[..], &report_of(&active)?.sensitivity];
        if let Some(warning) = SensitivityComparison::new(figures, Basis::OwnRuns).warning(active.version) {
            report.warnings.retain(|earlier| earlier.code != warning.code);
            report.warnings.push(warning);
        }
        Ok(())
    }

    /// `replayed` has the verdicts of these two versions first.
    pub(super) async fn compare_sensitivity(
        &self,
        [own, other]: [Side<'_>; 2],
        replayed: &[ReplayedRun],
    ) -> Result<SensitivityComparison> {
        if let Some(figures) = own.beside_parent(&other) {
            return Ok(SensitivityComparison::new(figures, Basis::SameRuns));
        }
        if let Some([of_other, of_own]) = other.beside_parent(&own) {
            return Ok(SensitivityComparison::new([of_own, of_other], Basis::SameRuns));
        }
        let (runs, other_runs): (Vec<_>, Vec<_>) =
            self.new_good_runs([&own, &other], replayed).await?.into_iter().unzip();
        if runs.len() < FEWEST_RUNS {
            return Ok(SensitivityComparison::new(
                [&own.report.sensitivity, &other.report.sensitivity],
                Basis::OwnRuns,
            ));
        }
        let (mut slot, mut figures) = (self.compute.slot(0), Vec::new());
        for (side, runs) in [(own, runs), (other, other_runs)] {
            let model = side.replayer.model.clone();
            figures.push(slot.run(usize::MAX, move || model.sensitivity_on(&runs)).await?);
        }
        Ok(SensitivityComparison::new([&figures[0], &figures[1]], Basis::SameRuns))
    }

    /// Whole units that both versions pass and neither has learnt, each on either's grid.
    async fn new_good_runs(
        &self,
        sides: [&Side<'_>; 2],
        replayed: &[ReplayedRun],
    ) -> Result<Vec<(GriddedRun, GriddedRun)>> {
        let is_suitable = |run: &&ReplayedRun| {
            !run.has_mark(Mark::Bad)
                && run.verdicts[..2].iter().all(|verdict| verdict.passed && !verdict.is_learnt)
        };
        let mut ids = scattered(replayed.iter().filter(is_suitable).map(|run| run.score.id).collect());
        ids.truncate(MOST_RUNS);
        let [own, other] = sides.map(|side| side.replayer.model.clone());
        let place = move |record: Record| placed(&record, &own).zip(placed(&record, &other));
        Ok(self.map_records(ids, place).await?.into_iter().filter_map(|(_, runs)| runs).collect())
    }
}

impl<'a> Side<'a> {
    pub fn of(version: &'a Version, replayer: &'a Replayer) -> Result<Self> {
        let parent = version.recipe.lineage.map(|lineage| lineage.parent);
        Ok(Self { replayer, report: report_of(version)?, parent })
    }

    /// What retraining measured, if `other` is its parent.
    fn beside_parent(&self, other: &Side) -> Option<[&[Sensitivity]; 2]> {
        let is_parent = self.parent == Some(other.replayer.contender.version);
        let paired = self.report.paired_sensitivity.as_ref().filter(|_| is_parent)?;
        Some([&paired.own, &paired.parent])
    }
}

fn placed(record: &Record, model: &ModelVersion) -> Option<GriddedRun> {
    if record.is_partial || record.is_episode || record.noise.is_some() {
        return None;
    }
    let run = record.run_for(&model.layout).ok()?;
    model.layout.place(&run, record.own_dt.or(record.layout.dt), &mut Repairs::default()).ok()
}
