//! The channel whose curve a check looks at.

use crate::checks::prelude::*;
use crate::checks::whole_run::reference_runs;
use crate::numeric::{map_in_parallel, spread_indices};
use crate::variation::{Standardiser, Timing};

/// Each fold costs the cube of this, and more runs show hardly any further modes.
const MOST_RUNS: usize = 80;
/// As a share of the channel's spread. Less is no difference, even if all good runs agree.
const LEAST_DIFFERENCE: f64 = 3e-4;

#[derive(Clone, Copy, Debug)]
pub struct CurveChannel {
    pub standardiser: Standardiser,
    /// The standard deviation that is assumed at least, in units of its spread.
    pub floor: f64,
}

impl CurveChannel {
    /// One check for each channel that moves, if the runs follow a programme.
    pub fn learn_each<C: Check + 'static>(
        training: &Training,
        learn: impl Fn(Self, &[usize]) -> Result<C> + Sync,
    ) -> Result<Vec<NewCheck>> {
        let (set, references) = (training.set, reference_runs(training));
        let runs: Vec<usize> =
            spread_indices(references.len(), MOST_RUNS).into_iter().map(|place| references[place]).collect();
        let applies = |standardiser: &&Standardiser| {
            training.placements[0].timing.is_some() && standardiser.signal < set.channels()
        };
        let checks = map_in_parallel(training.standardisers.iter().filter(applies), &|&standardiser| {
            set.control.check()?;
            let floor = (0.5 * resolution(set.runs, standardiser.signal) / standardiser.scale)
                .hypot(LEAST_DIFFERENCE);
            let usage = Usage {
                scope: Scope::WholeRun,
                noise: ValidNoise::Same,
                ..Usage::of_signal(standardiser.signal)
            };
            Ok(NewCheck::new(learn(Self { standardiser, floor }, &runs)?, usage))
        });
        checks.into_iter().collect()
    }

    pub fn store(self, parameters: Parameters) -> Parameters {
        parameters.with_standardisers(&[self.standardiser]).with_number("floor", self.floor)
    }

    pub fn restore(parameters: &Parameters) -> Result<Self, MissingParameter> {
        let standardiser = *parameters.standardisers()?.first().ok_or(MissingParameter("signals".into()))?;
        Ok(Self { standardiser, floor: parameters.number("floor")? })
    }

    /// A training run's aligned curve.
    pub fn of_training_run(self, training: &Training, run: usize) -> Vec<f64> {
        let timing = training.placements[run].timing.as_ref();
        timing.map_or(Vec::new(), |timing| timing.curve(&training.set.runs[run], self.standardiser))
    }

    /// A new run's aligned curve. Across a gap it follows `usual`, since a straight line would cut a corner.
    pub fn of_run(self, run: &SteppedRun, usual: impl FnOnce() -> Vec<f64>) -> Vec<f64> {
        let Some(timing) = &run.placement.timing else { return Vec::new() };
        let mut curve = timing.curve(run.mended, self.standardiser);
        let Some(known) = self.measured_points(run.run, timing) else { return curve };
        let usual = usual();
        for point in 0..curve.len() {
            let next = known.partition_point(|&known| known < point);
            let (before, after) = (known[next.saturating_sub(1)], known[next.min(known.len() - 1)]);
            if after != point {
                let along =
                    if after > before { (point - before) as f64 / (after - before) as f64 } else { 0.0 };
                let gap = |point: usize| curve[point] - usual[point];
                curve[point] = usual[point] + (1.0 - along) * gap(before) + along * gap(after);
            }
        }
        curve
    }

    /// Whether the run has a reading of this channel at a place, or has ended before it.
    pub fn is_measured(self, run: &GriddedRun, tick: usize) -> bool {
        let in_fragment = |place: usize| !run.fragments.values[(self.standardiser.signal, place)].is_nan();
        tick > run.ticks[run.samples() - 1]
            || run.ticks.binary_search(&tick).is_ok()
            || run.fragments.ticks.binary_search(&tick).is_ok_and(in_fragment)
    }

    /// `None` if that is all of them, or none.
    fn measured_points(self, run: &GriddedRun, timing: &Timing) -> Option<Vec<usize>> {
        if run.ticks[run.samples() - 1] + 1 == run.samples() {
            return None;
        }
        let points = (0..timing.positions.len()).filter(|&point| self.is_measured(run, timing.tick(point)));
        Some(points.collect::<Vec<_>>()).filter(|points| !points.is_empty())
    }
}

/// The sensor's step, if it is so coarse that readings repeat. Otherwise 0.
fn resolution(runs: &[GriddedRun], channel: usize) -> f64 {
    let changes = runs.iter().flat_map(|run| {
        run.step_starts()
            .map(move |start| (run.states[(channel, start + 1)] - run.states[(channel, start)]).abs())
    });
    let (repeats, least) = changes.fold((false, f64::MAX), |(repeats, least), change| match change {
        0.0 => (true, least),
        _ => (repeats, least.min(change)),
    });
    if repeats && least < f64::MAX { least } else { 0.0 }
}
