//! A run that follows a programme ends early or late.

use super::prelude::*;
use crate::numeric::median;

pub const KIND: CheckKind = CheckKind {
    name: "duration",
    test: Test::Duration,
    restore,
    learn,
    weight: |tuning| Weight::Share(tuning.weights.second),
    theory_weight: None,
    live_weight: None,
    extent: Extent::Lasting,
    // Runs that all took exactly as long still leave room for a percent or so.
    tail: TailRule { scale: Scale::Linear, ..TailRule::logarithmic(0.0, LeastSpread::Fixed(0.005)) },
};

/// All in sampling intervals.
#[derive(Debug)]
struct Duration {
    shortest: f64,
    usual: f64,
    longest: f64,
}

fn learn(training: &Training) -> Result<Vec<NewCheck>> {
    let usage = Usage { scope: Scope::WholeRun, subject: Subject::Length, ..Usage::ALL_SIGNALS };
    Ok(training
        .follows_programme
        .then(|| NewCheck::new(Duration::fit(training, &[]), usage))
        .into_iter()
        .collect())
}

fn restore(parameters: &Parameters) -> Result<BoxedCheck, MissingParameter> {
    Ok(Box::new(Duration {
        shortest: parameters.number("shortest")?,
        usual: parameters.number("usual")?,
        longest: parameters.number("longest")?,
    }))
}

impl Check for Duration {
    fn without(&self, runs: &[usize], training: &Training) -> Result<Option<BoxedCheck>> {
        Ok(Some(Box::new(Self::fit(training, runs))))
    }

    fn parameters(&self) -> Parameters {
        Parameters::default()
            .with_number("shortest", self.shortest)
            .with_number("usual", self.usual)
            .with_number("longest", self.longest)
    }

    /// One sample more or less is free, since a trigger can fall on either side of it.
    fn measure(&self, whole: &Stretch) -> Result<Outcome> {
        let length = length_of(whole.run.run);
        let nearer = length + (self.usual - length).clamp(-1.0, 1.0);
        Ok(Outcome::plain((nearer / self.usual).ln().abs()))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let length = length_of(whole.run.run);
        let symptom =
            Symptom::Length(ComparedValue { value: length, low: self.shortest, high: self.longest });
        Some(Deviation { from: length.min(self.longest) as usize, ..Deviation::throughout(0, symptom) })
    }
}

/// From the run's first sample, even if that lacks a value.
fn length_of(run: &GriddedRun) -> f64 {
    run.ticks[run.samples() - 1] as f64
}

impl Duration {
    fn fit(training: &Training, left_out: &[usize]) -> Self {
        let kept = training.set.runs.iter().enumerate().filter(|(number, _)| !left_out.contains(number));
        let lengths = kept.map(|(_, run)| length_of(run));
        Self {
            shortest: lengths.clone().fold(f64::MAX, f64::min),
            longest: lengths.clone().fold(0.0, f64::max),
            usual: median(lengths).max(1.0),
        }
    }
}
