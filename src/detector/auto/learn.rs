//! Good runs → one regression a moving channel.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Task;
use super::contour::Contour;
use super::features::{Design, Features, Structure, rounded};
use super::prior::{Subset, Target};
use super::regression::{Evidence, Regression};
use super::smooth::Smooth;
use crate::detector::error::{Error, Result};
use crate::detector::numeric::spread_indices;

/// Steps for picking centres and fitting the noise.
const SAMPLE_STEPS: usize = 4096;
const ITERATIONS: u64 = 60;

/// The model but for its weights, which calibration learns again without each run.
#[derive(Debug, Serialize, Deserialize)]
pub struct Dynamics {
    pub features: Features,
    pub smooth: Smooth,
    pub regressions: Vec<Regression>,
}

impl Dynamics {
    /// How many changes of the dynamics the test of that name looks along.
    pub fn directions(&self) -> usize {
        Contour::DIRECTIONS + self.smooth.count()
    }
}

/// What is needed only until the model is calibrated.
pub struct Training {
    /// (run, sample) of each step, in order.
    pub steps: Vec<(usize, usize)>,
    pub design: Design,
    /// One for each regression.
    pub evidence: Vec<Evidence>,
}

pub fn dynamics(task: &Task, structure: Structure) -> Result<(Dynamics, Training)> {
    let steps = task.steps(structure);
    let features = Features::fit(structure, &task.periods, task.runs, &steps);
    let design = task.design(&features, &steps);
    let target = |channel| Some((channel, Target::of(design.changes.row(channel))?));
    let moving: Vec<(usize, Target)> = (0..design.changes.rows()).filter_map(target).collect();
    if moving.is_empty() || features.count() == 0 {
        return Err(Error::NothingMoves);
    }

    let pick = |indices: &[usize]| Design {
        features: design.features.select_cols(indices),
        changes: design.changes.select_cols(indices),
    };
    // Many channels share the time and memory that a few would have to themselves.
    let (subset_steps, max_basis) = match moving.len() {
        ..=4 => (512, 320),
        5..=10 => (384, 200),
        _ => (256, 128),
    };
    let subset = pick(&spread_indices(steps.len(), subset_steps.max(3 * features.count())));
    let sampled = spread_indices(steps.len(), SAMPLE_STEPS);
    let (sample, sample_runs) =
        (pick(&sampled), sampled.iter().map(|&step| steps[step].0).collect::<Vec<_>>());
    let smooth = Smooth::fit(&sample.features)?;
    let smooth_at_sample = smooth.values(&sample.features);

    let done = task.counter(0.3..0.7, 2 * moving.len());
    let learnt = moving.into_par_iter().map(|(channel, target)| {
        let stated = task.noise.as_ref().map(|noise| {
            rounded(noise.step_variance(channel).sqrt() / target.scale).powi(2).max(target.floor)
        });
        let targets = target.standardised(subset.changes.row(channel));
        let noise = stated.map_or((target.floor, 2.0), |variance| (variance, variance));
        let prior = Subset { features: &subset.features, targets: &targets, shape: task.shape, noise }
            .fit(ITERATIONS, task.control)?;
        done()?;
        let mut regression = Regression::new(channel, target, prior, &sample.features, max_basis);
        if stated.is_some() {
            regression.hedge(&sample.features, steps.len());
        }
        regression.refine(&sample, &sample_runs, &smooth_at_sample, stated.is_some())?;
        let evidence = regression.evidence(&design, &smooth, task.control)?;
        done().map(|()| (regression, evidence))
    });
    let (regressions, evidence) = learnt.collect::<Result<Vec<_>>>()?.into_iter().unzip();
    Ok((Dynamics { features, smooth, regressions }, Training { steps, design, evidence }))
}
