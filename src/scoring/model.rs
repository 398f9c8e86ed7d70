//! A version of a model, ready to score.

use super::options::ScoreOptions;
use crate::detector::{Assessment, Model, StatedNoise};
use crate::ingest::{Error, Layout, RawRun, Repairs};
use crate::limits::{FixedLimit, Measurement};

pub struct LoadedModel {
    pub name: String,
    pub version: i64,
    pub alpha: f64,
    pub layout: Layout,
    pub limits: Vec<FixedLimit>,
    pub model: Model,
}

impl LoadedModel {
    /// Checks a run, puts it on the model's grid and scores it.
    pub fn assess(&self, raw: &RawRun, options: &ScoreOptions) -> Result<Assessment, Error> {
        raw.check(&self.layout.signals)?;
        raw.check_nothing_lost(options.partial == Some(true))?;
        let mut repairs = Repairs::default();
        let run = self.layout.place(raw, options.dt, &mut repairs)?;
        let assessed = self.model.assess_part(&run, options.noise.as_ref(), options.partial == Some(true));
        let mut assessment =
            assessed.map_err(|error| Error::new(error.code(), error.to_string()).in_run(&raw.id))?;
        assessment.warnings.extend(repairs.warnings().into_iter().chain(raw.notes.iter().cloned()));

        Ok(assessment)
    }

    /// One for each limit. The run must have been checked.
    pub fn measure(&self, run: &RawRun, options: &ScoreOptions) -> Vec<Measurement> {
        self.limits.iter().map(|limit| limit.measure(run, &self.layout, options.dt)).collect()
    }

    pub fn keeps_limits(&self, run: &RawRun, options: &ScoreOptions) -> bool {
        self.measure(run, options).iter().all(|measurement| measurement.passed)
    }

    /// Refuses noise that no run could be scored with.
    pub fn check_noise(&self, noise: Option<&StatedNoise>) -> Result<(), crate::detector::Error> {
        noise.map_or(Ok(()), |noise| self.model.check_noise(noise))
    }
}
