//! What a check is given to learn from, and to measure.

use std::ops::Range;

use super::mean_curve::MeanCurve;
use crate::gp::{Dynamics, Projection, Residuals, SteppedRun, TrainingSet, TrainingSteps};
use crate::variation::{Placement, Standardiser, Vibration};
use crate::vibration::Analysis;

/// What a check learns from.
#[derive(Clone, Copy)]
pub struct Training<'a> {
    pub set: &'a TrainingSet<'a>,
    pub dynamics: &'a Dynamics,
    pub steps: &'a TrainingSteps,
    /// One for each run.
    pub placements: &'a [Placement],
    pub vibration: Option<&'a Vibration>,
    /// Of the signals that move.
    pub standardisers: &'a [Standardiser],
    /// Of the channels that repeat from run to run.
    pub curves: &'a [MeanCurve],
    pub follows_programme: bool,
    /// Runs up to this far apart in the upload are more alike than others.
    pub alike_within: usize,
}

impl Training<'_> {
    pub fn steps_show_dynamics(&self, channel: usize) -> bool {
        self.set.steps_show_dynamics(channel, self.dynamics.features.structure)
    }

    /// The places in `runs` of those that are neither left out nor alike to one that is, if that leaves some.
    pub fn places_apart(&self, runs: &[usize], left_out: &[usize]) -> Vec<usize> {
        let apart = |margin: usize| {
            let is_apart = |&place: &usize| left_out.iter().all(|other| other.abs_diff(runs[place]) > margin);
            Some((0..runs.len()).filter(is_apart).collect::<Vec<_>>()).filter(|places| !places.is_empty())
        };
        apart(self.alike_within).or_else(|| apart(0)).unwrap_or_else(|| (0..runs.len()).collect())
    }
}

/// Some steps of a run, with all that is known of them.
pub struct Stretch<'a> {
    pub run: &'a SteppedRun<'a>,
    pub residuals: &'a Residuals,
    pub steps: Range<usize>,
    /// For each regression. In `Check::measure`, only with `Scope::Projections`.
    pub projections: &'a [Projection],
    /// From `Check::prepare`, for the whole run. Empty if the check does not apply to it.
    pub prepared: &'a [f64],
    /// Of the vibration in these steps, unless there is none or they are too few.
    pub analysis: Option<&'a Analysis>,
}

impl Stretch<'_> {
    pub fn samples(&self) -> Range<usize> {
        self.run.samples(&self.steps)
    }

    /// One channel's squared normal scores, which are χ² with one degree of freedom.
    pub fn squares(&self, channel: usize) -> Vec<f64> {
        self.residuals.normal_scores[channel][self.steps.clone()].iter().map(|z| z * z).collect()
    }
}
