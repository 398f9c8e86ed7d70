//! Whitens a run and applies checks to parts of it, for new and held-out runs alike.

use std::ops::Range;
use std::sync::Arc;

use plumbline_runs::Result;

use crate::checks::{Check, Outcome, Scope, Stretch};
use crate::gp::{Projection, Residuals, SteppedRun, Whitening};
use crate::numeric::{map_in_parallel, numerical_failure};
use crate::variation::Vibration;
use crate::vibration::Analysis;

/// The parts of a run that are measured. The stretches tile its steps.
pub enum Parts<'a> {
    Each(&'a [Range<usize>]),
    /// From the run's start to each stretch's end.
    Starts(&'a [Range<usize>]),
}

/// A check, and its scope unless it is not to be measured.
pub type Measurement<'a> = (&'a dyn Check, Option<Scope>);

pub struct RunStatistics<'a> {
    pub run: &'a SteppedRun<'a>,
    pub residuals: Residuals,
    /// Over the whole run, for each regression.
    pub projections: Vec<Projection>,
    /// For each check.
    all_prepared: Vec<Vec<f64>>,
    /// By check and then by part. A check on the whole run has one.
    pub outcomes: Vec<Vec<Outcome>>,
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

    /// One for each part, which all checks on vibration share.
    fn analyses(
        &self,
        run: &SteppedRun,
        vibration: Option<&Vibration>,
    ) -> Result<Vec<Option<Arc<Analysis>>>> {
        let analyse = |part: usize| match (self.steps(part), vibration) {
            (steps, _) if steps.len() == run.step_count() => Ok(run.placement.analysis.clone()),
            (steps, Some(vibration)) => {
                Ok(vibration.analyse(run.run, run.mended, run.samples(&steps))?.map(Arc::new))
            }
            (_, None) => Ok(None),
        };
        map_in_parallel(0..self.stretches().len(), &analyse).into_iter().collect()
    }
}

impl<'a> RunStatistics<'a> {
    pub fn new(
        whitening: &Whitening<'a>,
        vibration: Option<&Vibration>,
        checks: &[Measurement],
        parts: &Parts,
    ) -> Result<Self> {
        let mut measured = Self::while_whitening(whitening, checks, parts)?;
        if !measured.residuals.steps.is_finite() {
            return Err(numerical_failure());
        }
        let is_on_parts = |(check, scope): &Measurement| {
            *scope == Some(Scope::Steps) && check.abilities().vibration.is_some()
        };
        let analyses = parts.analyses(whitening.run, vibration.filter(|_| checks.iter().any(is_on_parts)))?;
        let measure = |number: usize| -> Result<Vec<Outcome>> {
            let ((check, scope), whole) = (checks[number], || measured.whole(number));
            let on_part = |part: usize| {
                check.measure(&Stretch {
                    steps: parts.steps(part),
                    analysis: analyses[part].as_deref(),
                    ..whole()
                })
            };
            match scope {
                Some(Scope::Steps) => (0..parts.stretches().len()).map(on_part).collect(),
                Some(Scope::WholeRun) => Ok(vec![check.measure(&whole())?]),
                Some(Scope::Projections) | None => Ok(measured.outcomes[number].clone()),
            }
        };
        measured.outcomes = map_in_parallel(0..checks.len(), &measure).into_iter().collect::<Result<_>>()?;
        Ok(measured)
    }

    /// The whole run as one check sees it.
    pub fn whole(&self, check: usize) -> Stretch<'_> {
        Stretch {
            run: self.run,
            residuals: &self.residuals,
            steps: 0..self.run.step_count(),
            projections: &self.projections,
            prepared: &self.all_prepared[check],
            analysis: self.run.placement.analysis.as_deref(),
        }
    }

    /// Measures only the checks that need each part's projections.
    fn while_whitening(whitening: &Whitening<'a>, checks: &[Measurement], parts: &Parts) -> Result<Self> {
        let run = whitening.run;
        let all_prepared =
            map_in_parallel(checks, &|(check, scope)| scope.map_or(Vec::new(), |_| check.prepare(run)));
        let projected: Vec<usize> =
            (0..checks.len()).filter(|&check| checks[check].1 == Some(Scope::Projections)).collect();
        // Whitening is quicker in one piece.
        let whole = 0..run.step_count();
        let stretches = if projected.is_empty() { std::slice::from_ref(&whole) } else { parts.stretches() };

        let mut outcomes = vec![Vec::new(); checks.len()];
        let mut so_far = whitening.empty_projections();
        let residuals = whitening.in_stretches(stretches, |part, residuals, of_part| {
            Projection::add_each(&mut so_far, of_part);
            let projections = if matches!(parts, Parts::Starts(_)) { &so_far } else { of_part };
            let measure = |check: usize| {
                let (steps, prepared) = (parts.steps(part), &all_prepared[check]);
                checks[check].0.measure(&Stretch {
                    run,
                    residuals,
                    steps,
                    projections,
                    prepared,
                    analysis: None,
                })
            };
            for (&check, outcome) in
                projected.iter().zip(map_in_parallel(projected.iter().copied(), &measure))
            {
                outcomes[check].push(outcome?);
            }
            Ok(())
        })?;
        Ok(Self { run, residuals, projections: so_far, all_prepared, outcomes })
    }
}
