//! A simulated gear stage with 23 teeth, recorded for half a second or more.

use std::f64::consts::TAU;

use plumbline_core::simulate::{self, Random};
use rand::prelude::*;
use serde_json::{Value, json};

use crate::support::{TestApp, list, text};

pub const RATE: f64 = 12_800.0;
const ORDERS: [(f64, f64); 7] =
    [(1.0, 0.3), (2.0, 0.15), (22.0, 0.2), (23.0, 1.0), (24.0, 0.2), (46.0, 0.5), (69.0, 0.25)];

pub struct Gearbox {
    pub random: Random,
    pub samples: usize,
}

#[derive(Clone)]
pub struct Recording {
    pub vibration: Vec<f64>,
    pub rpm: Vec<f64>,
}

impl Gearbox {
    pub fn new(seed: u64, samples: usize) -> Self {
        Self { random: simulate::seeded(seed), samples }
    }

    pub fn normal(&mut self, mean: f64, deviation: f64) -> f64 {
        mean + deviation * simulate::normal(&mut self.random)
    }

    pub fn runs(&mut self, count: usize, mut run: impl FnMut(&mut Self) -> Value) -> Vec<Value> {
        (0..count).map(|_| run(self)).collect()
    }

    fn coloured(&mut self, memory: f64) -> Vec<f64> {
        let (mut noise, samples) = (self.normal(0.0, 1.0), self.samples);
        let next = |_| {
            noise = self.normal(memory * noise, (1.0 - memory * memory).sqrt());
            noise
        };
        (0..samples).map(next).collect()
    }

    /// At 3,000 rpm ± 1.5%.
    pub fn steady(&mut self) -> Recording {
        let rpm = self.normal(3000.0, 45.0);
        self.at(rpm)
    }

    /// The speed wavers by 0.2% about this one.
    pub fn at(&mut self, rpm: f64) -> Recording {
        let speeds = self.coloured(0.999).iter().map(|waver| rpm * (1.0 + 0.002 * waver)).collect();
        self.turning(speeds)
    }

    /// From about 1,500 to 4,500 rpm.
    pub fn ramp(&mut self) -> Recording {
        let (start, end, samples) = (self.normal(1500.0, 60.0), self.normal(4500.0, 120.0), self.samples);
        self.turning(
            (0..samples).map(|sample| start + (end - start) * sample as f64 / samples as f64).collect(),
        )
    }

    /// At 3,000 rpm.
    pub fn without_order(&mut self, lost: f64) -> Recording {
        let orders: Vec<_> = ORDERS.into_iter().filter(|(order, _)| *order != lost).collect();
        self.sounding(vec![3000.0; self.samples], &orders)
    }

    fn turning(&mut self, rpm: Vec<f64>) -> Recording {
        self.sounding(rpm, &ORDERS)
    }

    /// The noise varies by 1 dB from unit to unit.
    fn sounding(&mut self, rpm: Vec<f64>, orders: &[(f64, f64)]) -> Recording {
        let level = 0.5 * 10f64.powf(self.normal(0.0, 0.05));
        let vibration = self.coloured(0.6).iter().map(|noise| level * noise).collect();
        orders
            .iter()
            .fold(Recording { vibration, rpm }, |run, &(order, size)| self.with_order(run, order, size))
    }

    /// The line varies by 2 dB from unit to unit.
    pub fn with_order(&mut self, mut run: Recording, order: f64, size: f64) -> Recording {
        let (size, phase) = (size * 10f64.powf(self.normal(0.0, 0.1)), self.random.random_range(0.0..TAU));
        for (turns, value) in run.turns().into_iter().zip(&mut run.vibration) {
            *value += size * (TAU * order * turns + phase).sin();
        }
        run
    }

    pub fn with_tone(&mut self, mut run: Recording, hertz: f64, size: f64) -> Recording {
        let phase = self.random.random_range(0.0..TAU);
        for (sample, value) in run.vibration.iter_mut().enumerate() {
            *value += size * (TAU * hertz * sample as f64 / RATE + phase).sin();
        }
        run
    }

    /// A pit in the outer race rings the housing 3.58 times a turn.
    pub fn pitted(&mut self, mut run: Recording, size: f64) -> Recording {
        let (start, resonance): (f64, f64) = (self.random.random(), self.normal(4500.0, 100.0));
        let passes: Vec<f64> = run.turns().iter().map(|turns| (3.58 * turns + start).floor()).collect();
        for sample in (1..passes.len()).filter(|&sample| passes[sample] > passes[sample - 1]) {
            run = run.with_ring(sample, resonance, size);
        }
        run
    }
}

impl Recording {
    fn turns(&self) -> Vec<f64> {
        self.rpm
            .iter()
            .scan(0.0, |turns, rpm| Some(std::mem::replace(turns, *turns + rpm / 60.0 / RATE)))
            .collect()
    }

    /// The housing's answer to one impact.
    pub fn with_ring(mut self, sample: usize, hertz: f64, size: f64) -> Self {
        for (since, value) in (0..60).map(f64::from).zip(&mut self.vibration[sample..]) {
            *value += size * (-since / 6.0).exp() * (TAU * hertz * since / RATE).sin();
        }
        self
    }

    pub fn with_added(mut self, sample: usize, event: &[f64]) -> Self {
        for (value, added) in self.vibration[sample..].iter_mut().zip(event) {
            *value += added;
        }
        self
    }

    pub fn json(&self) -> Value {
        json!({"columns": {"vibration": rounded(&self.vibration)}})
    }

    pub fn with_tachometer(&self) -> Value {
        json!({"columns": {"vibration": rounded(&self.vibration), "rpm": rounded(&self.rpm)}})
    }
}

/// Short numbers are quicker to send.
fn rounded(values: &[f64]) -> Vec<f64> {
    values.iter().map(|value| (1e4 * value).round() / 1e4).collect()
}

/// A signal called `rpm` is an input.
pub fn dataset(runs: &[Value]) -> Value {
    let inputs: Vec<&str> = runs[0]["columns"].get("rpm").map(|_| "rpm").into_iter().collect();
    json!({"inputs": inputs, "dt": 1.0 / RATE, "trajectories": runs})
}

pub fn share_failed(app: &TestApp, name: &str, runs: &[Value]) -> f64 {
    let body = json!({"trajectories": runs, "record": false, "steps": false});
    let answer = app.post(&format!("/v1/models/{name}/score-batch"), &body).json(200);
    assert!(list(&answer["results"]).iter().all(|score| score["verdict"] != "error"), "{answer}");
    list(&answer["results"]).iter().filter(|score| score["passed"] == false).count() as f64
        / runs.len() as f64
}

/// The number that follows some words in the summary of a run that failed.
pub fn number_after(score: &Value, words: &str) -> f64 {
    let summary = text(&score["summary"]);
    let (_, rest) = summary.split_once(words).unwrap_or_else(|| panic!("no `{words}` in `{summary}`"));
    let digits: String = rest.chars().take_while(|c| c.is_ascii_digit() || ".,".contains(*c)).collect();
    assert_eq!(score["passed"], false);
    digits.replace(',', "").parse().unwrap()
}
