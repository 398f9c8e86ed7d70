//! The detector for real machines: a richer model, several tests, and p-values calibrated on held-out runs.

mod assess;
mod battery;
mod calibration;
mod choose;
mod constants;
mod contour;
mod curved;
mod faults;
mod features;
mod held_out;
mod learn;
mod noise_shape;
mod null;
mod prior;
mod profile;
mod range;
mod regression;
mod report;
mod residuals;
mod screening;
mod sentry;
mod signature;
mod smooth;
mod statistics;
mod steps;
mod suspects;
#[cfg(test)]
mod tests;
pub mod windows;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use serde::{Deserialize, Serialize};

use self::battery::Battery;
use self::calibration::Calibration;
use self::constants::Constant;
use self::faults::Faults;
pub use self::faults::KnownFault;
use self::features::{Design, Features, Structure};
use self::held_out::HeldOut;
use self::learn::{Dynamics, Training};
use self::prior::Target;
use self::profile::Profile;
use self::range::Region;
use self::regression::{Evidence, Posterior};
pub use self::report::{AutoReport, ChannelKernels};
use self::report::{Sources, SuspectRun};
use self::screening::Fit;
pub use self::sentry::Gauges;
use self::sentry::Sentry;
pub use self::smooth::Smooth;
use self::suspects::Fate;
use super::control::Control;
use super::error::Result;
use super::noise::Noise;
use super::numeric::kernel::Shape;
use super::report::Report;
use super::run::{Run, Signals};
use super::settings::Settings;

#[derive(Debug, Serialize, Deserialize)]
pub struct AutoModel {
    dynamics: Dynamics,
    /// One for each of the dynamics' regressions.
    posteriors: Vec<Posterior>,
    battery: Battery,
    calibration: Calibration,
    sentry: Sentry,
    faults: Option<Faults>,
    constants: Vec<Constant>,
    /// `None` when the noise was learnt.
    noise: Option<Noise>,
    /// False when trained on windows of a log, whose length means nothing.
    has_whole_runs: bool,
}

/// What the stages of training share.
#[derive(Clone)]
pub struct Task<'a> {
    runs: &'a [Run],
    settings: &'a Settings,
    control: &'a Control,
    noise: Option<Noise>,
    shape: Option<Shape>,
    /// For each signal, a full turn if it is an angle.
    periods: Vec<Option<f64>>,
    has_whole_runs: bool,
}

impl AutoModel {
    pub fn train(
        runs: &[Run],
        faults: &[KnownFault],
        signals: &Signals,
        settings: &Settings,
        control: &Control,
    ) -> Result<(Self, Report)> {
        let window = windows::length(&runs.iter().map(Run::samples).collect::<Vec<_>>(), settings)?;
        let units = window.map_or(Cow::Borrowed(runs), |window| windows::cut(runs, window).into());
        let window = window.filter(|_| units.len() > runs.len());
        let kernel = settings.kernel_settings();
        let noise = settings
            .noise
            .as_ref()
            .map(|stated| Noise::none(signals.channels.len()).overridden(stated))
            .transpose()?;
        let periods =
            signals.channels.iter().chain(&signals.inputs).map(|name| kernel.period_of(name)).collect();
        let task = Task {
            runs: &units,
            settings,
            control,
            noise,
            shape: kernel.shape(),
            periods,
            has_whole_runs: window.is_none(),
        };

        let structure = choose::structure(&task, !task.profiles().is_empty())?;
        let Fit { mut model, training, held_out, suspects } = screening::fit(&task, structure)?;
        for signal in suspects
            .iter()
            .filter(|suspect| suspect.fate == Fate::KeptAsExcursion)
            .filter_map(|suspect| suspect.signal)
        {
            model.calibration.expect_excursions(&model.battery.checks, signal);
            model.sentry.expect_excursions(signal);
        }
        let mut fault_fits = Vec::new();
        if !faults.is_empty() {
            let is_kept = |run: &usize| {
                suspects.iter().all(|suspect| suspect.run != *run || suspect.fate != Fate::Excluded)
            };
            let kept: Vec<Run> = (0..units.len()).filter(is_kept).map(|run| units[run].clone()).collect();
            let (learnt, fits) = model.learn_faults(
                &Task { runs: &kept, ..task.clone() },
                &training,
                &held_out.prefixes,
                faults,
            )?;
            (model.faults, fault_fits) = (Some(learnt), fits);
        }
        let suspect_runs = suspects.iter().map(|suspect| SuspectRun {
            id: units[suspect.run].id.clone(),
            p_value: suspect.ln_p.exp(),
            test: suspect.kind.test(),
            channel: suspect.signal.map_or("", |signal| signals.name(signal)).to_owned(),
            excluded: suspect.fate == Fate::Excluded,
        });
        let sources = Sources {
            task: &task,
            signals,
            training: &training,
            held_out: &held_out,
            window,
            suspect_runs: suspect_runs.collect(),
            faults: fault_fits,
        };
        let report = model.report(sources);
        Ok((model, report))
    }

