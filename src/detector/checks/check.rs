//! The trait that every check implements, and what a check is given to work on.

use std::fmt::Debug;
use std::ops::Range;

use super::deviation::{Deviation, Reading};
use super::likelihood_ratios::LikelihoodRatios;
use super::mean_curve::MeanCurve;
use super::parameters::{Parameters, Unreadable};
use super::tail_rule::{TailRule, Value};
use crate::detector::gp::dynamics::{Dynamics, TrainingSteps};
use crate::detector::gp::features::SteppedRun;
use crate::detector::gp::residuals::{Projection, Residuals};
use crate::detector::gp::training_set::TrainingSet;
use crate::detector::types::error::Result;
use crate::detector::types::run::Run;
use crate::detector::types::tuning::MonitorTuning;

/// One statistic of a run. Calibration on held-out runs turns it into a p-value.
pub trait Check: Debug + Send + Sync {
    /// What all checks of this type share.
    fn description() -> Description
    where
        Self: Sized;

    /// One check for each signal that it applies to, or one for the whole run, or none.
    fn learn(training: &Training) -> Result<Vec<Self>>
    where
        Self: Sized;

    /// All that the check has learnt and that its results depend on. The names are a stored format.
    fn parameters(&self) -> Parameters;

    /// The way back from `parameters`.
    fn restore(parameters: &Parameters) -> Result<Self, Unreadable>
    where
        Self: Sized;

    /// Numbered as in `Signals::name`. `None` for a check on all signals together.
    fn signal(&self) -> Option<usize>;

    /// `None` where there is nothing to measure.
    fn measure(&self, stretch: &Stretch) -> Result<Option<Value>>;

    /// A scope in place of the description's, where that depends on what was learnt.
    fn scope(&self) -> Option<Scope> {
        None
    }

    /// For screening: a cruder statistic, which several bad training runs of one kind cannot hide from.
    fn measure_robustly(&self, _whole: &Stretch) -> Option<Value> {
        None
    }

    /// For a plot: the power in this check's signal, beside that in the good runs.
    fn spectrum(&self, _run: &Run) -> Option<Vec<SpectrumBand>> {
        None
    }

    /// What it saw on the whole run. With `None`, the residuals of the least usual channel are described.
    fn explain(&self, _whole: &Stretch) -> Option<Deviation> {
        None
    }

    /// The check as it would be had training not seen some runs. A check that learns from the runs
    /// must give one, or it is calibrated on runs that it knows and raises false alarms.
    fn without(&self, _runs: &[usize], _training: &Training) -> Result<Option<Box<dyn Check>>> {
        Ok(None)
    }

    /// Numbers that are worked out once for a run, and handed back in each `Stretch`.
    fn trace(&self, _run: &SteppedRun) -> Vec<f64> {
        Vec::new()
    }

    /// A trace for live runs, if the usual one looks at later samples.
    fn live_trace(&self, _run: &SteppedRun) -> Option<Vec<f64>> {
        None
    }

    /// For `Description::live`: the statistic after one more step of `window`.
    fn track(
        &self,
        _state: &mut LiveState,
        _window: &Stretch,
        _step: usize,
        _tuning: &MonitorTuning,
    ) -> Value {
        Value::plain(0.0)
    }

    /// For `Description::theory_weight`: the whole run's ln p if the stated noise is true.
    fn theoretical_ln_p(&self, _whole: &Stretch) -> Result<f64> {
        Ok(0.0)
    }

    /// Whether failing it says only that the run went where no good run has been.
    fn is_about_range(&self) -> bool {
        false
    }

    /// Whether a run that is out of range fails it for that reason alone.
    fn follows_range(&self) -> bool {
        false
    }

    /// Whether it judges the run's length. The model's runs then follow a programme.
    fn is_about_length(&self) -> bool {
        false
    }

    /// The number of the known fault that it looks for.
    fn fault(&self) -> Option<usize> {
        None
    }

