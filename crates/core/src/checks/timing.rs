//! A programme starts early or late, or one of its phases takes more or less time than in good runs.

use super::good_vectors::GoodVectors;
use super::prelude::*;
use super::scatter::Scatter;
use super::whole_run::reference_runs;
use crate::variation::{Placement, Timing};

pub const KIND: CheckKind = CheckKind {
    name: "timing",
    test: Test::Timing,
    restore,
    learn,
    weight: |tuning| Weight::Share(tuning.weights.minor),
    theory_weight: None,
    live_weight: None,
    extent: Extent::Lasting,
    tail: TailRule { least_spread: LeastSpread::Fixed(0.12), ..TailRule::LARGEST_SCORE },
};

/// Where curves are not warped, timing is blamed for them if warping takes away more than this share of a run's distance from the usual shape.
const LEAST_EXPLAINED: f64 = 0.5;

#[derive(Debug)]
struct Phases {
    scatter: Scatter,
    good: GoodVectors,
}

fn learn(training: &Training) -> Result<Vec<NewCheck>> {
    let timings: Vec<&Timing> = training.placements.iter().flat_map(|placement| &placement.timing).collect();
    if timings.is_empty() {
        return Ok(Vec::new());
    }
    let good = GoodVectors::new(training, &reference_runs(training), |run| durations(timings[run]));
    let usage = Usage { scope: Scope::WholeRun, noise: ValidNoise::Same, ..Usage::ALL_SIGNALS };
    Ok(vec![NewCheck::new(Phases::fit(good, training)?, usage)])
}

fn restore(parameters: &Parameters) -> Result<BoxedCheck, MissingParameter> {
    Ok(Box::new(Phases { scatter: Scatter::restore(parameters)?, good: GoodVectors::default() }))
}

impl Phases {
    fn fit(good: GoodVectors, training: &Training) -> Result<Self> {
        // A trigger can fall on either side of a sample, and a corner is found to about half a point.
        let point = training.placements[0].timing.as_ref().map_or(1, |timing| timing.samples_a_point);
        Ok(Self { scatter: Scatter::fit(&good, 0.5 * point as f64)?, good })
    }
}

impl Check for Phases {
    fn without(&self, runs: &[usize], training: &Training) -> Result<Option<BoxedCheck>> {
        Ok(Some(Box::new(Self::fit(self.good.without(training, runs), training)?)))
    }

    fn parameters(&self) -> Parameters {
        self.scatter.store(Parameters::default())
    }

    fn prepare(&self, run: &SteppedRun) -> Vec<f64> {
        run.placement.timing.as_ref().map_or(Vec::new(), durations)
    }

    fn measure(&self, whole: &Stretch) -> Result<Outcome> {
        let Placement { terms, timing, .. } = &whole.run.placement;
        // A faint corner is now and then found in the wrong place, and warping to it then explains nothing.
        let explained = timing.as_ref().map_or(0.0, |timing| (1.0 - timing.unexplained).max(0.0));
        Ok(Outcome::plain(self.scatter.outlier(terms, whole.prepared).size * explained.sqrt()))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let (terms, timing) = (&whole.run.placement.terms, whole.run.placement.timing.as_ref()?);
        let phase = self.scatter.outlier(terms, whole.prepared).figure;
        let duration = self.scatter.compare(terms, whole.prepared, phase);
        let start = phase.checked_sub(1).map(|before| timing.corners[before].round() as usize);
        // It shows when the phase ends too soon, or when it should have ended.
        let from = start.unwrap_or(0) + duration.value.min(duration.high) as usize;
        let explains_curves = !timing.is_warped && timing.unexplained < 1.0 - LEAST_EXPLAINED;
        let symptom = Symptom::Phase { start, duration, explains_curves };
        Some(Deviation { from, ..Deviation::throughout(0, symptom) })
    }
}

/// The time to the first corner, and from each to the next.
fn durations(timing: &Timing) -> Vec<f64> {
    let starts = [&0.0].into_iter().chain(&timing.corners);
    timing.corners.iter().zip(starts).map(|(end, start)| end - start).collect()
}
