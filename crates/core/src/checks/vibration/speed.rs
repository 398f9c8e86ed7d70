//! Without a tachometer: all lines lie higher or lower than in good runs, so the machine runs at another speed.

use super::check::{analysed_runs, good_vectors, usage};
use crate::checks::good_vectors::GoodVectors;
use crate::checks::prelude::*;
use crate::checks::scatter::Scatter;

pub const KIND: CheckKind = CheckKind {
    name: "speed",
    test: Test::Lines,
    restore,
    learn,
    weight: |tuning| Weight::Share(tuning.weights.minor),
    theory_weight: None,
    live_weight: None,
    extent: Extent::Lasting,
    tail: TailRule { least_spread: LeastSpread::Fixed(0.1), ..TailRule::LARGEST_SCORE },
};

/// Even a motor on the mains varies by this share from day to day.
const LEAST_SPREAD: f64 = 0.002;

#[derive(Debug)]
struct Speed {
    scatter: Scatter,
    good: GoodVectors,
}

fn learn(training: &Training) -> Result<Vec<NewCheck>> {
    let finds_speed = training.vibration.is_some_and(|vibration| vibration.analyser.finds_speed());
    if !finds_speed || analysed_runs(training).len() < 2 {
        return Ok(Vec::new());
    }
    let good = good_vectors(training, |analysis| vec![analysis.speed]);
    Ok(vec![NewCheck::new(Speed::fit(good)?, usage(training, None))])
}

fn restore(parameters: &Parameters) -> Result<BoxedCheck, MissingParameter> {
    Ok(Box::new(Speed { scatter: Scatter::restore(parameters)?, good: GoodVectors::default() }))
}

impl Speed {
    fn fit(good: GoodVectors) -> Result<Self> {
        Ok(Self { scatter: Scatter::fit(&good, LEAST_SPREAD)?, good })
    }
}

impl Check for Speed {
    fn without(&self, runs: &[usize], training: &Training) -> Result<Option<BoxedCheck>> {
        Ok(Some(Box::new(Self::fit(self.good.without(training, runs))?)))
    }

    fn parameters(&self) -> Parameters {
        self.scatter.store(Parameters::default())
    }

    fn measure(&self, stretch: &Stretch) -> Result<Outcome> {
        let Some(analysis) = stretch.analysis else { return Ok(Outcome::Skipped(SkipReason::TooFewSamples)) };
        Ok(Outcome::plain(self.scatter.outlier(&stretch.run.placement.terms, &[analysis.speed]).size))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let speed = self.scatter.compare(&whole.run.placement.terms, &[whole.analysis?.speed], 0);
        Some(Deviation::throughout(0, Symptom::Speed(speed)))
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities { vibration: Some(self), ..Abilities::default() }
    }
}

impl VibrationCheck for Speed {}
