//! The trait that every check implements, and those for what only some can do.

use std::fmt::Debug;

use plumbline_runs::{GriddedRun, Result};
use serde::{Deserialize, Serialize};

use super::context::{Stretch, Training};
use super::deviation::{ComparedValue, Deviation};
use super::good_vectors::GoodVectors;
use super::likelihood_ratios::LikelihoodRatios;
use super::parameters::Parameters;
use super::skip::SkipReason;
use super::tail_rule::Statistic;
use crate::gp::SteppedRun;
use crate::types::MonitorTuning;
use crate::vibration::Analysis;

pub type BoxedCheck = Box<dyn Check>;

/// One statistic of a run. Calibration on held-out runs turns it into a p-value.
pub trait Check: Debug + Send + Sync {
    /// All that the check has learnt and that its results depend on. The names are a stored format.
    fn parameters(&self) -> Parameters;

    /// Numbers that are worked out once for a run, and handed back in each `Stretch`.
    fn prepare(&self, _run: &SteppedRun) -> Vec<f64> {
        Vec::new()
    }

    fn measure(&self, stretch: &Stretch) -> Result<Outcome>;

    /// What it saw on the whole run. With `None`, the residuals of the least usual channel are described.
    fn explain(&self, _whole: &Stretch) -> Option<Deviation> {
        None
    }

    /// The check as it would be had training not seen some runs. A check that learns from the runs
    /// must give one, or it is calibrated on runs that it knows and raises false alarms.
    fn without(&self, _runs: &[usize], _training: &Training) -> Result<Option<BoxedCheck>> {
        Ok(None)
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities::default()
    }
}

/// A check measures a stretch, or says why it cannot.
#[derive(Clone, Copy, Debug)]
pub enum Outcome {
    Measured(Statistic),
    Skipped(SkipReason),
}

impl Outcome {
    /// For a statistic of which theory says nothing.
    pub fn plain(size: f64) -> Self {
        Self::Measured(Statistic::plain(size))
    }

    pub fn set_offset(&mut self, offset: f64) {
        if let Self::Measured(statistic) = self {
            statistic.offset = offset;
        }
    }

    pub fn statistic(&self) -> Option<Statistic> {
        match *self {
            Self::Measured(statistic) => Some(statistic),
            Self::Skipped(_) => None,
        }
    }
}

/// The other traits that a check implements.
#[derive(Default)]
pub struct Abilities<'a> {
    pub live: Option<&'a dyn LiveCheck>,
    pub theory: Option<&'a dyn TheoryCheck>,
    pub fault: Option<&'a dyn FaultCheck>,
    pub whole_run: Option<&'a dyn WholeRunCheck>,
    pub event: Option<&'a dyn EventCheck>,
    pub unit: Option<&'a dyn UnitCheck>,
    pub vibration: Option<&'a dyn VibrationCheck>,
}

/// It can follow a run while that is being recorded.
pub trait LiveCheck {
    /// In place of `Check::prepare`, which may look at later samples.
    fn prepare_live(&self, _run: &SteppedRun) -> Vec<f64> {
        Vec::new()
    }

    /// The statistic after one more step of `window`.
    fn track(
        &self,
        state: &mut LiveState,
        window: &Stretch,
        step: usize,
        tuning: &MonitorTuning,
    ) -> Statistic;
}

/// With stated noise, it needs no calibration.
pub trait TheoryCheck {
    /// The whole run's ln p if the stated noise is true.
    fn ln_p(&self, whole: &Stretch) -> Result<f64>;
}

/// It looks for a known fault.
pub trait FaultCheck {
    /// How much the run is like that fault. `None` if the check was skipped.
    fn resemblance(&self, whole: &Stretch) -> Result<Option<Resemblance>>;
}

/// It compares a run's vector with those of the good runs.
pub trait WholeRunCheck {
    /// For screening: a cruder statistic, which several bad training runs of one kind cannot hide from.
    fn measure_robustly(&self, whole: &Stretch) -> Statistic;

    /// The check for a run that was cut short.
    fn on_part(&self, completion: Completion) -> Box<dyn Check + '_>;

    /// For a plot: the power in this check's signal, beside that in the good runs.
    fn spectrum(&self, run: &GriddedRun, terms: &[f64]) -> Option<Vec<SpectrumBand>>;
}

/// It finds events in the residuals, of which a run may have several.
pub trait EventCheck {
    /// The earliest whose statistic `is_clear`, or else the strongest.
    fn first_event(&self, whole: &Stretch, is_clear: &dyn Fn(Statistic) -> bool) -> Deviation;
}

/// It learns from the residuals of the held-out runs, so it can measure nothing until they are known.
pub trait UnitCheck {
    fn vector(&self, whole: &Stretch) -> Result<Vec<f64>>;

    /// The check that knows the vectors of the held-out runs.
    fn taught(&self, good: GoodVectors) -> Result<BoxedCheck>;

    /// `terms` are those of the run's conditions.
    fn measure_vector(&self, terms: &[f64], vector: &[f64]) -> Statistic;
}

/// It reads `Stretch::analysis`.
pub trait VibrationCheck {
    /// For a plot: the spectrum in which the run stands out most, if the check looks at any.
    fn spectrum(&self, _analysis: &Analysis, _terms: &[f64]) -> Option<FinePlot> {
        None
    }
}

/// What is assumed of the rest of a run that was cut short.
#[derive(Clone, Copy, Debug)]
pub struct Completion {
    /// The whole run's length: that of a usual good run, or that of a long one.
    pub lengths: [usize; 2],
    /// Entries that are not known add their share of this statistic. With 0, the p-value errs on the run's side.
    pub usual_size: f64,
}

/// What a check remembers of a live run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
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

/// One band of a run's spectrum.
pub struct SpectrumBand {
    /// The band's middle, in cycles a sample.
    pub frequency: f64,
    /// In decibels.
    pub power: ComparedValue,
}

/// A fine spectrum in decibels above its own floor, beside those of the good runs.
pub struct FinePlot {
    /// At the run's own mean speed.
    pub points: Vec<SpectrumBand>,
    /// For each point, whether it is clearly above the good runs.
    pub are_above: Vec<bool>,
    /// For the spectrum of an envelope, the band that it is the envelope of, in cycles a sample.
    pub band: Option<(f64, f64)>,
}
