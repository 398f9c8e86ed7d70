//! A version of a model, ready to score.

use plumbline_runs::{
    Error, ErrorCode, Layout, MeasuredRun, Repairs, Result, Warning, WarningCode, name_list,
};

use crate::limits::{FixedLimit, Measurement};
use crate::model::Model;
use crate::recipe::Recipe;
use crate::results::Assessment;
use crate::types::{StatedNoise, Test};

/// A model together with all else that decides a verdict.
pub struct ModelVersion {
    /// The model's name.
    pub name: String,
    /// Its number among the versions of that name.
    pub version: i64,
    /// The share of good runs that may be rejected.
    pub alpha: f64,
    /// The signals, their units and the time grid.
    pub layout: Layout,
    /// The detector.
    pub model: Model,
    limits: Vec<FixedLimit>,
    quantities: Vec<i64>,
    /// False if training was told to skip the test `duration`.
    judges_length: bool,
}

/// What a caller may say about one run.
#[derive(Clone, Copy, Default)]
pub struct RunOptions<'a> {
    /// In place of the version's.
    pub alpha: Option<f64>,
    /// Replaces the parts of the model's noise that it names.
    pub noise: Option<&'a StatedNoise>,
    /// The time between samples, for a run without time stamps.
    pub dt: Option<f64>,
    /// Whether the run was cut short on purpose, so that its length is not judged.
    pub is_partial: bool,
}

impl ModelVersion {
    /// `model` was trained by `recipe`.
    pub fn new(name: String, version: i64, recipe: &Recipe, model: Model) -> Self {
        let (alpha, layout, limits) = (recipe.alpha, recipe.layout.clone(), recipe.limits.clone());
        let quantities = limits.iter().map(FixedLimit::quantity).collect();
        let judges_length = !recipe.settings.skips(Test::Duration);
        Self { name, version, alpha, layout, model, limits, quantities, judges_length }
    }

    /// What a run must keep, whatever its p-value.
    pub fn limits(&self) -> &[FixedLimit] {
        &self.limits
    }

    /// [`FixedLimit::quantity`] of each limit.
    pub fn quantities(&self) -> &[i64] {
        &self.quantities
    }

    /// Checks a run, puts it on the model's grid and scores it. The limits are not applied.
    pub fn assess(&self, run: &MeasuredRun, options: RunOptions) -> Result<Assessment> {
        run.check(&self.layout.signals)?;
        run.check_nothing_lost(options.is_partial)?;
        let mut repairs = Repairs::default();
        let gridded = self.layout.place(run, options.dt, &mut repairs)?;
        let assessed = self.model.assess(&gridded, options.noise, options.is_partial);
        let mut assessment = assessed.map_err(|error| error.in_run(&run.id))?;
        if let Some(length) =
            self.model.cut_short(&gridded).filter(|_| self.judges_length && !options.is_partial)
        {
            assessment.fail_as_cut_short(length);
        }
        assessment.warnings.extend(self.unused_conditions(run));
        assessment.warnings.extend(repairs.warnings().into_iter().chain(run.notes.iter().cloned()));
        Ok(assessment)
    }

    fn unused_conditions(&self, run: &MeasuredRun) -> Option<Warning> {
        let is_unused = |name: &&String| self.model.conditions().iter().all(|known| known.name != **name);
        let unused: Vec<&String> = run.conditions.keys().filter(is_unused).collect();
        let message = || {
            format!(
                "this version has not learnt these conditions, and ignores them: {}",
                name_list(unused.iter().copied())
            )
        };
        (!unused.is_empty()).then(|| Warning::new(WarningCode::FieldsIgnored, message()))
    }

    /// One for each limit. The run must have been checked.
    pub(super) fn measure(&self, run: &MeasuredRun, options: RunOptions) -> Vec<Measurement> {
        let measure = |(place, limit): (usize, &FixedLimit)| {
            limit.measure(run, &self.layout, options.dt, self.model.tolerated_steps.get(place).copied())
        };
        self.limits.iter().enumerate().map(measure).collect()
    }

    /// Whether a run that `assess` has taken keeps all limits.
    pub fn keeps_limits(&self, run: &MeasuredRun, options: RunOptions) -> bool {
        self.measure(run, options).iter().all(|measurement| measurement.passed)
    }

    /// Refuses noise that no run could be scored with.
    pub fn check_noise(&self, noise: Option<&StatedNoise>) -> Result<()> {
        noise.map_or(Ok(()), |noise| self.model.check_noise(noise))
    }
}

/// Refuses an alpha that is no share.
pub fn check_alpha(alpha: f64) -> Result<f64> {
    if alpha > 0.0 && alpha < 1.0 {
        return Ok(alpha);
    }
    let detail =
        format!("`alpha` is {alpha}; it must lie strictly between 0 and 1, such as 0.01 for 1% false alarms");
    Err(Error::new(ErrorCode::InvalidAlpha, detail))
}
