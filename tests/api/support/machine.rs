//! A driven, damped spring that shares no code with the product's simulator.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use serde_json::{Value, json};

use super::{TestApp, list, number};

pub const DT: f64 = 0.2;
pub const NOISE_STD: f64 = 0.01;

pub struct Machine {
    random: ChaCha8Rng,
}

impl Machine {
    pub fn new() -> Self {
        Self { random: ChaCha8Rng::seed_from_u64(0) }
    }

    pub fn normal(&mut self) -> f64 {
        self.random.sample(StandardNormal)
    }

    pub fn good(&mut self, samples: usize) -> Value {
        self.run(samples, |_| 1.0)
    }

    /// The spring is half as stiff again.
    pub fn faulty(&mut self, samples: usize) -> Value {
        self.run(samples, |_| 1.5)
    }

    pub fn run(&mut self, samples: usize, stiffness: impl Fn(usize) -> f64) -> Value {
        self.pushed(samples, |sample, position, _| (1.0 - stiffness(sample)) * position.sin())
    }

    /// With a further force, which depends on the sample's number, the position and the speed.
    pub fn pushed(&mut self, samples: usize, push: impl Fn(usize, f64, f64) -> f64) -> Value {
        let phase: f64 = self.random.random_range(0.0..6.3);
        self.started([phase.cos(), phase.sin()], samples, push)
    }

    pub fn started(
        &mut self,
        start: [f64; 2],
        samples: usize,
        push: impl Fn(usize, f64, f64) -> f64,
    ) -> Value {
        let [mut position, mut speed] = start;
        let (mut states, mut inputs) = (Vec::new(), Vec::new());
        for sample in 0..samples {
            let force = self.random.random_range(-1.0..1.0);
            states.push([position, speed]);
            inputs.push([force]);
            speed += DT * (force + push(sample, position, speed) - position.sin() - 0.2 * speed);
            position += DT * speed + NOISE_STD * self.normal();
            speed += NOISE_STD * self.normal();
        }
        json!({"states": states, "inputs": inputs})
    }

    pub fn dataset(&mut self, runs: usize, samples: usize) -> Value {
        let runs: Vec<Value> = (0..runs).map(|_| self.good(samples)).collect();
        json!({"channels": ["position", "speed"], "inputs": ["force"], "dt": DT, "trajectories": runs})
    }
}

/// A service with the model `spring`, trained on the dataset of that name.
pub fn app_with_model() -> (TestApp, Machine) {
    app_trained_with(json!({"alpha": 1e-4}))
}

/// For what only `chi2` does, such as taking a run's own noise without any stated in training.
pub fn app_with_chi2_model() -> (TestApp, Machine) {
    app_trained_with(json!({"method": "chi2", "alpha": 1e-4}))
}

pub fn app_trained_with(settings: Value) -> (TestApp, Machine) {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    app.train("spring", &machine.dataset(10, 30), settings);
    (app, machine)
}

/// Runs as one CSV table, with the columns in another order than the model's.
pub fn table(runs: &[(&str, &Value)]) -> String {
    let mut table = "speed,run,force,t,position\n".to_owned();
    for (id, run) in runs {
        for (sample, (state, input)) in list(&run["states"]).iter().zip(list(&run["inputs"])).enumerate() {
            let t = run.get("t").map_or(sample as f64 * DT, |t| number(&t[sample]));
            table += &format!("{},{id},{},{t},{}\n", state[1], input[0], state[0]);
        }
    }
    table
}
