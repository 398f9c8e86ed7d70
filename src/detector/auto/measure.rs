//! Whitens a run and applies checks to parts of it, for new and held-out runs alike.

use std::ops::Range;

use crate::detector::checks::check::{Check, Scope, Stretch};
use crate::detector::checks::tail_rule::Value;
use crate::detector::gp::features::SteppedRun;
use crate::detector::gp::residuals::{Projection, Residuals, Whitening};
use crate::detector::types::error::{Error, Result};

/// The parts of a run that are measured. The stretches tile its steps.
pub enum Parts<'a> {
    Each(&'a [Range<usize>]),
    /// From the run's start to each stretch's end.
    Starts(&'a [Range<usize>]),
}

/// A check, and its scope unless it is not to be measured.
pub type Measurement<'a> = (&'a dyn Check, Option<Scope>);

pub struct MeasuredRun<'a> {
    pub run: &'a SteppedRun<'a>,
    pub residuals: Residuals,
    /// Over the whole run, for each regression.
    pub projections: Vec<Projection>,
    /// For each check.
    traces: Vec<Vec<f64>>,
    /// By check and then by part. A check on the whole run has one.
    pub values: Vec<Vec<Option<Value>>>,
}

impl Parts<'_> {
    fn stretches(&self) -> &[Range<usize>] {
        match self {
            Self::Each(stretches) | Self::Starts(stretches) => stretches,
        }
    }

    fn steps(&self, part: usize) -> Range<usize> {
        match self {
            Self::Each(stretches) => stretches[part].clone(),
            Self::Starts(stretches) => 0..stretches[part].end,
        }
    }
}

impl<'a> MeasuredRun<'a> {
    pub fn new(whitening: &Whitening<'a>, checks: &[Measurement], parts: &Parts) -> Result<Self> {
        let mut measured = Self::while_whitening(whitening, checks, parts)?;
        if !measured.residuals.steps.is_finite() {
            return Err(Error::Numerical);
        }
        for (number, &(check, scope)) in checks.iter().enumerate() {
            let on_part =
                |part| check.measure(&Stretch { steps: parts.steps(part), ..measured.whole(number) });
            measured.values[number] = match scope {
                Some(Scope::Steps) => (0..parts.stretches().len()).map(on_part).collect::<Result<_>>()?,
                Some(Scope::WholeRun) => vec![check.measure(&measured.whole(number))?],
                Some(Scope::Projections) | None => continue,
            };
        }
        Ok(measured)
    }

    /// The whole run as one check sees it.
    pub fn whole(&self, check: usize) -> Stretch<'_> {
        Stretch {
            run: self.run,
            residuals: &self.residuals,
            steps: 0..self.run.step_count(),
            projections: &self.projections,
            trace: &self.traces[check],
        }
    }

    /// Measures only the checks that need each part's projections.
    fn while_whitening(whitening: &Whitening<'a>, checks: &[Measurement], parts: &Parts) -> Result<Self> {
        let run = whitening.run;
        let traces: Vec<Vec<f64>> =
            checks.iter().map(|(check, scope)| scope.map_or(Vec::new(), |_| check.trace(run))).collect();
        let projected: Vec<usize> =
            (0..checks.len()).filter(|&check| checks[check].1 == Some(Scope::Projections)).collect();
        // Whitening is quicker in one piece.
        let whole = 0..run.step_count();
        let stretches = if projected.is_empty() { std::slice::from_ref(&whole) } else { parts.stretches() };

        let mut values = vec![Vec::new(); checks.len()];
        let mut so_far = whitening.empty_projections();
        let residuals = whitening.in_stretches(stretches, |part, residuals, own| {
            Projection::add_each(&mut so_far, own);
            let projections = if matches!(parts, Parts::Starts(_)) { &so_far } else { own };
            for &check in &projected {
                let stretch =
                    Stretch { run, residuals, steps: parts.steps(part), projections, trace: &traces[check] };
                values[check].push(checks[check].0.measure(&stretch)?);
            }
            Ok(())
        })?;
        Ok(Self { run, residuals, projections: so_far, traces, values })
    }
}
