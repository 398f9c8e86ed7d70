//! Simulated test benches, each with one ordinary nuisance and one small fault.

use std::collections::BTreeMap;

use plumbline_core::simulate::{self, Random};
use rand::prelude::*;
use serde_json::{Value, json};

use crate::support::{TestApp, list};

/// One run: its signals by name, and its conditions.
#[derive(Clone, Default)]
pub struct Run {
    pub signals: BTreeMap<&'static str, Vec<f64>>,
    pub conditions: Value,
}

pub struct Bench(pub Random);

impl Run {
    pub fn of(name: &'static str, values: Vec<f64>) -> Self {
        Self::default().with(name, values)
    }

    pub fn with(mut self, name: &'static str, values: Vec<f64>) -> Self {
        self.signals.insert(name, values);
        self
    }

    pub fn under(self, conditions: Value) -> Self {
        Self { conditions, ..self }
    }

    /// With `change` of each sample's number added to one signal.
    pub fn changed(mut self, name: &str, mut change: impl FnMut(usize) -> f64) -> Self {
        let values = self.signals.get_mut(name).unwrap();
        values.iter_mut().enumerate().for_each(|(sample, value)| *value += change(sample));
        self
    }

    pub fn json(&self) -> Value {
        json!({"columns": self.signals, "conditions": self.conditions})
    }
}

/// Trains a model on these runs, and gives its version. A signal called `command` is an input.
pub fn train(app: &TestApp, name: &str, runs: &[Run]) -> Value {
    let inputs: Vec<_> = runs[0].signals.keys().filter(|name| **name == "command").collect();
    let trajectories: Vec<Value> = runs.iter().map(Run::json).collect();
    app.train(name, &json!({"inputs": inputs, "trajectories": trajectories}), json!({}))
}

pub fn scores(app: &TestApp, name: &str, runs: &[Run]) -> Vec<Value> {
    let trajectories: Vec<Value> = runs.iter().map(Run::json).collect();
    let body = json!({"trajectories": trajectories, "record": false, "steps": false});
    list(&app.post(&format!("/v1/models/{name}/score-batch"), &body).json(200)["results"]).to_vec()
}

pub fn share_failed(app: &TestApp, name: &str, runs: &[Run]) -> f64 {
    let failed = scores(app, name, runs).iter().filter(|score| !score["passed"].as_bool().unwrap()).count();
    failed as f64 / runs.len() as f64
}

/// A press's force in kN at these shares of its stroke, with rounded corners.
pub fn press_force(shares: impl Iterator<Item = f64>) -> Vec<f64> {
    const CORNERS: [(f64, f64); 7] =
        [(0.15, 0.0), (0.2, 3.0), (0.25, 2.4), (0.6, 6.0), (0.68, 10.0), (0.76, 10.0), (0.8, 0.0)];
    let force = |share: f64| {
        let pair = CORNERS.windows(2).find(|pair| (pair[0].0..pair[1].0).contains(&share));
        pair.map_or(0.0, |pair| {
            pair[0].1 + (pair[1].1 - pair[0].1) * (share - pair[0].0) / (pair[1].0 - pair[0].0)
        })
    };
    let sharp: Vec<f64> = shares.map(force).collect();
    let weight = |along: usize| {
        (-0.5 * ((along as f64 - 6.0) / 1.5).powi(2)).exp() / (1.5 * std::f64::consts::TAU.sqrt())
    };
    let rounded = |sample: usize| {
        (0..13)
            .map(|along| weight(along) * sharp[(sample + along).saturating_sub(6).min(sharp.len() - 1)])
            .sum()
    };
    (0..sharp.len()).map(rounded).collect()
}

impl Bench {
    pub fn new(seed: u64) -> Self {
        Self(simulate::seeded(seed))
    }

    pub fn normal(&mut self, mean: f64, deviation: f64) -> f64 {
        mean + deviation * simulate::normal(&mut self.0)
    }

    pub fn runs(&mut self, count: usize, mut run: impl FnMut(&mut Self) -> Run) -> Vec<Run> {
        (0..count).map(|_| run(self)).collect()
    }

    /// The curve times a gain, with a load cell's coloured noise.
    pub fn measured(&mut self, curve: Vec<f64>, gain: f64) -> Vec<f64> {
        let mut noise = self.normal(0.0, 0.03);
        let reading = |force: f64| {
            noise = 0.5 * noise + self.normal(0.0, 0.026);
            gain * force + noise
        };
        curve.into_iter().map(reading).collect()
    }

