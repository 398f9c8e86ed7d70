//! Trains, then trains again without the runs that the others clearly reject.
//!
//! A bad unit bends the kernel and the noise towards itself, and so hides among the held-out
//! statistics. Only a model that has never seen it can judge it.

use std::borrow::Cow;

use super::fit::Fit;
use super::suspects::{self, Suspect};
use super::trial::{self, Fate, Ruling};
use crate::detector::gp::features::Structure;
use crate::detector::gp::training_set::TrainingSet;
use crate::detector::numeric::mean;
use crate::detector::types::error::{Error, Result};
use crate::detector::types::run::Run;
use crate::detector::types::tuning::TUNING;

pub struct Screened<'a> {
    pub fit: Fit,
    /// The runs that it was fitted to, and the number of each among all.
    pub kept: Cow<'a, [Run]>,
    numbers: Vec<usize>,
    /// Those left out first, and otherwise the least usual first.
    pub rulings: Vec<Ruling>,
}

pub fn fit<'a>(set: &TrainingSet<'a>, structure: Structure) -> Result<Screened<'a>> {
    let (tuning, count) = (TUNING.screening, set.runs.len());
    let (fit, numbers) = (Fit::new(set, structure)?, (0..count).collect());
    let mut screened = Screened { fit, kept: set.runs.into(), numbers, rulings: Vec::new() };
    // With misstated noise every run would fail its trial, so there it takes a clear suspect.
    let level = if set.noise.is_some() { tuning.suspect_level } else { tuning.trial_level };
    let (most, mut tried) = (count.div_ceil(tuning.runs_a_suspect), Vec::new());
    for round in 0..tuning.most_rounds {
        let mut accused = screened.suspects(most - screened.rulings.len(), level);
        if accused.is_empty() && round == 0 && screened.fit.is_free_motion && set.noise.is_none() {
            accused = screened.suspects(most, tuning.trial_level_in_free_motion);
        }
        if accused.iter().all(|suspect| ruling_on(&tried, suspect).is_some()) {
            break;
        }
        match screened.try_without(set, &accused) {
            Ok(rulings) => tried = rulings,
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            // The others are too few or too poor to judge anyone.
            Err(_) => break,
        }
    }
    for suspect in screened.suspects(most, tuning.suspect_level) {
        let untried = Ruling { suspect, fate: Fate::Kept, deviation: None };
        screened.rulings.push(ruling_on(&tried, &suspect).unwrap_or(untried));
    }
    screened.allow_for_operating_points();
    Ok(screened)
}

/// Those of whose variance this one run makes up a quarter, and not just because runs are few.
fn far_signals(run: &Run, all: &[Run]) -> Vec<usize> {
    let is_far = |&signal: &usize| {
        let values = || all.iter().flat_map(|run| run.readings(signal));
        let centre = mean(values());
        let square = |value: f64| (value - centre).powi(2);
        mean(run.readings(signal).map(square))
            > (all.len() as f64 / 4.0).max(6.0) * mean(values().map(square))
    };
    (0..run.states.rows() + run.inputs.rows()).filter(is_far).collect()
}

fn ruling_on(rulings: &[Ruling], suspect: &Suspect) -> Option<Ruling> {
    rulings.iter().find(|ruling| ruling.suspect.run == suspect.run).copied()
}

impl Screened<'_> {
    fn suspects(&self, most: usize, level: f64) -> Vec<Suspect> {
        let found = suspects::find(&self.fit, most, level).into_iter();
        found.map(|suspect| Suspect { run: self.numbers[suspect.run], ..suspect }).collect()
    }

    fn allow_for_operating_points(&mut self) {
        let rare = self.rulings.iter().filter(|ruling| ruling.fate == Fate::KeptAsOperatingPoint);
        let rare: Vec<usize> =
            rare.filter_map(|own| self.numbers.binary_search(&own.suspect.run).ok()).collect();
        let erratic: Vec<usize> =
            rare.iter().flat_map(|&run| far_signals(&self.kept[run], &self.kept)).collect();
        if !rare.is_empty() {
            self.fit.allow_for(&rare, &erratic);
        }
    }

    /// Judges the accused by a model without any of them, and leaves out those that it rejects.
    fn try_without(&mut self, set: &TrainingSet, accused: &[Suspect]) -> Result<Vec<Ruling>> {
        let others = self.without(set, accused.iter().map(|suspect| suspect.run).collect())?;
        let rulings = trial::hold(&others.fit.model, &others.kept, set.runs, accused)?;
        let excluded: Vec<Ruling> =
            rulings.iter().filter(|own| own.fate == Fate::Excluded).copied().collect();
        if excluded.len() == accused.len() {
            *self = others;
        } else if !excluded.is_empty() {
            *self = self.without(set, excluded.iter().map(|ruling| ruling.suspect.run).collect())?;
        }
        self.rulings.extend(excluded);
        Ok(rulings)
    }

    fn without(&self, set: &TrainingSet, runs: Vec<usize>) -> Result<Screened<'static>> {
        let numbers: Vec<usize> = self.numbers.iter().copied().filter(|run| !runs.contains(run)).collect();
        let kept: Vec<Run> = numbers.iter().map(|&run| set.runs[run].clone()).collect();
        let fit = Fit::new(&TrainingSet { runs: &kept, ..set.clone() }, self.fit.model.structure())?;
        Ok(Screened { fit, kept: kept.into(), numbers, rulings: self.rulings.clone() })
    }
}
