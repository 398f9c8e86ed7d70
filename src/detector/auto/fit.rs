//! One pass of training on a fixed set of runs: the dynamics, the checks and their calibration.

use super::held_out::{self, HeldOutRun};
use super::model::AutoModel;
use super::{battery, windows};
use crate::detector::checks::check::Training;
use crate::detector::checks::mean_curve::MeanCurve;
use crate::detector::gp::dynamics::{Dynamics, TrainingSteps};
use crate::detector::gp::features::Structure;
use crate::detector::gp::regression::NormalEquations;
use crate::detector::gp::training_set::TrainingSet;
use crate::detector::types::error::Result;

pub struct Fit {
    pub model: AutoModel,
    pub steps: TrainingSteps,
    pub held_out: Vec<HeldOutRun>,
    /// The channels that follow the same curve in every run.
    pub repeating: Vec<usize>,
}

impl Fit {
    pub fn new(set: &TrainingSet, structure: Structure) -> Result<Self> {
        windows::require(set.runs.iter().map(|run| structure.step_starts(run).len()))?;
        let (dynamics, steps) = Dynamics::learn(set, structure)?;
        let curves = MeanCurve::fit_all(set);
        let training = Training { set, dynamics: &dynamics, steps: &steps, curves: &curves };
        let checks = battery::learn(&training)?;
        let (calibration, held_out) = held_out::calibrate(&training, &checks)?;
        let model = AutoModel {
            posteriors: steps.equations.iter().map(NormalEquations::posterior).collect::<Result<_>>()?,
            dynamics,
            checks,
            calibration,
            noise: set.noise.clone(),
            has_whole_runs: set.has_whole_runs,
        };
        Ok(Self { model, steps, held_out, repeating: curves.iter().map(|curve| curve.channel).collect() })
    }
}