    fn fit(task: &Task, structure: Structure) -> Result<(Self, Training, HeldOut)> {
        windows::require(task.runs.iter().map(|run| structure.step_starts(run).len()))?;
        let (dynamics, training) = learn::dynamics(task, structure)?;
        let region = Region::fit(&dynamics.features, &training.design.features, &training.steps);
        let battery = Battery::new(&dynamics, region, task.profiles(), task.noise.is_some());
        let held_out = HeldOut::score(task, &dynamics, &training, &battery)?;
        let model = Self {
            posteriors: training.evidence.iter().map(Evidence::posterior).collect::<Result<_>>()?,
            calibration: Calibration::fit(&battery.checks, &held_out),
            sentry: Sentry::fit(Sentry::checks(&dynamics, &battery, task.noise.is_some()), &held_out),
            faults: None,
            constants: Constant::find_all(task.runs, &dynamics),
            noise: task.noise.clone(),
            has_whole_runs: task.has_whole_runs,
            dynamics,
            battery,
        };
        Ok((model, training, held_out))
    }

    /// A new good run is the most extreme of them all this often, whatever the distribution.
    pub fn smallest_alpha(&self) -> f64 {
        1.0 / (self.calibration.runs + 1) as f64
    }

    pub fn lags_and_stride(&self) -> (usize, usize) {
        (self.dynamics.features.structure.lags, self.dynamics.features.structure.stride)
    }

    pub fn has_clock(&self) -> bool {
        self.dynamics.features.structure.clock
    }

    pub fn has_stated_noise(&self) -> bool {
        self.noise.is_some()
    }

    /// The size of the largest regression.
    pub fn rank(&self) -> usize {
        self.dynamics.regressions.iter().map(|regression| regression.weight_count()).max().unwrap_or(0)
    }
}

impl Task<'_> {
    /// (run, sample) of each usable step.
    fn steps(&self, structure: Structure) -> Vec<(usize, usize)> {
        let of_run = |(number, run)| structure.step_starts(run).into_iter().map(move |start| (number, start));
        self.runs.iter().enumerate().flat_map(of_run).collect()
    }

    fn design(&self, features: &Features, steps: &[(usize, usize)]) -> Design {
        features
            .design(self.runs[0].states.rows(), steps.iter().map(|&(run, start)| (&self.runs[run], start)))
    }

    /// Windows of a log start anywhere in a cycle, and an angle may start on any turn.
    fn profiles(&self) -> Vec<Profile> {
        let profile = |channel: usize| {
            let changes = |run: &Run| -> Vec<f64> {
                run.step_starts().map(|k| run.states[(channel, k + 1)] - run.states[(channel, k)]).collect()
            };
            let target = Target::of(self.runs.iter().flat_map(changes).collect::<Vec<_>>().iter().copied())?;
            Profile::fit(self.runs, channel, target.floor * target.scale.powi(2))
        };
        let channels = (0..self.runs[0].states.rows())
            .filter(|&channel| self.has_whole_runs && self.periods[channel].is_none());
        channels.filter_map(profile).collect()
    }

    /// Each call of the result moves the progress one of `calls` equal parts through `span`.
    fn counter(&self, span: Range<f64>, calls: usize) -> impl Fn() -> Result<()> + Sync {
        let done = AtomicUsize::new(0);
        move || {
            self.control.reached(
                span.start + (span.end - span.start) * (done.fetch_add(1, Relaxed) + 1) as f64 / calls as f64,
            )
        }
    }
}
