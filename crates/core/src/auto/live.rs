//! What `auto` checks while a run is being recorded.
//!
//! Each check is a recursion over the steps. Its largest value so far is compared with the largest
//! values of whole held-out runs, so looking early and often costs nothing.

use plumbline_runs::{GriddedRun, Result};
use serde::{Deserialize, Serialize};

use super::model::AutoModel;
use crate::calibration::{Weighted, strongest};
use crate::checks::{LiveCheck, LiveState, Stretch};
use crate::gp::{Residuals, SteppedRun};
use crate::types::{MonitorTuning, StatedNoise, Test};

/// One check's progress through a live run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tracker {
    pub state: LiveState,
    pub largest: f64,
    /// Of `largest`.
    pub ln_p: f64,
}

/// The strongest evidence at one step.
#[derive(Clone, Copy)]
pub struct StepEvidence {
    /// It allows for the other checks.
    pub ln_p: f64,
    pub test: Test,
    pub signal: Option<usize>,
}

/// The latest samples of a live run, whitened.
pub struct LiveWindow<'a> {
    model: &'a AutoModel,
    run: SteppedRun<'a>,
    pub residuals: Residuals,
    /// For each check that applies, what it has prepared.
    checks: Vec<Option<(&'a dyn LiveCheck, Vec<f64>)>>,
}

impl<'a> LiveWindow<'a> {
    /// `None` if the samples make no step.
    pub fn new(
        model: &'a AutoModel,
        samples: &'a GriddedRun,
        stated_noise: Option<&StatedNoise>,
    ) -> Result<Option<Self>> {
        let noise = model.run_noise(stated_noise)?;
        model.variation.check(samples)?;
        let run = model.dynamics.features.stepped(samples);
        if run.step_count() == 0 {
            return Ok(None);
        }
        let residuals = model.whitening(&run, noise.stated.as_ref()).residuals()?;
        let checks = model.checks.iter().map(|weighted| {
            let live = weighted
                .check
                .abilities()
                .live
                .filter(|_| weighted.live_weight.is_some() && noise.suits(weighted))?;
            Some((live, live.prepare_live(&run)))
        });
        Ok(Some(Self { model, checks: checks.collect(), run, residuals }))
    }

    /// Moves the trackers, one for each live check, on by a step.
    pub fn advance(
        &self,
        trackers: &mut Vec<Tracker>,
        step: usize,
        tuning: &MonitorTuning,
    ) -> Option<StepEvidence> {
        let live = self
            .model
            .checks
            .iter()
            .enumerate()
            .filter_map(|(number, check)| Some((number, check.live_weight?)));
        trackers.resize(live.clone().count(), Tracker::default());
        let results = live.zip(trackers).map(|((number, weight), tracker)| {
            self.track(number, tracker, step, tuning);
            (&self.model.checks[number], Weighted { ln_p: tracker.ln_p, weight })
        });
        strongest(results).map(|(check, ln_p)| StepEvidence {
            ln_p,
            test: check.test(),
            signal: check.usage.signal,
        })
    }

    fn track(&self, check: usize, tracker: &mut Tracker, step: usize, tuning: &MonitorTuning) {
        let Some((live, prepared)) = &self.checks[check] else { return };
        let steps = 0..self.run.step_count();
        let window = Stretch {
            run: &self.run,
            residuals: &self.residuals,
            steps,
            projections: &[],
            prepared,
            analysis: None,
        };
        let statistic = live.track(&mut tracker.state, &window, step, tuning);
        if statistic.size > tracker.largest {
            tracker.largest = statistic.size;
            tracker.ln_p = self.model.calibration.live_ln_p(check, statistic);
        }
    }
}
