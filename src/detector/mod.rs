//! The maths, free of I/O: runs → model → assessment. `docs/method.md` derives it.

mod assessment;
mod auto;
mod change;
mod chi2;
mod control;
mod error;
mod evidence;
mod explain;
mod noise;
mod numeric;
mod plan;
mod reference;
mod report;
mod run;
mod settings;
mod steps;
mod watch;
mod whiten;

use serde::{Deserialize, Serialize};

pub use self::assessment::{Assessment, Test};
use self::auto::AutoModel;
pub use self::auto::KnownFault;
use self::change::Change;
use self::chi2::Chi2Model;
pub use self::control::Control;
pub use self::error::Error;
use self::error::Result;
pub use self::explain::{Deviation, Symptom};
pub use self::noise::{Covariance, StatedNoise};
pub use self::numeric::Matrix;
pub use self::numeric::yielding::yield_while;
pub use self::plan::Question;
pub use self::reference::Reference;
pub use self::report::{Fitted, Report};
pub use self::run::{Run, Signals};
pub use self::settings::{Hyperparameters, Kernel, Method, Settings};
pub use self::steps::Steps;
pub use self::watch::{Alarm, Promise, Watch};
use crate::warning::{Warning, short};

#[derive(Debug, Serialize, Deserialize)]
pub struct Model {
    pub signals: Signals,
    learnt: Learnt,
    pub reference: Reference,
    /// Each known fault's name, and its change of the dynamics for planning.
    pub faults: Vec<(String, Change)>,
}

#[derive(Debug, Serialize, Deserialize)]
enum Learnt {
    Chi2(Box<Chi2Model>),
    Auto(Box<AutoModel>),
}

impl Model {
    /// Refuses at once what training would refuse for the settings or the amount of data.
    pub fn check_trainable(signals: &Signals, run_samples: &[usize], settings: &Settings) -> Result<()> {
        settings.check(signals)?;
        match settings.method {
            Method::Chi2 => {
                chi2::require_steps(run_samples.iter().map(|samples| samples.saturating_sub(1)).sum())
            }
            Method::Auto => auto::windows::length(run_samples, settings).map(drop),
        }
    }

    /// Deterministic, and parallel on the current rayon pool. Every run must have `signals`.
    pub fn train(
        runs: &[Run],
        signals: &Signals,
        settings: &Settings,
        control: &Control,
    ) -> Result<(Self, Report)> {
        Self::train_with_faults(runs, &[], signals, settings, control)
    }

    /// Only the method `auto` takes known faults.
    pub fn train_with_faults(
        runs: &[Run],
        faults: &[KnownFault],
        signals: &Signals,
        settings: &Settings,
        control: &Control,
    ) -> Result<(Self, Report)> {
        Self::check_trainable(signals, &runs.iter().map(Run::samples).collect::<Vec<_>>(), settings)?;
        let (learnt, report) = match settings.method {
            Method::Chi2 => Chi2Model::train(runs, signals, settings, control)
                .map(|(model, report)| (Learnt::Chi2(model.into()), report)),
            Method::Auto => AutoModel::train(runs, faults, signals, settings, control)
                .map(|(model, report)| (Learnt::Auto(model.into()), report)),
        }?;
        if !report.log_likelihood.is_finite() {
            return Err(Error::Numerical);
        }
        let mut model =
            Self { signals: signals.clone(), learnt, reference: Reference::default(), faults: Vec::new() };
        let is_left_out = |run: &&Run| {
            report
                .auto
                .iter()
                .flat_map(|auto| &auto.suspect_runs)
                .any(|suspect| suspect.excluded && suspect.id == run.id && !run.id.is_empty())
        };
        model.reference = Reference::of(
            &runs.iter().filter(|run| !is_left_out(run)).collect::<Vec<_>>(),
            model.lags_and_stride(),
            model.has_clock(),
        );
        model.faults = faults
            .iter()
            .map(|fault| Ok((fault.name.clone(), model.change_in(&fault.runs)?)))
            .collect::<Result<_>>()?;
        Ok((model, report))
    }

