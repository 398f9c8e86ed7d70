//! A channel that repeats from run to run is off its usual curve, in its worst window.

use super::deviation::deviating_stretch;
use super::mean_curve::MeanCurve;
use super::prelude::*;
use super::squares::worst_window;
use crate::numeric::mean;

/// The standard deviation of a running mean of a few squares.
const LIVE_SPREAD: f64 = 0.6;

pub const KIND: CheckKind = CheckKind {
    name: "profile_window",
    test: Test::Profile,
    restore: |parameters| Ok(Box::new(Profile(MeanCurve::restore(parameters)?))),
    learn,
    weight: |tuning| Weight::Share(tuning.weights.minor),
    theory_weight: None,
    live_weight: Some(Weight::Share(0.15)),
    extent: Extent::Brief,
    // No model is involved, so the tail is taken to be normal.
    tail: TailRule { prior_excess: 0.45, ..TailRule::logarithmic(2.0, LeastSpread::Additive) },
};

#[derive(Debug)]
pub struct Profile(pub MeanCurve);

fn learn(training: &Training) -> Result<Vec<NewCheck>> {
    let checks = training.curves.iter().map(|curve| {
        let usage = Usage { noise: ValidNoise::NoGreater, ..Usage::of_signal(curve.channel) };
        NewCheck::new(Profile(curve.clone()), usage)
    });
    Ok(checks.collect())
}

impl Check for Profile {
    fn without(&self, runs: &[usize], training: &Training) -> Result<Option<BoxedCheck>> {
        Ok(Some(Box::new(Self(self.0.without(runs.iter().map(|&run| &training.set.runs[run]))))))
    }

    fn parameters(&self) -> Parameters {
        self.0.parameters()
    }

    /// A reading in a fragment has no sample of its own, so it speaks through the one before if it deviates more.
    fn prepare(&self, &SteppedRun { run, mended, .. }: &SteppedRun) -> Vec<f64> {
        let mut deviations = self.0.deviations(run);
        if run.fragments.ticks.is_empty() {
            return deviations;
        }
        let in_mended = self.0.deviations(mended);
        let readings = run.fragments.ticks.iter().zip(run.fragments.values.row(self.0.channel));
        for (tick, _) in readings.filter(|(_, reading)| !reading.is_nan()) {
            let before = run.ticks.partition_point(|other| other < tick).saturating_sub(1);
            if let Ok(place) = mended.ticks.binary_search(tick)
                && in_mended[place].abs() > deviations[before].abs()
            {
                deviations[before] = in_mended[place];
            }
        }
        deviations
    }

    fn measure(&self, stretch: &Stretch) -> Result<Outcome> {
        Ok(summarise(stretch, worst_window))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let deviations: Vec<f64> = whole.prepared.iter().copied().map(or_zero).collect();
        let samples = deviating_stretch(&deviations);
        let is_above = mean(deviations[samples.clone()].iter().copied()) > 0.0;
        let symptom = if is_above { Symptom::ABOVE } else { Symptom::BELOW };
        Some(Deviation::over_samples(whole.run.run, self.0.channel, symptom, samples))
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities { live: Some(self), ..Abilities::default() }
    }
}

impl LiveCheck for Profile {
    fn prepare_live(&self, run: &SteppedRun) -> Vec<f64> {
        self.0.deviations_so_far(run.run)
    }

    fn track(
        &self,
        state: &mut LiveState,
        window: &Stretch,
        step: usize,
        tuning: &MonitorTuning,
    ) -> Statistic {
        let deviation = or_zero(window.prepared[window.run.end(step)]);
        Statistic { size: state.averaged(deviation * deviation, tuning), spread: LIVE_SPREAD, offset: 0.0 }
    }
}

/// Applies `summary` to the squared deviations, where the curve has not ended.
pub fn summarise(stretch: &Stretch, summary: fn(&[f64]) -> Statistic) -> Outcome {
    let known = stretch.prepared[stretch.samples()].iter().filter(|z| !z.is_nan());
    let squares: Vec<f64> = known.map(|z| z * z).collect();
    if squares.is_empty() {
        Outcome::Skipped(SkipReason::TooFewSamples)
    } else {
        Outcome::Measured(summary(&squares))
    }
}

/// Where the curve has ended, nothing deviates from it.
fn or_zero(deviation: f64) -> f64 {
    if deviation.is_nan() { 0.0 } else { deviation }
}
