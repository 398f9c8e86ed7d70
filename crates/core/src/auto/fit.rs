//! One pass of training on a fixed set of runs: the dynamics, the checks and their calibration.

use plumbline_runs::Result;

use super::folds::{Folds, has_groups};
use super::free_motion::is_free_motion;
use super::held_out::{self, HeldOutRun};
use super::model::AutoModel;
use super::{battery, pooling, windows};
use crate::checks::{MeanCurve, Subject, Training, alike_within, follows_programme};
use crate::gp::{Dynamics, NormalEquations, Structure, TrainingSet, TrainingSteps};

pub struct Fit {
    pub model: AutoModel,
    pub steps: TrainingSteps,
    pub held_out: Vec<HeldOutRun>,
    pub folds: Folds,
    /// The number of the run behind each of `Pool::whole`.
    pub pooled_runs: Vec<usize>,
    /// As in `Training`.
    pub alike_within: usize,
    pub is_free_motion: bool,
    /// The channels that follow the same curve in every run.
    pub repeating: Vec<usize>,
}

impl Fit {
    pub fn new(set: &TrainingSet, structure: Structure) -> Result<Self> {
        windows::require(set.runs.iter().map(|run| structure.step_starts(run).len()), &set.tuning.windows)?;
        let (dynamics, steps) = Dynamics::learn(set, structure)?;
        let curves = MeanCurve::fit_all(set);
        let follows_programme = follows_programme(set);
        let mut training = Training {
            set,
            dynamics: &dynamics,
            steps: &steps,
            curves: &curves,
            follows_programme,
            alike_within: 0,
        };
        // Groups say which runs belong together, so the order need not.
        if !has_groups(set.runs) {
            training.alike_within = alike_within(&training);
        }
        let alike_within = training.alike_within;
        let folds =
            Folds::new(set.runs, &steps.runs(usize::MAX), alike_within > 0, set.tuning.held_out.most_folds);
        let mut checks = battery::learn(&training)?;
        let (calibration, held_out) = held_out::calibrate(&training, &checks, &folds)?;
        let is_free_motion = is_free_motion(&training, &held_out);
        battery::share_alpha(&mut checks, is_free_motion, set);
        let pool = set.noise.is_none().then(|| pooling::open(&mut checks, folds.units, set.tuning));
        let model = AutoModel {
            posteriors: steps.equations.iter().map(NormalEquations::posterior).collect::<Result<_>>()?,
            dynamics,
            checks,
            calibration,
            pool,
            noise: set.noise.clone(),
            has_whole_runs: set.has_whole_runs,
        };
        let repeating = curves.iter().map(|curve| curve.channel).collect();
        let mut fit = Self {
            model,
            steps,
            held_out,
            folds,
            pooled_runs: Vec::new(),
            alike_within,
            is_free_motion,
            repeating,
        };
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
        Training {
            set,
            dynamics: &self.model.dynamics,
            steps: &self.steps,
            curves: &[],
            follows_programme: self.model.follows_programme(),
            alike_within: self.alike_within,
        }
    }
}
