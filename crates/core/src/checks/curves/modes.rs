//! A curve varies in a way that good ones do too, such as in its gain, but further.

use super::channel::CurveChannel;
use super::factors::{Factors, GoodCurves};
use crate::checks::good_vectors::GoodVectors;
use crate::checks::prelude::*;
use crate::numeric::{dot, mean};
use crate::variation::{Expectation, averaged};

pub const KIND: CheckKind = CheckKind {
    name: "modes",
    test: Test::Modes,
    restore,
    learn,
    weight: |tuning| Weight::Share(tuning.weights.sharp),
    theory_weight: None,
    live_weight: None,
    extent: Extent::Overall,
    tail: TailRule::LARGEST_SCORE,
};

/// Modes are broad, so a curve is averaged down to at most this many points.
const MOST_POINTS: usize = 100;

#[derive(Debug)]
struct Modes {
    channel: CurveChannel,
    expectation: Expectation,
    factors: Factors,
    good: GoodCurves,
}

fn learn(training: &Training) -> Result<Vec<NewCheck>> {
    CurveChannel::learn_each(training, |channel, runs| {
        let good = GoodVectors::new(training, runs, |run| coarse(&channel.of_training_run(training, run)));
        let good = GoodCurves::new(good, channel.floor, training.set.tuning.curves.ridges.1)?;
        let (expectation, components) = good.fit(training, &[])?;
        Ok(Modes { channel, expectation, factors: components.factors(), good })
    })
}

fn restore(parameters: &Parameters) -> Result<BoxedCheck, MissingParameter> {
    Ok(Box::new(Modes {
        channel: CurveChannel::restore(parameters)?,
        expectation: parameters.expectation()?,
        factors: Factors::restore(parameters)?,
        good: GoodCurves::default(),
    }))
}

impl Check for Modes {
    fn without(&self, runs: &[usize], training: &Training) -> Result<Option<BoxedCheck>> {
        let (expectation, components) = self.good.fit(training, runs)?;
        let factors = components.factors();
        Ok(Some(Box::new(Self { channel: self.channel, expectation, factors, good: GoodCurves::default() })))
    }

    fn parameters(&self) -> Parameters {
        self.factors.store(self.channel.store(Parameters::default().with_expectation(&self.expectation)))
    }

    fn prepare(&self, run: &SteppedRun) -> Vec<f64> {
        let timing = run.placement.timing.as_ref();
        timing.map_or(Vec::new(), |timing| coarse(&timing.curve(run.mended, self.channel.standardiser)))
    }

    /// A part that is pressed twice as hard scatters twice as much.
    fn measure(&self, whole: &Stretch) -> Result<Outcome> {
        let terms = &whole.run.placement.terms;
        let distance = self.factors.distance(&self.expectation.adjusted(terms, whole.prepared.to_vec()));
        let swing =
            |curve: &[f64]| (dot(&about_mean(curve), curve).max(0.0) / curve.len() as f64).sqrt() + 0.01;
        let expected = self.expectation.expected(terms, &self.factors.centre);
        Ok(Outcome::plain(distance * swing(&self.factors.centre) / swing(&expected)))
    }

    /// As a gain, if that explains more than an offset does.
    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let expected = self.expectation.expected(&whole.run.placement.terms, &self.factors.centre);
        let gaps: Vec<f64> =
            whole.prepared.iter().zip(&expected).map(|(value, usual)| value - usual).collect();
        let (shape, offset) = (about_mean(&expected), mean(gaps.iter().copied()));
        let gain = dot(&gaps, &shape) / (dot(&shape, &shape) + 1e-12);
        let (by_gain, by_offset) = (gain * dot(&gaps, &shape), offset * offset * gaps.len() as f64);
        let symptom = match by_gain + by_offset > 0.9 * dot(&gaps, &gaps) {
            true if by_gain > 0.25 * by_offset => Symptom::Gain(gain),
            true => Symptom::Offset(offset * self.channel.standardiser.scale),
            false => Symptom::Overall("has another shape than in good runs"),
        };
        Some(Deviation::throughout(self.channel.standardiser.signal, symptom))
    }
}

fn coarse(curve: &[f64]) -> Vec<f64> {
    averaged(curve, curve.len().div_ceil(MOST_POINTS))
}

fn about_mean(curve: &[f64]) -> Vec<f64> {
    let centre = mean(curve.iter().copied());
    curve.iter().map(|value| value - centre).collect()
}
