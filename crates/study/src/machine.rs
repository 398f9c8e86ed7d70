//! Detection and false alarms on one real machine, for its given split and for reshuffled ones.

use std::time::{Duration, Instant};

use plumbline_core::{Model, Report, SensitivityQuery, Settings, TrainingControl, TrainingRuns, simulate};
use plumbline_runs::{Error, GriddedRun, Signals};
use rand::seq::SliceRandom;
use rayon::prelude::*;

use crate::overrides::Overrides;
use crate::planted::{ALPHA, PlantedRates};
use crate::rates::Outcomes;

#[derive(Clone)]
pub struct Machine {
    pub signals: Signals,
    /// As in `Settings`.
    pub speed: Option<String>,
    pub training: Vec<GriddedRun>,
    pub good: Vec<GriddedRun>,
    pub bad: Vec<GriddedRun>,
}

pub struct Trial {
    pub outcomes: Outcomes,
    pub report: Report,
    pub planted: PlantedRates,
    pub training_time: Duration,
}

impl Machine {
    /// The training and good runs dealt out again, in the same numbers.
    pub fn reshuffled(&self, seed: u64) -> Self {
        let mut training = [&self.training[..], &self.good].concat();
        training.shuffle(&mut simulate::seeded(seed));
        let good = training.split_off(self.training.len());
        Self {
            training,
            good,
            signals: self.signals.clone(),
            speed: self.speed.clone(),
            bad: self.bad.clone(),
        }
    }

    /// One training run in twenty, or at least one, is replaced by a bad run, which is then not tested.
    pub fn contaminated(&self, seed: u64) -> Self {
        let (mut machine, mut random) = (self.clone(), simulate::seeded(seed));
        machine.bad.shuffle(&mut random);
        let count = ((self.training.len() + 10) / 20).max(1).min(self.bad.len().saturating_sub(1));
        let places = rand::seq::index::sample(&mut random, self.training.len(), count);
        for (place, bad) in places.into_iter().zip(machine.bad.drain(..count)) {
            machine.training[place] = bad;
        }
        machine
    }

    /// A run that cannot be scored does not pass, so it counts as rejected.
    pub fn trial(&self, overrides: &Overrides) -> Result<Trial, Error> {
        let started = Instant::now();
        let runs = TrainingRuns { signals: &self.signals, good: &self.training, faults: &[] };
        let query = SensitivityQuery { alpha: ALPHA, predecessor: None };
        let speed = overrides.settings.speed.clone().or_else(|| self.speed.clone());
        let (model, mut report) = Model::train_and_measure(
            runs,
            &Settings { speed, ..overrides.settings.clone() },
            &overrides.tuning,
            &TrainingControl::default(),
            Some(&query),
        )?;
        let training_time = started.elapsed();
        report.settle(ALPHA, report.excluded_runs());
        let ln_p = |run: &GriddedRun| {
            model.assess(run, None, false).map_or(f64::NEG_INFINITY, |assessment| assessment.ln_p)
        };
        let outcomes =
            Outcomes::new(self.good.par_iter().map(ln_p).collect(), self.bad.par_iter().map(ln_p).collect());
        let planted = PlantedRates::of(&model, &report.sensitivity, &self.signals, &self.good);

        Ok(Trial { outcomes, planted, report, training_time })
    }
}
