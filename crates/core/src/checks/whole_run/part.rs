//! A check on whole runs, for one that was cut short: the run is judged as if it had gone on as well as it could.

use super::distance::RidgeDistance;
use super::vectors::Vectors;
use super::view::{Bound, View};
use crate::checks::prelude::*;
use crate::variation::Expectation;

#[derive(Debug)]
pub struct OnPart<'a, V> {
    pub whole: &'a dyn Check,
    pub vectors: &'a Vectors<V>,
    pub expectation: &'a Expectation,
    pub distance: &'a RidgeDistance,
    pub completion: Completion,
}

impl<V: View> OnPart<'_, V> {
    /// Had the series gone on to so many samples. NaN where an entry could then be a usual one.
    fn proven_entries(&self, all: &[Vec<f64>], terms: &[f64], samples: usize) -> Vec<f64> {
        let medians = &self.distance.scaling.medians;
        let mut bounds = all.iter().flat_map(|start| self.vectors.view.bounds(start, samples));
        let entry = |usual: f64| match bounds.next() {
            Some(Bound::Exactly(value)) => value,
            Some(Bound::AtLeast(value)) if value > usual => value,
            Some(Bound::AtMost(value)) if value < usual => value,
            _ => f64::NAN,
        };
        let entries = self.expectation.restored(terms, medians.clone()).into_iter().map(entry).collect();
        self.expectation.adjusted(terms, entries)
    }
}

impl<V: View> Check for OnPart<'_, V> {
    fn parameters(&self) -> Parameters {
        self.whole.parameters()
    }

    /// The whole run's vector, with NaN where the rest of the run could still make an entry a usual one.
    fn prepare(&self, run: &SteppedRun) -> Vec<f64> {
        let all = self.vectors.all_series(run.mended, 0..run.mended.samples());
        let [usual, long] = self.completion.lengths;
        if all[0].len() >= long {
            return self.whole.prepare(run);
        }
        let entries = [usual.max(all[0].len()), long]
            .map(|samples| self.proven_entries(&all, &run.placement.terms, samples));
        let nearer = |(entry, &usual): (usize, &f64)| match (entries[0][entry], entries[1][entry]) {
            (first, second) if first.is_nan() || second.is_nan() => f64::NAN,
            (first, second) if (first - usual).abs() < (second - usual).abs() => first,
            (_, second) => second,
        };
        self.distance.scaling.medians.iter().enumerate().map(nearer).collect()
    }

    fn measure(&self, part: &Stretch) -> Result<Outcome> {
        if part.run.run.span() < self.vectors.view.fewest_samples() {
            return Ok(Outcome::Skipped(SkipReason::TooFewSamples));
        }
        let unknown =
            part.prepared.iter().filter(|entry| entry.is_nan()).count() as f64 / part.prepared.len() as f64;
        let known = self.distance.to_nearest_completion(part.prepared)?;
        Ok(Outcome::plain(known.hypot(self.completion.usual_size * unknown.sqrt())))
    }

    fn explain(&self, part: &Stretch) -> Option<Deviation> {
        let entries = part.prepared.iter().zip(&self.distance.scaling.medians);
        let prepared: Vec<f64> =
            entries.map(|(&entry, &usual)| if entry.is_nan() { usual } else { entry }).collect();
        self.whole.explain(&Stretch { prepared: &prepared, steps: part.steps.clone(), ..*part })
    }
}
