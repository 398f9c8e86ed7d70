//! Trains, then trains again without the runs that the others clearly reject.
//!
//! A bad unit bends the kernel and the noise towards itself, and so hides among the held-out
//! statistics. Only a model that has never seen it can judge it.

use std::borrow::Cow;

use plumbline_runs::{ErrorCode, GriddedRun, Result};

use super::fit::Fit;
use super::rescore::{self, Decision, ScreenedRun};
use super::suspects::{self, Suspect};
use crate::gp::{Structure, TrainingSet};
use crate::numeric::mean;

pub struct Screened<'a> {
    pub fit: Fit,
    /// The runs that it was fitted to, and the number of each among all.
    pub kept: Cow<'a, [GriddedRun]>,
    numbers: Vec<usize>,
    /// Those left out first, and otherwise the least usual first.
    pub screened_runs: Vec<ScreenedRun>,
    /// How many fits have been made, those that were dropped included.
    pub fits: usize,
}

pub fn fit<'a>(set: &TrainingSet<'a>, structure: Structure) -> Result<Screened<'a>> {
    let (tuning, count) = (set.tuning.screening, set.runs.len());
    let (fit, numbers) = (Fit::new(set, structure)?, (0..count).collect());
    // With misstated noise every run would fail when scored again, so there it takes a clear suspect.
    let least_evidence = if set.noise.is_some() { tuning.clear_evidence } else { tuning.suspect_evidence };
    let mut suspects =
        suspects::find(&fit, count.div_ceil(tuning.runs_a_suspect), least_evidence, set.tuning);
    if suspects.is_empty() && fit.is_free_motion && set.noise.is_none() {
        // The noise is so small that one bad run spoils the others' residuals, and hides among them.
        suspects = suspects::find(&fit, 1, 0.0, set.tuning);
    }
    let mut screened = Screened { fit, kept: set.runs.into(), numbers, screened_runs: Vec::new(), fits: 1 };
    if suspects.is_empty() {
        return Ok(screened);
    }
    match screened.rescore_without(set, &suspects) {
        Ok(screened_runs) => screened.screened_runs = screened_runs,
        Err(error) if error.code == ErrorCode::Cancelled => return Err(error),
        // The others are too few or too poor to score a suspect with.
        Err(_) => {
            let kept = |&suspect| ScreenedRun { suspect, decision: Decision::Kept, deviation: None };
            screened.screened_runs = suspects.iter().map(kept).collect();
        }
    }
    screened.screened_runs.retain(|screened_run| screened_run.decision != Decision::Cleared);
    screened.screened_runs.sort_by_key(|screened_run| screened_run.decision != Decision::Excluded);
    screened.allow_for_operating_points();
    Ok(screened)
}

/// Those of whose variance this one run makes up a quarter, and not just because runs are few.
fn far_signals(run: &GriddedRun, all: &[GriddedRun]) -> Vec<usize> {
    let is_far = |&signal: &usize| {
        let values = || all.iter().flat_map(|run| run.readings(signal));
        let centre = mean(values());
        let square = |value: f64| (value - centre).powi(2);
        mean(run.readings(signal).map(square))
            > (all.len() as f64 / 4.0).max(6.0) * mean(values().map(square))
    };
    (0..run.states.rows() + run.inputs.rows()).filter(is_far).collect()
}

impl Screened<'_> {
    fn allow_for_operating_points(&mut self) {
        let rare = self
            .screened_runs
            .iter()
            .filter(|screened_run| screened_run.decision == Decision::KeptAsOperatingPoint);
        let rare: Vec<usize> =
            rare.filter_map(|screened| self.numbers.binary_search(&screened.suspect.run).ok()).collect();
        let erratic: Vec<usize> =
            rare.iter().flat_map(|&run| far_signals(&self.kept[run], &self.kept)).collect();
        if !rare.is_empty() {
            self.fit.allow_for(&rare, &erratic);
        }
    }

    /// Scores the suspects with a model without any of them, and leaves out those that it rejects.
    fn rescore_without(&mut self, set: &TrainingSet, suspects: &[Suspect]) -> Result<Vec<ScreenedRun>> {
        let others = self.without(set, suspects.iter().map(|suspect| suspect.run).collect())?;
        self.fits = others.fits;
        let screened_runs =
            rescore::decide(&others.fit, &others.kept, set.runs, suspects, &set.tuning.screening)?;
        let excluded = screened_runs.iter().filter(|screened| screened.decision == Decision::Excluded);
        let excluded: Vec<usize> = excluded.map(|screened| screened.suspect.run).collect();
        if excluded.len() == suspects.len() {
            *self = others;
        } else if !excluded.is_empty() {
            // Two fits at a time are enough for the memory.
            drop(others);
            *self = self.without(set, excluded)?;
        }
        Ok(screened_runs)
    }

    fn without(&self, set: &TrainingSet, runs: Vec<usize>) -> Result<Screened<'static>> {
        let numbers: Vec<usize> = self.numbers.iter().copied().filter(|run| !runs.contains(run)).collect();
        let kept: Vec<GriddedRun> = numbers.iter().map(|&run| set.runs[run].clone()).collect();
        let fit = Fit::new(&TrainingSet { runs: &kept, ..set.clone() }, self.fit.model.structure())?;
        Ok(Screened { fit, kept: kept.into(), numbers, screened_runs: Vec::new(), fits: self.fits + 1 })
    }
}
