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
use crate::types::Tuning;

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
    let mut screened = Screened { fit, kept: set.runs.into(), numbers, screened_runs: Vec::new(), fits: 1 };
    // With misstated noise every run would fail when scored again, so there it takes a clear suspect.
    let level = if set.noise.is_some() { tuning.suspect_level } else { tuning.trial_level };
    let (most, mut rescored) = (count.div_ceil(tuning.runs_a_suspect), Vec::new());
    for round in 0..tuning.most_rounds {
        let mut suspects = screened.suspects(set.tuning, most - screened.screened_runs.len(), level);
        if suspects.is_empty() && round == 0 && screened.fit.is_free_motion && set.noise.is_none() {
            suspects = screened.suspects(set.tuning, most, tuning.trial_level_in_free_motion);
        }
        if suspects.iter().all(|suspect| decided(&rescored, suspect).is_some()) {
            break;
        }
        match screened.rescore_without(set, &suspects) {
            Ok(screened_runs) => rescored = screened_runs,
            Err(error) if error.code == ErrorCode::Cancelled => return Err(error),
            // The others are too few or too poor to score a suspect with.
            Err(_) => break,
        }
    }
    for suspect in screened.suspects(set.tuning, most, tuning.suspect_level) {
        let not_rescored = ScreenedRun { suspect, decision: Decision::Kept, deviation: None };
        screened.screened_runs.push(decided(&rescored, &suspect).unwrap_or(not_rescored));
    }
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

fn decided(screened_runs: &[ScreenedRun], suspect: &Suspect) -> Option<ScreenedRun> {
    screened_runs.iter().find(|screened_run| screened_run.suspect.run == suspect.run).copied()
}

impl Screened<'_> {
    fn suspects(&self, tuning: &Tuning, most: usize, level: f64) -> Vec<Suspect> {
        let found = suspects::find(&self.fit, most, level, tuning).into_iter();
        found.map(|suspect| Suspect { run: self.numbers[suspect.run], ..suspect }).collect()
    }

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
            rescore::decide(&others.fit.model, &others.kept, set.runs, suspects, &set.tuning.screening)?;
        let excluded: Vec<ScreenedRun> = screened_runs
            .iter()
            .filter(|screened| screened.decision == Decision::Excluded)
            .copied()
            .collect();
        if excluded.len() == suspects.len() {
            *self = others;
        } else if !excluded.is_empty() {
            *self =
                self.without(set, excluded.iter().map(|screened_run| screened_run.suspect.run).collect())?;
        }
        self.screened_runs.extend(excluded);
        Ok(screened_runs)
    }

    fn without(&self, set: &TrainingSet, runs: Vec<usize>) -> Result<Screened<'static>> {
        let numbers: Vec<usize> = self.numbers.iter().copied().filter(|run| !runs.contains(run)).collect();
        let kept: Vec<GriddedRun> = numbers.iter().map(|&run| set.runs[run].clone()).collect();
        let fit = Fit::new(&TrainingSet { runs: &kept, ..set.clone() }, self.fit.model.structure())?;
        Ok(Screened {
            fit,
            kept: kept.into(),
            numbers,
            screened_runs: self.screened_runs.clone(),
            fits: self.fits + 1,
        })
    }
}
