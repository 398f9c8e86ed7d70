//! Good runs → one regression a moving channel.

use std::ops::Range;

use plumbline_runs::{GriddedRun, Matrix, Result};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::features::{Design, Features, SteppedRun, Structure, rounded};
use super::kernel_fit::{ChangeScale, KernelFit};
use super::noise_fit::NoiseSample;
use super::parameter_directions::ParameterDirections;
use super::regression::{NormalEquations, Posterior, Regression, chosen};
use super::relevance::{MOST_FEATURES, Relevance};
use super::smooth_basis::SmoothBasis;
use super::training_set::TrainingSet;
use crate::numeric::spread_indices;
use crate::types::{ResidualTuning, TrainingControl, nothing_moves};
use crate::variation::Placement;

/// The likelihood is flat by then.
const ITERATIONS: u64 = 60;
/// Up to so many channels: the steps of the exact fit, and the most basis functions. Many
/// channels share the time and memory that a few would have to themselves.
const BUDGETS: [(usize, usize, usize); 3] = [(4, 512, 192), (10, 384, 96), (usize::MAX, 256, 64)];
/// Steps for picking centres and fitting the noise. More add time and change little.
const SAMPLE_STEPS: usize = 4096;

/// The model but for its weights, which calibration learns again without each run.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dynamics {
    pub features: Features,
    pub smooth: SmoothBasis,
    pub regressions: Vec<Regression>,
    pub tuning: ResidualTuning,
    /// With learnt noise, each block of steps is whitened by itself, except in format 1. What a run's earlier blocks say
    /// about the model's error is little beside what the training runs said, and carrying it on would triple the cost.
    pub whitens_blocks_apart: bool,
}

/// What is needed only until the model is calibrated.
pub struct TrainingSteps {
    /// (run, sample) of each step, in order.
    pub steps: Vec<(usize, usize)>,
    pub design: Design,
    /// One for each regression.
    pub equations: Vec<NormalEquations>,
}

/// The parts of the training steps that each channel's fit works on.
struct Samples {
    /// For the exact fit of the kernel.
    exact: Design,
    /// For picking centres and fitting the noise.
    wide: Design,
    /// The run of each step in `wide`.
    wide_runs: Vec<usize>,
    most_basis_functions: usize,
    all_steps: usize,
}

impl Dynamics {
    /// With `follows_programme`, the noise may depend on the time since the start.
    pub fn learn(
        set: &TrainingSet,
        structure: Structure,
        follows_programme: bool,
    ) -> Result<(Self, TrainingSteps)> {
        let steps = set.steps(structure);
        let features = set.features(structure, &steps);
        let design = set.design(&features, &steps);
        let target = |channel| Some((channel, ChangeScale::of(design.changes.row(channel))?));
        let moving: Vec<(usize, ChangeScale)> = (0..set.channels()).filter_map(target).collect();
        if moving.is_empty() || features.count() == 0 {
            return Err(nothing_moves());
        }

        let samples = Samples::of(&design, &steps, moving.len());
        let smooth = SmoothBasis::fit(&samples.wide.features, &set.tuning.smooth)?;
        let smooth_values = smooth.values(&samples.wide.features);
        let cycle = follows_programme.then(|| set.usual_span());
        // With stated noise, the whitening needs the slope along every state.
        let relevance = set.noise.is_none().then(|| Relevance::of(&samples.wide.features)).flatten();
        let done = set.control.counter(0.3..0.7, 2 * moving.len());
        let learnt = moving.into_par_iter().map(|(channel, target)| {
            let own = (0..features.count())
                .filter(|&feature| features.signal(feature).is_none_or(|signal| signal == channel));
            let targets = || target.standardised(samples.wide.changes.row(channel));
            let taken = relevance.as_ref().map(|relevance| relevance.choose(&targets(), own));
            let is_curved = set.settings.kernel.is_some() || set.steps_show_dynamics(channel, structure);
            let set = &TrainingSet { shape: set.shape.filter(|_| is_curved), ..set.clone() };
            let regression = samples.regression(set, (channel, target), taken, &smooth_values, cycle)?;
            done()?;
            let equations = regression.equations(&design, &smooth, set.control)?;
            done().map(|()| (regression, equations))
        });
        let (regressions, equations) = learnt.collect::<Result<Vec<_>>>()?.into_iter().unzip();
        let dynamics =
            Self { features, smooth, regressions, tuning: set.tuning.residuals, whitens_blocks_apart: true };
        Ok((dynamics, TrainingSteps { steps, design, equations }))
    }

    /// How many changes of the dynamics the test of that name looks along.
    pub fn directions(&self) -> usize {
        ParameterDirections::COUNT + self.smooth.count()
    }

