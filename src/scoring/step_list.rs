//! The `steps` of an answer, written straight from the detector's matrices.

use serde::ser::SerializeSeq;
use serde::{Deserialize, Serialize, Serializer};
use utoipa::ToSchema;

use super::options::{Keep, StepOptions};
use crate::detector::Steps;

/// Turns a place on a run's grid into the run's own time.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Clock {
    pub start: f64,
    pub dt: f64,
}

impl Clock {
    pub fn at(self, tick: usize) -> f64 {
        let t = self.start + tick as f64 * self.dt;
        // Gives 0.9 for 3 × 0.3 instead of 0.8999999999999999.
        if self.dt > 1e-6 && t.abs() < 1e3 { (t * 1e12).round() / 1e12 } else { t }
    }
}

/// The lists hold one number a channel, in the user's units. All but `z` describe changes over the step.
#[derive(Default, Serialize, ToSchema)]
#[schema(example = json!({
    "index": 0, "t": 0.0, "observed": [0.1, 0.1], "predicted": [0.09, 0.12], "residual": [0.01, -0.02],
    "std": [0.02, 0.02], "gp_std": [0.01, 0.01], "noise_std": [0.0173, 0.0173], "z": [0.5, -1.0], "p_value": 0.54
}))]
pub struct Step {
    /// The sample on the run's time grid at which the step starts.
    index: usize,
    t: f64,
    observed: Vec<f64>,
    predicted: Vec<f64>,
    residual: Vec<f64>,
    /// `std²` is `gp_std² + noise_std²`.
    std: Vec<f64>,
    /// The model's own uncertainty.
    gp_std: Vec<f64>,
    noise_std: Vec<f64>,
    /// The whitened residual: independent and standard normal for a good run, if the model holds.
    z: Vec<f64>,
    /// The χ² tail of this step's `z`.
    p_value: f64,
}

pub struct StepList<'a> {
    pub steps: &'a Steps,
    pub clock: Clock,
    pub options: StepOptions,
}

impl StepOptions {
    /// How many of a run's steps are listed.
    pub fn listed(&self, count: usize) -> usize {
        match (self.steps, self.max_steps) {
            (Some(false), _) => 0,
            (_, None | Some(0)) => count,
            (_, Some(most)) => count.min(most as usize),
        }
    }
}

impl StepList<'_> {
    fn chosen(&self) -> Vec<usize> {
        let (count, listed) = (self.steps.count(), self.options.listed(self.steps.count()));
        if listed == 0 || listed == count {
            return (0..listed).collect();
        }
        let worse_first = |a: &usize, b: &usize| self.steps.surprise(*b).total_cmp(&self.steps.surprise(*a));
        match self.options.keep.unwrap_or_default() {
            Keep::Thinned => (0..listed)
                .filter_map(|i| (i * count / listed..(i + 1) * count / listed).min_by(worse_first))
                .collect(),
            Keep::Worst => {
                let mut steps: Vec<usize> = (0..count).collect();
                steps.select_nth_unstable_by(listed, worse_first);
                steps.truncate(listed);
                steps.sort_unstable();
                steps
            }
        }
    }
}

impl Serialize for StepList<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (steps, chosen) = (self.steps, self.chosen());
        let mut list = serializer.serialize_seq(Some(chosen.len()))?;
        // One `Step` is filled again and again, so that a long list allocates nothing.
        let mut out = Step::default();
        for step in chosen {
            let fill = |list: &mut Vec<f64>, value: &dyn Fn(usize) -> f64| {
                list.clear();
                list.extend((0..steps.z.rows()).map(value));
            };
            out.index = steps.ticks[step];
            out.t = self.clock.at(out.index);
            fill(&mut out.observed, &|c| steps.observed[(c, step)]);
            fill(&mut out.predicted, &|c| steps.predicted[(c, step)]);
            fill(&mut out.residual, &|c| steps.residual(c, step));
            fill(&mut out.std, &|c| (steps.gp_variance[(c, step)] + steps.noise_variance[(c, step)]).sqrt());
            fill(&mut out.gp_std, &|c| steps.gp_variance[(c, step)].sqrt());
            fill(&mut out.noise_std, &|c| steps.noise_variance[(c, step)].sqrt());
            fill(&mut out.z, &|c| steps.z[(c, step)]);
            out.p_value = steps.p_value(step);
            list.serialize_element(&out)?;
        }
        list.end()
    }
}
