//! The `steps` of an answer, written straight from the detector's matrices.

use plumbline_core::{Steps, TimeBase};
use serde::Serialize;
use utoipa::ToSchema;

use super::options::{Keep, StepOptions};

const END: &[u8] = b"]}";
const PIECE_BYTES: usize = 64 << 10;

/// The lists hold one number a channel, in the user's units. All but `z` describe changes over the step.
#[derive(ToSchema)]
#[expect(dead_code, reason = "describes what `StepList::write` writes")]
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
    pub clock: TimeBase,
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

    /// About the size of the list as JSON.
    pub fn bytes(&self) -> usize {
        json_bytes_a_step(self.steps.z.rows()) * self.options.listed(self.steps.count())
    }

    /// The object `head` as JSON, with this list as its last field.
    pub fn after(&self, head: &impl Serialize) -> Vec<u8> {
        let mut json = opened(head, self.bytes());
        self.write(&self.chosen(), true, &mut json);
        json.extend_from_slice(END);
        json
    }

    /// The same, to be written while it is sent.
    pub fn piecewise_after(&self, head: &impl Serialize) -> Pieces {
        let (head, chosen) = (opened(head, 0), self.chosen());
        Pieces { head, steps: self.steps.clone(), clock: self.clock, chosen, written: Some(0) }
    }

    /// Appends these steps as JSON. Written by hand, as this is most of an answer's bytes and serde
    /// takes twice as long over it.
    fn write(&self, chosen: &[usize], begins_list: bool, json: &mut Vec<u8>) {
        let steps = self.steps;
        for (place, &step) in chosen.iter().enumerate() {
            let (gp, noise) = (steps.gp_variance.col(step), steps.noise_variance.col(step));
            let (observed, predicted) = (steps.observed.col(step), steps.predicted.col(step));
            json.extend_from_slice(&br#",{"index":"#[usize::from(begins_list && place == 0)..]);
            json.extend_from_slice(itoa::Buffer::new().format(steps.ticks[step]).as_bytes());
            write_field(json, br#","t":"#, [self.clock.at(steps.ticks[step])]);
            write_field(json, br#","observed":["#, observed.iter().copied());
            write_field(json, br#"],"predicted":["#, predicted.iter().copied());
            write_field(json, br#"],"residual":["#, observed.iter().zip(predicted).map(|(o, p)| o - p));
            write_field(json, br#"],"std":["#, gp.iter().zip(noise).map(|(gp, noise)| (gp + noise).sqrt()));
            write_field(json, br#"],"gp_std":["#, gp.iter().map(|variance| variance.sqrt()));
            write_field(json, br#"],"noise_std":["#, noise.iter().map(|variance| variance.sqrt()));
            write_field(json, br#"],"z":["#, steps.z.col(step).iter().copied());
            write_field(json, br#"],"p_value":"#, [steps.p_value(step)]);
            json.push(b'}');
        }
    }
}

pub fn json_bytes_a_step(channels: usize) -> usize {
    140 + 150 * channels
}

/// Up to the first step.
fn opened(head: &impl Serialize, more_bytes: usize) -> Vec<u8> {
    let mut json = Vec::with_capacity(2048 + more_bytes);
    serde_json::to_writer(&mut json, head).expect("an answer serialises to memory");
    json.pop();
    json.extend_from_slice(br#","steps":["#);
    json
}

/// A long answer's JSON, a few steps at a time. Whole, it would take four times the memory of its numbers.
pub struct Pieces {
    head: Vec<u8>,
    steps: Steps,
    clock: TimeBase,
    chosen: Vec<usize>,
    /// How many of them. `None` after the end.
    written: Option<usize>,
}

impl Iterator for Pieces {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        let (first, mut json) = (self.written?, std::mem::take(&mut self.head));
        let end = self.chosen.len().min(first + PIECE_BYTES.div_ceil(json_bytes_a_step(self.steps.z.rows())));
        let list = StepList { steps: &self.steps, clock: self.clock, options: StepOptions::default() };
        list.write(&self.chosen[first..end], first == 0, &mut json);
        self.written = Some(end).filter(|&end| end < self.chosen.len());
        if self.written.is_none() {
            json.extend_from_slice(END);
        }
        Some(json)
    }
}

/// The detector has checked that every value is finite.
fn write_field<const N: usize>(json: &mut Vec<u8>, key: &[u8; N], values: impl IntoIterator<Item = f64>) {
    json.extend_from_slice(key);
    let mut digits = zmij::Buffer::new();
    for value in values {
        json.extend_from_slice(digits.format_finite(value).as_bytes());
        json.push(b',');
    }
    json.pop();
}

#[cfg(test)]
mod tests {
    use plumbline_runs::Matrix;
    use utoipa::PartialSchema;

    use super::*;

    #[test]
    fn what_is_written_has_the_fields_of_the_schema() {
        let one = Matrix::from_columns(1, 1, vec![1.0]);
        let [observed, predicted, gp_variance, noise_variance, z] = [(); 5].map(|()| one.clone());
        let steps = Steps { ticks: vec![0], stride: 1, observed, predicted, gp_variance, noise_variance, z };
        let mut json = Vec::new();
        StepList { steps: &steps, clock: TimeBase { start: 0.0, dt: 1.0 }, options: StepOptions::default() }
            .write(&[0], true, &mut json);

        let keys =
            |object: &serde_json::Value| object.as_object().unwrap().keys().cloned().collect::<Vec<_>>();
        let schema = serde_json::to_value(Step::schema()).unwrap();
        assert_eq!(
            keys(&serde_json::from_slice::<serde_json::Value>(&json).unwrap()),
            keys(&schema["properties"])
        );
    }
}
