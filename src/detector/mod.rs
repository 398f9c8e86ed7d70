//! The maths, free of I/O: runs → model → assessment. `docs/method.md` derives it.

mod assessment;
mod chi2;
mod control;
mod error;
mod explain;
mod noise;
mod numeric;
mod report;
mod run;
mod settings;
mod steps;
mod whiten;

use serde::{Deserialize, Serialize};

pub use self::assessment::{Assessment, Test};
use self::chi2::Chi2Model;
pub use self::control::Control;
pub use self::error::Error;
use self::error::Result;
pub use self::explain::{Deviation, Symptom};
pub use self::noise::{Covariance, StatedNoise};
pub use self::numeric::Matrix;
pub use self::report::{Fitted, Report};
pub use self::run::{Run, Signals};
pub use self::settings::{Hyperparameters, Method, Settings};
pub use self::steps::Steps;

#[derive(Debug, Serialize, Deserialize)]
pub struct Model {
    pub signals: Signals,
    learnt: Learnt,
}

#[derive(Debug, Serialize, Deserialize)]
enum Learnt {
    Chi2(Chi2Model),
}

impl Model {
    /// Refuses at once what training would refuse for the settings or the amount of data.
    pub fn check_trainable(signals: &Signals, run_samples: &[usize], settings: &Settings) -> Result<()> {
        settings.check(signals)?;
        let steps = run_samples.iter().map(|samples| samples.saturating_sub(1)).sum();
        if steps < chi2::MIN_TRANSITIONS {
            return Err(too_few_steps(steps, chi2::MIN_TRANSITIONS));
        }
        Ok(())
    }

    /// Deterministic, and parallel on the current rayon pool. Every run must have `signals`.
    pub fn train(
        runs: &[Run],
        signals: &Signals,
        settings: &Settings,
        control: &Control,
    ) -> Result<(Self, Report)> {
        Self::check_trainable(signals, &runs.iter().map(Run::samples).collect::<Vec<_>>(), settings)?;
        let (learnt, report) = match settings.method {
            Method::Chi2 => Chi2Model::train(runs, signals, settings, control)
                .map(|(model, report)| (Learnt::Chi2(model), report))?,
        };
        Ok((Self { signals: signals.clone(), learnt }, report))
    }

    /// `noise` replaces the parts of the model's noise that it names. The run must have the model's signals.
    pub fn assess(&self, run: &Run, noise: Option<&StatedNoise>) -> Result<Assessment> {
        let assessment = match &self.learnt {
            Learnt::Chi2(model) => model.assess(run, &self.signals, noise)?,
        };
        if assessment.is_finite() { Ok(assessment) } else { Err(Error::Numerical) }
    }

    /// Roughly how many floating-point operations scoring a run takes.
    pub fn operations(&self, samples: usize) -> usize {
        let (channels, rank) = match &self.learnt {
            Learnt::Chi2(model) => (self.signals.channels.len(), model.rank()),
        };
        let rows = samples.saturating_mul(channels);
        rows.saturating_mul(2 * rank * rank + 3 * rows.min(rank * channels).pow(2))
    }

    /// Refuses noise that no run could be scored with.
    pub fn check_noise(&self, noise: &StatedNoise) -> Result<()> {
        noise::Noise::none(self.signals.channels.len()).overridden(noise).map(drop)
    }
}

fn too_few_steps(steps: usize, needed: usize) -> Error {
    Error::TooLittleData(format!(
        "the dataset has {steps} usable steps from one sample to the next, and training needs at \
         least {needed}; add runs or record longer ones"
    ))
}