    /// 200 samples, whose peak varies by 1% about this one.
    pub fn stroke(&mut self, peak: f64) -> Run {
        let gain = self.normal(peak / 10.0, peak / 1000.0);
        Run::of("force", self.measured(press_force((0..200).map(|sample| f64::from(sample) / 200.0)), gain))
    }

    /// The recording starts up to 8% early or late, and the pace varies by 2%. A crack takes 0.3 kN off ten samples.
    pub fn trigger(&mut self, is_bad: bool) -> Run {
        let (start, pace, gain) =
            (self.0.random_range(-0.08..0.08), self.normal(1.0, 0.02), self.normal(1.0, 0.03));
        let (share, crack) =
            (|sample: usize| (sample as f64 / 400.0 - start) * pace, self.0.random_range(0.3..0.55));
        let run = Run::of("force", self.measured(press_force((0..400).map(share)), gain));
        run.changed("force", |sample| {
            -0.3 * f64::from(is_bad) * (-((share(sample) - crack) / 0.012).powi(2)).exp()
        })
    }

    /// Fill, wait, press, wait, release: the waits vary threefold. A leak lets the pressure sag by 0.5% in 100 samples.
    pub fn dwell(&mut self, is_bad: bool) -> Run {
        let waits = [20..60, 60..180, 100..200].map(|range| self.0.random_range(range));
        self.sequence(waits, if is_bad { 5e-5 } else { 0.0 })
    }

    pub fn sequence(&mut self, [idle, filled, held]: [usize; 3], leak: f64) -> Run {
        let command = programme(&[(0.0, idle), (4.0, filled), (10.0, held), (0.0, 50)]);
        let (gain, mut sag, mut pressure) = (self.normal(1.0, 0.02), 1.0, 0.0);
        let reading = |&wanted: &f64| {
            sag -= leak * f64::from(wanted == 10.0);
            pressure = 0.8 * pressure + 0.2 * wanted * gain * sag;
            self.normal(pressure, 0.02)
        };
        Run::of("pressure", command.iter().map(reading).collect()).with("command", command)
    }

    /// Six part numbers press to 6 to 16 kN. A bad unit is 6% off its own part's force.
    pub fn variants(&mut self, is_bad: bool) -> Run {
        let (part, sign) = (self.0.random_range(0..6), if self.0.random() { 1.0 } else { -1.0 });
        let peak = f64::from(6 + 2 * part) * (1.0 + 0.06 * sign * f64::from(is_bad));
        self.stroke(peak).under(json!({"part": format!("P{part}")}))
    }

    /// Four benches whose load cells differ by up to 8% and 0.3 kN. A bad unit presses 5% lower.
    pub fn stations(&mut self, is_bad: bool) -> Run {
        let station = self.0.random_range(0..4);
        let (gain, offset) = [(0.96, 0.0), (1.0, 0.2), (1.04, -0.1), (0.98, 0.1)][station];
        let run = self.stroke(gain * if is_bad { 9.5 } else { 10.0 }).changed("force", |_| offset);
        run.under(json!({"station": format!("B{station}")}))
    }

    /// The force falls by 1% a kelvin, between 20 and 45 °C. A bad unit presses 5% higher.
    pub fn warm_oil(&mut self, is_bad: bool) -> Run {
        let oil: f64 = self.0.random_range(20.0..45.0);
        self.stroke((-0.01 * (oil - 30.0)).exp() * if is_bad { 10.5 } else { 10.0 })
            .under(json!({"oil": oil}))
    }

    /// A move whose height varies by 20%, of an axis whose gain varies by 3%. A bad unit has 15% more damping.
    pub fn servo(&mut self, is_bad: bool) -> Run {
        let height = self.0.random_range(0.8..1.2);
        let command =
            programme(&[(0.0, 10), (height, 50), (-0.5 * height, 50), (0.7 * height, 50), (0.0, 40)]);
        let (gain, stiffness, damping) =
            (self.normal(1.0, 0.03), self.normal(1.0, 0.01), if is_bad { 0.46 } else { 0.4 });
        let (mut position, mut speed, mut positions, mut speeds) = (0.0f64, 0.0, Vec::new(), Vec::new());
        for force in &command {
            let spring = stiffness * (position + 0.2 * position.powi(3));
            speed += self.normal(0.25 * (gain * force - spring - damping * speed), 0.01);
            position += 0.25 * speed;
            positions.push(self.normal(position, 0.002));
            speeds.push(self.normal(speed, 0.002));
        }
        Run::of("position", positions).with("speed", speeds).with("command", command)
    }
}

fn programme(levels: &[(f64, usize)]) -> Vec<f64> {
    levels.iter().flat_map(|&(level, samples)| vec![level; samples]).collect()
}