    /// How much the run is like that fault.
    fn resemblance(&self, _whole: &Stretch) -> Result<Option<Resemblance>> {
        Ok(None)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Description {
    /// Its name in stored models.
    pub name: &'static str,
    /// The test that scores report it under. Several checks may share one.
    pub test: &'static str,
    pub scope: Scope,
    pub extent: Extent,
    pub weight: Weight,
    pub tail: TailRule,
    /// Its weight with stated noise, if `Check::theoretical_ln_p` then takes the place of calibration.
    pub theory_weight: Option<Weight>,
    pub noise: ValidNoise,
    /// `None` for a check that waits for the end of a run.
    pub live: Option<Live>,
}

impl Description {
    /// A calibrated check on stretches of steps, for finished runs with any noise.
    pub const fn new(name: &'static str, test: &'static str, weight: Weight, tail: TailRule) -> Self {
        Self {
            name,
            test,
            scope: Scope::Steps,
            extent: Extent::Lasting,
            weight,
            tail,
            theory_weight: None,
            noise: ValidNoise::Any,
            live: None,
        }
    }
}

/// The kind of change that a check finds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Extent {
    /// A short event. Good machines have those too, so it takes a gross one to leave a training run out.
    Brief,
    /// A change in many steps.
    Lasting,
    /// A change of the run as a whole. It counts for little where no two good runs are alike.
    Overall,
}

/// What `Check::measure` is called on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scope {
    /// Stretches of about the training runs' length. A short run is compared with their starts.
    Steps,
    /// The same, but while the run is being whitened, when each stretch's projections are at hand.
    Projections,
    /// The run as it is, once. A run of another length than the training runs does without it, unless
    /// it is a veto or the run should have followed a programme.
    WholeRun,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Weight {
    /// Its weight in the pool, and its share of alpha beside the other checks. It is split evenly among its signals.
    Share(f64),
    /// It costs no alpha, since no good run fails it. Its p-value bounds the run's.
    Veto,
}

impl Weight {
    pub fn times(self, factor: f64) -> Self {
        match self {
            Self::Share(share) => Self::Share(share * factor),
            Self::Veto => Self::Veto,
        }
    }

    /// 0 for a veto.
    pub fn share(self) -> f64 {
        match self {
            Self::Share(share) => share,
            Self::Veto => 0.0,
        }
    }
}

/// With stated noise a run may bring its own, and then differ from the training runs for that reason alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ValidNoise {
    Any,
    /// A noisier run passes the check.
    NoGreater,
    /// A run with any other noise passes the check.
    Same,
    /// With any other noise the check is left out, and the others share its alpha.
    SameOrLeftOut,
}

#[derive(Clone, Copy, Debug)]
pub struct Live {
    pub weight: Weight,
    /// Follows the signal's name in an alarm.
    pub symptom: &'static str,
}

/// What a check remembers of a live run.
#[derive(Clone, Debug, Default)]
pub struct LiveState {
    pub ratios: LikelihoodRatios,
    pub level: f64,
}

impl LiveState {
    /// Moves `level` towards `value`.
    pub fn averaged(&mut self, value: f64, tuning: &MonitorTuning) -> f64 {
        self.level += (value - self.level) / tuning.memory;
        self.level
    }
}

pub struct Resemblance {
    /// In the good runs' standard deviations.
    pub evidence: f64,
    /// Whether that is enough, and the fault explains what is wrong.
    pub fits: bool,
}

/// The power is in decibels.
pub struct SpectrumBand {
    /// The band's middle, in cycles a sample.
    pub frequency: f64,
    pub power: Reading,
}

/// What a check learns from.
#[derive(Clone, Copy)]
pub struct Training<'a> {
    pub set: &'a TrainingSet<'a>,
    pub dynamics: &'a Dynamics,
    pub steps: &'a TrainingSteps,
    /// Of the channels that repeat from run to run.
    pub curves: &'a [MeanCurve],
    pub follows_programme: bool,
    /// Runs up to this far apart in the upload are more alike than others.
    pub alike_within: usize,
}

impl Training<'_> {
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
    /// From `Check::trace`, for the whole run. Empty if the check does not apply to it.
    pub trace: &'a [f64],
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
