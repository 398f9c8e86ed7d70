//! The good runs, with the user's settings in the form that training needs.

use plumbline_runs::{GriddedRun, Result, Signals};

use super::features::{Design, Features, Structure};
use crate::numeric::kernel::Shape;
use crate::numeric::median;
use crate::types::{Noise, Settings, TrainingControl, Tuning};

#[derive(Clone)]
pub struct TrainingSet<'a> {
    pub runs: &'a [GriddedRun],
    pub settings: &'a Settings,
    pub tuning: &'a Tuning,
    pub control: &'a TrainingControl,
    /// `None` when the noise is to be learnt.
    pub noise: Option<Noise>,
    pub shape: Option<Shape>,
    /// For each signal, a full turn if it is an angle.
    pub periods: Vec<Option<f64>>,
    /// False for windows of a log, whose start and length mean nothing.
    pub has_whole_runs: bool,
}

impl<'a> TrainingSet<'a> {
    pub fn new(
        runs: &'a [GriddedRun],
        signals: &Signals,
        settings: &'a Settings,
        tuning: &'a Tuning,
        control: &'a TrainingControl,
    ) -> Result<Self> {
        let kernel = settings.kernel_settings();
        Ok(Self {
            runs,
            settings,
            tuning,
            control,
            noise: settings.stated_noise(signals)?,
            shape: kernel.shape(),
            periods: signals.names().map(|name| kernel.period_of(name)).collect(),
            has_whole_runs: true,
        })
    }

    pub fn channels(&self) -> usize {
        self.runs[0].states.rows()
    }

    /// Channels and inputs together.
    pub fn signals(&self) -> usize {
        self.periods.len()
    }

    /// The median of the runs' spans. A run's endless gap does not count in full.
    pub fn usual_span(&self) -> usize {
        median(self.runs.iter().map(|run| run.span().min(2 * run.samples()) as f64)) as usize
    }

    /// (run, sample) of each usable step.
    pub fn steps(&self, structure: Structure) -> Vec<(usize, usize)> {
        let of_run = |(number, run)| structure.step_starts(run).into_iter().map(move |start| (number, start));
        self.runs.iter().enumerate().flat_map(of_run).collect()
    }

    pub fn design(&self, features: &Features, steps: &[(usize, usize)]) -> Design {
        features.design(self.channels(), steps.iter().map(|&(run, start)| (&self.runs[run], start)))
    }
}
