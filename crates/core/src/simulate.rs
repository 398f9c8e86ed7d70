//! The paper's two systems, for the demo, the tests and the benchmarks.

use plumbline_runs::{GriddedRun, Matrix, Signals};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::types::{Covariance, StatedNoise};

/// Seconds between samples.
pub const DT: f64 = 0.3;
const SUBSTEPS: usize = 4;
const TRAINING_VARIANCE: f64 = 0.01;
const TEST_START: [f64; 2] = [0.7, 0.4];

/// The generator that all simulations draw from. Make one with [`seeded`].
pub type Random = ChaCha8Rng;

/// The same seed gives the same runs on every platform.
pub fn seeded(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

/// Draws one value from the standard normal distribution.
pub fn normal(random: &mut Random) -> f64 {
    random.sample(StandardNormal)
}

/// The signals of both systems: the channels `angle` and `rate`, and no inputs.
pub fn signals() -> Signals {
    Signals { channels: vec!["angle".into(), "rate".into()], inputs: Vec::new() }
}

/// One of the two systems that the paper simulates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum System {
    /// The fault is an imbalance that moves the resting angle by 0.3.
    Pendulum,
    /// The fault raises the nonlinear damping from 0.4 to 0.55.
    VanDerPol,
}

/// The conditions of one simulated run.
#[derive(Clone, Copy)]
pub struct Trial {
    /// Whether the system has its fault.
    pub faulty: bool,
    /// Added to the coefficient of linear damping, as a second kind of fault.
    pub extra_damping: f64,
    /// The angle and the rate at the first sample.
    pub start: [f64; 2],
    /// The number of steps, which is one less than the number of samples.
    pub steps: usize,
    /// The variance of the noise that is added to each state once a step.
    pub process_variance: f64,
    /// The variance of the noise that is added to each reading.
    pub observation_variance: f64,
}

impl System {
    /// The system's name, for tables and plots.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pendulum => "Pendulum",
            Self::VanDerPol => "Van der Pol",
        }
    }

    /// The paper's training set.
    pub fn training_runs(self, random: &mut Random) -> Vec<GriddedRun> {
        match self {
            Self::Pendulum => self.scattered_runs(10, 14, random),
            Self::VanDerPol => self.scattered_runs(30, 8, random),
        }
    }

    /// Good runs with the training noise, from starts uniform in [−2, 2]².
    pub fn scattered_runs(self, count: usize, steps: usize, random: &mut Random) -> Vec<GriddedRun> {
        let run = |number| {
            let start = [(); 2].map(|()| random.random_range(-2.0..2.0));
            let trial = Trial {
                faulty: false,
                extra_damping: 0.0,
                start,
                steps,
                process_variance: TRAINING_VARIANCE,
                observation_variance: 0.0,
            };
            GriddedRun { id: format!("run-{number}"), ..self.run(trial, random) }
        };
        (1..=count).map(run).collect()
    }

    /// A run from the paper's start, with the test noise.
    pub fn test_run(self, faulty: bool, steps: usize, random: &mut Random) -> GriddedRun {
        let variance = self.test_variance();
        let trial = Trial {
            faulty,
            extra_damping: 0.0,
            start: TEST_START,
            steps,
            process_variance: variance,
            observation_variance: variance,
        };
        self.run(trial, random)
    }

    /// The noise of the training runs, which have process noise only.
    pub fn training_noise(self) -> StatedNoise {
        StatedNoise { process: Some(Covariance::Scalar(TRAINING_VARIANCE)), observation: None }
    }

    /// The process and observation noise of the runs from [`Self::test_run`].
    pub fn test_noise(self) -> StatedNoise {
        let variance = Some(Covariance::Scalar(self.test_variance()));
        StatedNoise { process: variance.clone(), observation: variance }
    }

    /// Simulates one run by Eq. 2 of the paper, with fourth-order Runge-Kutta steps between samples.
    pub fn run(self, trial: Trial, random: &mut Random) -> GriddedRun {
        let mut states = Matrix::with_capacity(2, trial.steps + 1);
        let mut state = trial.start;
        for _ in 0..=trial.steps {
            states.push_col(state.map(|x| x + trial.observation_variance.sqrt() * normal(random)));
            for _ in 0..SUBSTEPS {
                state = self.runge_kutta(state, trial);
            }
            state = state.map(|x| x + trial.process_variance.sqrt() * normal(random));
        }
        GriddedRun::regular("", states, Matrix::zeros(0, trial.steps + 1))
    }

    fn test_variance(self) -> f64 {
        match self {
            Self::Pendulum => 4e-4,
            Self::VanDerPol => 1e-3,
        }
    }

    fn velocity(self, [x, rate]: [f64; 2], Trial { faulty, extra_damping, .. }: Trial) -> [f64; 2] {
        match self {
            Self::Pendulum => {
                [rate, -(x + if faulty { 0.3 } else { 0.0 }).sin() - (0.1 + extra_damping) * rate]
            }
            Self::VanDerPol => {
                [rate, if faulty { 0.55 } else { 0.4 } * (1.0 - x * x) * rate - x - extra_damping * rate]
            }
        }
    }

    fn runge_kutta(self, state: [f64; 2], trial: Trial) -> [f64; 2] {
        let h = DT / SUBSTEPS as f64;
        let after =
            |slope: [f64; 2], time: f64| self.velocity([0, 1].map(|i| state[i] + time * slope[i]), trial);
        let k1 = self.velocity(state, trial);
        let k2 = after(k1, h / 2.0);
        let k3 = after(k2, h / 2.0);
        let k4 = after(k3, h);
        [0, 1].map(|i| state[i] + h / 6.0 * (k1[i] + 2.0 * k2[i] + 2.0 * k3[i] + k4[i]))
    }
}

/// How often `trial`'s ln p falls below each of 1% and 5%.
#[cfg(test)]
pub(crate) fn rejection_rates(mut trial: impl FnMut(&mut Random) -> f64) -> [f64; 2] {
    let random = &mut seeded(0);
    let ln_ps: Vec<f64> = (0..20_000).map(|_| trial(random)).collect();
    [0.01f64, 0.05].map(|alpha| ln_ps.iter().filter(|&&ln_p| ln_p < alpha.ln()).count() as f64 / 20_000.0)
}
