//! A check on whole runs, for one that was cut short: the run is judged as if it had gone on as well as it could.

use super::distance::RidgeDistance;
use super::vectors::Vectors;
use super::view::{Bound, View};
use crate::checks::prelude::*;

#[derive(Debug)]
pub struct OnPart<'a, V> {
    pub whole: &'a dyn Check,
    pub vectors: &'a Vectors<V>,
    pub distance: &'a RidgeDistance,
    pub completion: Completion,
}

impl<V: View> Check for OnPart<'_, V> {
    fn parameters(&self) -> Parameters {
        self.whole.parameters()
    }

    /// The whole run's vector, with NaN where the rest of the run could still make an entry a usual one.
    fn prepare(&self, run: &SteppedRun) -> Vec<f64> {
        let (all, samples) =
            (self.vectors.all_series(run.mended, 0..run.mended.samples()), self.completion.samples);
        if all[0].len() >= samples {
            return self.whole.prepare(run);
        }
        let mut bounds = all.iter().flat_map(|start| self.vectors.view.bounds(start, samples));
        let entry = |&usual: &f64| match bounds.next() {
            Some(Bound::Exactly(value)) => value,
            Some(Bound::AtLeast(value)) if value > usual => value,
            Some(Bound::AtMost(value)) if value < usual => value,
            _ => f64::NAN,
        };
        self.distance.scaling.medians.iter().map(entry).collect()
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
