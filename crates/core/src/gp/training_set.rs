//! The good runs, with the user's settings in the form that training needs.

use plumbline_runs::{GriddedRun, Result, Signals};

use super::features::{Design, FeatureKind, Features, Structure};
use crate::numeric::kernel::Shape;
use crate::numeric::median;
use crate::types::{Noise, Settings, Test, TrainingControl, Tuning};
use crate::variation::{
    FEWEST_VIBRATION_SAMPLES, KnownCondition, SpeedSource, is_totaliser, turn_of, vibrates,
};

const STEPS_OF_RECORDING: usize = 256;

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
    /// The signals that only ever rise, and so are judged by their changes.
    pub totalisers: Vec<usize>,
    /// Those that the runs state.
    pub conditions: Vec<KnownCondition>,
    pub speed: Option<SpeedSource>,
    /// The channels that the tests on vibration look at.
    pub vibrating: Vec<usize>,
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
        let period = |(signal, name)| kernel.period_of(name).or_else(|| turn_of(runs, signal));
        let periods: Vec<Option<f64>> = signals.names().enumerate().map(period).collect();
        let conditions = KnownCondition::stated_by(runs)?;
        let names = conditions.iter().map(|condition| &condition.name);
        let speed =
            settings.speed.as_ref().map(|name| SpeedSource::named(name, signals, names)).transpose()?;
        let set = Self {
            totalisers: (0..periods.len())
                .filter(|&signal| periods[signal].is_none() && is_totaliser(runs, signal))
                .collect(),
            runs,
            settings,
            tuning,
            control,
            noise: settings.stated_noise(signals)?,
            shape: kernel.shape(),
            periods,
            conditions,
            speed,
            vibrating: Vec::new(),
            has_whole_runs: true,
        };
        Ok(Self {
            vibrating: (0..set.channels()).filter(|&channel| set.takes_as_vibration(channel)).collect(),
            ..set
        })
    }

    fn takes_as_vibration(&self, channel: usize) -> bool {
        let (settings, tests) = (self.settings, Test::OF_VIBRATION);
        let is_counter = self.periods[channel].is_some() || self.totalisers.contains(&channel);
        let may_be = self.usual_span() >= FEWEST_VIBRATION_SAMPLES && !self.is_speed(channel) && !is_counter;
        // Stated noise is that of a model whose every step theory judges.
        let is_chosen = || self.noise.is_none() && vibrates(self.runs, channel);
        may_be
            && !tests.iter().all(|&test| settings.skips(test))
            && (tests.iter().any(|&test| settings.forces(test)) || is_chosen())
    }

    pub fn is_speed(&self, signal: usize) -> bool {
        matches!(self.speed, Some(SpeedSource::Signal(speed)) if speed == signal)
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

    /// For vibration whose steps serve only its slow signals and the diagnostics.
    pub fn stride_of_recording(&self) -> usize {
        self.usual_span().div_ceil(STEPS_OF_RECORDING)
    }

    /// The few steps of a recording show only how its lines happen to alias.
    pub fn steps_show_dynamics(&self, channel: usize, Structure { lags, stride, .. }: Structure) -> bool {
        // Leaving out a run may have moved the usual length a little.
        !self.vibrating.contains(&channel) || lags > 0 || 2 * stride <= self.stride_of_recording()
    }

    /// (run, sample) of each usable step.
    pub fn steps(&self, structure: Structure) -> Vec<(usize, usize)> {
        let of_run = |(number, run)| structure.step_starts(run).into_iter().map(move |start| (number, start));
        self.runs.iter().enumerate().flat_map(of_run).collect()
    }

    /// Standardised on `steps`, which are (run, sample).
    pub fn features(&self, structure: Structure, steps: &[(usize, usize)]) -> Features {
        let mut features = Features::fit(structure, &self.periods, &self.conditions, self.runs, steps);
        let is_total =
            |source| matches!(source, FeatureKind::Level(signal) if self.totalisers.contains(&signal));
        features.list.retain(|feature| !is_total(feature.source));
        features
    }

    pub fn design(&self, features: &Features, steps: &[(usize, usize)]) -> Design {
        features.design(self.channels(), steps.iter().map(|&(run, start)| (&self.runs[run], start)))
    }
}
