//! A trained `auto` model.

use plumbline_runs::{Error, ErrorCode, GriddedRun, Result};
use serde::{Deserialize, Serialize};
use strum::VariantArray;

use super::battery::WeightedCheck;
use crate::calibration::{CalibrationTable, Pool};
use crate::checks::{Subject, ValidNoise};
use crate::gp::{Dynamics, Posterior, Regression, SteppedRun, Structure, Whitening};
use crate::types::{Noise, StatedNoise, Steps, Test};
use crate::variation::Variation;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AutoModel {
    pub dynamics: Dynamics,
    /// One for each of the dynamics' regressions.
    pub posteriors: Vec<Posterior>,
    #[serde(default)]
    pub variation: Variation,
    pub checks: Vec<WeightedCheck>,
    pub calibration: CalibrationTable,
    /// `None` where the checks only share out alpha: with stated noise, and in format 1.
    pub pool: Option<Pool>,
    /// `None` when the noise was learnt.
    pub noise: Option<Noise>,
    /// False when trained on windows of a log, whose length means nothing.
    pub has_whole_runs: bool,
    /// Whether a failure is worded by its earliest event. Formats 1 and 2 word it by the strongest check.
    pub leads_with_events: bool,
}

/// The noise that one run is scored with.
pub struct RunNoise {
    /// `None` when it was learnt.
    pub stated: Option<Noise>,
    differs: bool,
    is_greater: bool,
}

impl RunNoise {
    pub fn suits(&self, check: &WeightedCheck) -> bool {
        match check.usage.noise {
            ValidNoise::Any => true,
            ValidNoise::NoGreater => !self.is_greater,
            ValidNoise::Same | ValidNoise::SameOrLeftOut => !self.differs,
        }
    }

    pub fn has_theory_for(&self, check: &WeightedCheck) -> bool {
        self.stated.is_some() && check.has_theory
    }
}

impl AutoModel {
    pub fn run_noise(&self, stated_noise: Option<&StatedNoise>) -> Result<RunNoise> {
        let Some(stated_noise) = stated_noise else {
            return Ok(RunNoise { stated: self.noise.clone(), differs: false, is_greater: false });
        };
        let Some(usual) = &self.noise else {
            return Err(Error::new(
                ErrorCode::InvalidNoise,
                "this model learnt its noise from the data, so a run cannot bring its own; leave `noise` out, \
                 or train with `noise` stated",
            ));
        };
        let noise = usual.overridden(stated_noise)?;
        noise.check_lags(self.structure().lags)?;
        Ok(RunNoise { differs: noise != *usual, is_greater: noise.exceeds(usual), stated: Some(noise) })
    }

    /// A run as the checks see it. `mended` is as in `SteppedRun`. Refuses unknown conditions.
    pub fn placed<'a>(&self, run: &'a GriddedRun, mended: &'a GriddedRun) -> Result<SteppedRun<'a>> {
        Ok(SteppedRun {
            placement: self.variation.place(run, mended)?,
            mended,
            ..self.dynamics.features.stepped(run)
        })
    }

    pub fn whitening<'a>(&'a self, run: &'a SteppedRun, noise: Option<&'a Noise>) -> Whitening<'a> {
        Whitening { dynamics: &self.dynamics, posteriors: &self.posteriors, noise, noise_scale: 1.0, run }
    }

    /// The steps alone, with the noise's variance multiplied by `noise_scale`. `None` if there is no step.
    pub fn steps(
        &self,
        run: &GriddedRun,
        stated_noise: Option<&StatedNoise>,
        noise_scale: f64,
    ) -> Result<Option<Steps>> {
        let noise = self.run_noise(stated_noise)?.stated.map(|noise| noise.scaled(noise_scale));
        self.variation.check(run)?;
        let stepped = self.dynamics.features.stepped(run);
        if stepped.step_count() == 0 {
            return Ok(None);
        }
        Ok(Some(Whitening { noise_scale, ..self.whitening(&stepped, noise.as_ref()) }.residuals()?.steps))
    }

    pub fn structure(&self) -> Structure {
        self.dynamics.features.structure
    }

    /// Whether a run that ends early or late is a faulty one.
    pub fn follows_programme(&self) -> bool {
        self.checks.iter().any(|check| check.is_about(Subject::Length))
    }

    pub fn tests(&self) -> Vec<Test> {
        Test::VARIANTS
            .iter()
            .copied()
            .filter(|test| self.checks.iter().any(|check| check.test() == *test))
            .collect()
    }

    /// Leaves this part of their alpha to the checks and the pool.
    pub fn scale_shares(&mut self, factor: f64) {
        self.checks.iter_mut().for_each(|check| check.weight = check.weight.times(factor));
        self.pool.iter_mut().for_each(|pool| pool.share *= factor);
    }

    /// A new good run is the most extreme of them all this often, whatever the distribution.
    pub fn smallest_alpha(&self) -> f64 {
        1.0 / (self.calibration.runs + 1) as f64
    }

    /// The size of the largest regression.
    pub fn rank(&self) -> usize {
        self.dynamics.regressions.iter().map(Regression::weight_count).max().unwrap_or(0)
    }
}
