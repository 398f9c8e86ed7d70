//! One pass of training on a fixed set of runs: the dynamics, the checks and their calibration.

use plumbline_runs::Result;

use super::folds::Folds;
use super::free_motion::is_free_motion;
use super::held_out::{self, HeldOutRun};
use super::model::AutoModel;
use super::survey::Survey;
use super::{battery, pooling, windows};
use crate::checks::{Subject, Training, follows_programme};
use crate::gp::{Dynamics, NormalEquations, Structure, TrainingSet, TrainingSteps};

/// A model without a twentieth of the runs is as good as one without a single run, and far cheaper.
const MOST_FOLDS: usize = 20;

pub struct Fit {
    pub model: AutoModel,
    pub steps: TrainingSteps,
    pub held_out: Vec<HeldOutRun>,
    pub folds: Folds,
    /// The number of the run behind each of `Pool::whole`, until the runs that were left out join it.
    pub pooled_runs: Vec<usize>,
    pub survey: Survey,
    pub is_free_motion: bool,
}

impl Fit {
    pub fn new(set: &TrainingSet, structure: Structure) -> Result<Self> {
        windows::require(set.runs.iter().map(|run| structure.step_starts(run).len()))?;
        let follows_programme = follows_programme(set);
        let (dynamics, steps) = Dynamics::learn(set, structure, follows_programme)?;
        let survey = Survey::of(set, &dynamics, &steps, follows_programme)?;
        let training = survey.training(set, &dynamics, &steps);
        let folds = Folds::new(set.runs, &steps.runs(usize::MAX), survey.alike_within > 0, MOST_FOLDS);
        let mut checks = battery::learn(&training)?;
        let (calibration, held_out) = held_out::calibrate(&training, &mut checks, &folds)?;
        let is_free_motion = is_free_motion(&training, &held_out);
        battery::share_alpha(&mut checks, is_free_motion, set);
        let pool = set.noise.is_none().then(|| pooling::open(&mut checks, folds.units, set.tuning));
        let model = AutoModel {
            posteriors: steps.equations.iter().map(NormalEquations::posterior).collect::<Result<_>>()?,
            dynamics,
            variation: survey.variation.clone(),
            checks,
            calibration,
            pool,
            noise: set.noise.clone(),
            has_whole_runs: set.has_whole_runs,
            leads_with_events: true,
        };
        let mut fit = Self { model, steps, held_out, folds, pooled_runs: Vec::new(), survey, is_free_motion };
        fit.fill_pool(&[]);
        Ok(fit)
    }

    /// For rare runs that are kept. They widen the checks that see them, so that their like passes, but
    /// must not blunt the pool as well. Every check that sees one of `signals` gets heavier tails.
    pub fn allow_for(&mut self, rare_runs: &[usize], signals: &[usize]) {
        for (check, row) in self.model.checks.iter().zip(&mut self.model.calibration.rows) {
            let sees = |signal: &usize| check.usage.signal.is_none_or(|seen| seen == *signal);
            if !check.is_about(Subject::Length) && signals.iter().any(sees) {
                row.expect_excursions();
            }
        }
        self.fill_pool(rare_runs);
    }

    fn fill_pool(&mut self, left_out: &[usize]) {
        let AutoModel { pool: Some(pool), checks, calibration, .. } = &mut self.model else { return };
        self.pooled_runs = pooling::fill(pool, checks, calibration, &self.held_out, left_out);
    }

    /// What checks learn from, for those that are added afterwards.
    pub fn training<'a>(&'a self, set: &'a TrainingSet) -> Training<'a> {
        self.survey.training(set, &self.model.dynamics, &self.steps)
    }
}