    /// `noise` replaces the parts of the model's noise that it names. The run must have the model's signals.
    pub fn assess(&self, run: &Run, noise: Option<&StatedNoise>) -> Result<Assessment> {
        let assessment = match &self.learnt {
            Learnt::Chi2(model) => model.assess(run, &self.signals, noise)?,
            Learnt::Auto(model) => model.assess(run, noise)?,
        };
        if assessment.is_finite() { Ok(assessment) } else { Err(Error::Numerical) }
    }

    /// Scores a made-up run, which touches every part of a model that came from a file.
    pub fn try_out(&self) -> bool {
        let (lags, stride) = self.lags_and_stride();
        let samples = (lags + 3).saturating_mul(stride);
        let (channels, inputs) = (self.signals.channels.len(), self.signals.inputs.len());
        if stride == 0 || samples.saturating_mul(channels + inputs) > 1 << 25 {
            return false;
        }
        let wave = |rows: usize| Matrix::from_fn(rows, samples, |row, sample| ((row + sample) as f64).sin());
        self.assess(&Run::regular("", wave(channels), wave(inputs)), None).is_ok()
    }

    /// A run's steps without any test, and with the noise's variance multiplied by `noise_scale`.
    fn residuals(&self, run: &Run, noise: Option<&StatedNoise>, noise_scale: f64) -> Result<Option<Steps>> {
        let steps = match &self.learnt {
            Learnt::Chi2(model) => model.steps(run, &self.signals, noise, noise_scale)?,
            Learnt::Auto(model) => model.steps(run, noise, noise_scale)?,
        };
        if steps.iter().all(Steps::is_finite) { Ok(steps) } else { Err(Error::Numerical) }
    }

    fn has_clock(&self) -> bool {
        matches!(&self.learnt, Learnt::Auto(model) if model.has_clock())
    }

    fn lags_and_stride(&self) -> (usize, usize) {
        match &self.learnt {
            Learnt::Chi2(_) => (0, 1),
            Learnt::Auto(model) => model.lags_and_stride(),
        }
    }

    /// Refuses noise that no run could be scored with.
    pub fn check_noise(&self, noise: &StatedNoise) -> Result<()> {
        match &self.learnt {
            Learnt::Chi2(_) => noise::Noise::none(self.signals.channels.len()).overridden(noise).map(drop),
            Learnt::Auto(model) => model.own_noise(noise).map(drop),
        }
    }

    /// A warning if the training runs are too few to prove a false-alarm rate of `alpha`.
    pub fn alpha_warning(&self, alpha: f64) -> Option<Warning> {
        let Learnt::Auto(model) = &self.learnt else { return None };
        (alpha < model.smallest_alpha() && !model.has_stated_noise()).then(|| {
            let message = format!(
                "alpha {} rests on a fitted tail: the training runs prove {:.2}% at best, and proof of alpha takes {} runs",
                short(alpha),
 100.0 * model.smallest_alpha(),
                short((1.0 / alpha - 1.0).ceil().min(1e300))
            );
            Warning::new("alpha_extrapolated", message)
        })
    }

    /// Roughly how many floating-point operations scoring a run takes.
    pub fn operations(&self, samples: usize) -> usize {
        let channels = self.signals.channels.len();
        let rows = samples.saturating_mul(channels);
        let a_row = |rank: usize| 2 * rank * rank + 3 * rows.min(rank * channels).pow(2);
        match &self.learnt {
            Learnt::Chi2(model) => rows.saturating_mul(a_row(model.rank())),
            // The tests take about as much again as a basis of a hundred functions.
            Learnt::Auto(model) => rows.saturating_mul(a_row(model.rank() + 100)),
        }
    }
}