    /// The channels that move, in the order of the regressions.
    pub fn channels(&self) -> impl Iterator<Item = usize> + '_ {
        self.regressions.iter().map(|regression| regression.channel)
    }

    /// The predicted change over each run's last step: channels × runs.
    pub fn last_changes(&self, posteriors: &[Posterior], runs: &[GriddedRun]) -> Matrix {
        let channels = runs.first().map_or(0, |run| run.states.rows());
        let last_steps = runs.iter().map(|run| (run, run.samples() - 1 - self.features.structure.stride));
        let design = self.features.design(channels, last_steps);
        let mut changes = Matrix::zeros(channels, runs.len());
        for (regression, posterior) in self.regressions.iter().zip(posteriors) {
            let means = posterior.predict(&regression.functions(&design.features).values);
            for (run, mean) in means.into_iter().enumerate() {
                changes[(regression.channel, run)] =
                    regression.target.centre + regression.target.scale * mean;
            }
        }
        changes
    }
}

impl TrainingSteps {
    /// Where one run's steps lie among all.
    pub fn span(&self, run: usize) -> Range<usize> {
        self.steps.partition_point(|step| step.0 < run)..self.steps.partition_point(|step| step.0 <= run)
    }

    /// Up to `most` of the runs that have steps.
    pub fn runs(&self, most: usize) -> Vec<usize> {
        let runs: Vec<usize> = self.steps.chunk_by(|a, b| a.0 == b.0).map(|of_run| of_run[0].0).collect();
        spread_indices(runs.len(), most).into_iter().map(|place| runs[place]).collect()
    }

    pub fn stepped<'a>(&self, set: &TrainingSet<'a>, dynamics: &Dynamics, run: usize) -> SteppedRun<'a> {
        let span = self.span(run);
        SteppedRun {
            run: &set.runs[run],
            mended: &set.runs[run],
            placement: Placement::default(),
            stride: dynamics.features.structure.stride,
            starts: self.steps[span.clone()].iter().map(|step| step.1).collect(),
            design: self.design.select(&span.collect::<Vec<_>>()),
        }
    }

    /// The weights as the other runs alone would give them.
    pub fn posteriors_without(
        &self,
        dynamics: &Dynamics,
        runs: &[usize],
        control: &TrainingControl,
    ) -> Result<Vec<Posterior>> {
        let without = |(regression, equations): (&Regression, &NormalEquations)| {
            let mut equations = equations.clone();
            for &run in runs {
                regression.add_to(
                    &mut equations,
                    &self.design,
                    &dynamics.smooth,
                    self.span(run),
                    -1.0,
                    control,
                )?;
            }
            equations.posterior()
        };
        dynamics.regressions.iter().zip(&self.equations).map(without).collect()
    }
}

impl Samples {
    fn of(design: &Design, steps: &[(usize, usize)], channels: usize) -> Self {
        let budgets = BUDGETS;
        let (_, exact_steps, most_basis_functions) =
            budgets[budgets.partition_point(|budget| budget.0 < channels)];
        let wide = spread_indices(steps.len(), SAMPLE_STEPS);
        Self {
            exact: design.select(&spread_indices(
                steps.len(),
                exact_steps.max(3 * design.features.rows().min(MOST_FEATURES)),
            )),
            wide: design.select(&wide),
            wide_runs: wide.iter().map(|&step| steps[step].0).collect(),
            most_basis_functions,
            all_steps: steps.len(),
        }
    }

    /// `smooth` holds the smooth functions at the steps of `wide`, and `cycle` is the length of a programme.
    fn regression(
        &self,
        set: &TrainingSet,
        (channel, target): (usize, ChangeScale),
        features: Option<Vec<usize>>,
        smooth: &Matrix,
        cycle: Option<usize>,
    ) -> Result<Regression> {
        let standardised = |variance: f64| rounded(variance.sqrt() / target.scale).powi(2).max(target.floor);
        let stated = set.noise.as_ref().map(|noise| standardised(noise.step_variance(channel)));
        let tuning = &set.tuning.kernel;
        let fit = KernelFit {
            tuning,
            features: &chosen(&self.exact.features, features.as_deref()),
            targets: &target.standardised(self.exact.changes.row(channel)),
            shape: set.shape,
            noise: stated.map_or(target.noise_bounds(), |variance| (variance, variance)),
        };
        let prior = fit.fit(ITERATIONS, set.control)?;
        let centres = chosen(&self.wide.features, features.as_deref());
        let mut regression = Regression {
            features,
            ..Regression::new(channel, target, prior, &centres, self.most_basis_functions)
        };
        if stated.is_some() {
            regression.hedge(&self.wide.features, self.all_steps, tuning);
        }
        let sample = NoiseSample { runs: &self.wide_runs, smooth, ticks: &self.wide.ticks, cycle };
        regression.refine(&self.wide, stated.is_none().then_some(sample), &set.tuning.noise)?;
        Ok(regression)
    }
}
