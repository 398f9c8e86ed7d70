//! A simulated end-of-line test of gearboxes, by their vibration.

use std::f64::consts::TAU;

use plumbline_core::simulate::{self, Random, normal};
use rand::RngExt;
use serde_json::{Value, json};

use crate::cli::client::{Client, Refusal, text};
use crate::cli::score::p_value;

const NAME: &str = "demo-gearbox";
const RATE: f64 = 12_800.0;
const SAMPLES: usize = 6400;
const GOOD_RUNS: usize = 40;
/// The shaft's first two orders, and the mesh of 23 teeth with its sidebands and a harmonic, each with its amplitude.
const ORDERS: [(f64, f64); 6] = [(1.0, 0.3), (2.0, 0.15), (22.0, 0.2), (23.0, 1.0), (24.0, 0.2), (46.0, 0.5)];
const GHOST_ORDER: (f64, f64) = (31.4, 0.25);
/// How often in a turn a ball meets a pit in the outer race.
const BALL_PASSES: f64 = 3.58;
/// The housing's resonance, in hertz.
const RESONANCE: f64 = 4500.0;

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Good,
    Whine,
    PittedBearing,
    Chip,
}

/// Trains the model, and scores a good unit and one with each fault.
pub fn tour(client: &Client) -> anyhow::Result<()> {
    say!();
    say!("`{NAME}` listens to {GOOD_RUNS} good gearboxes, and then to four more:");
    let random = &mut simulate::seeded(1);
    let runs: Vec<Value> = (0..GOOD_RUNS).map(|_| run(Unit::Good, random)).collect();
    let dataset = json!({"name": NAME, "channels": ["vibration"], "dt": 1.0 / RATE, "trajectories": runs});
    match client.post("/v1/datasets", &dataset) {
        Err(error) if !Refusal::is(&error, "dataset_exists") => return Err(error),
        _ => {}
    }
    let mesh =
        json!({"name": "mesh", "channel": "vibration", "measure": "band_rms", "orders": [21, 25], "high": 2});
    client.post(
        "/v1/models?wait=true",
        &json!({"name": NAME, "dataset": NAME, "speed": "rpm", "limits": [mesh]}),
    )?;

    let units =
        [("good", Unit::Good), ("whine", Unit::Whine), ("pitted", Unit::PittedBearing), ("chip", Unit::Chip)];
    for (label, unit) in units {
        let mut body = run(unit, random);
        body["serial"] = json!(format!("GEAR-{label}"));
        body["labels"] = json!({"source": "simulated"});
        let score = client.post(&format!("/v1/models/{NAME}/score?steps=false"), &body)?;
        say!(
            "  {label:>6} unit: {:<9}  p {:<10} {}",
            text(&score["verdict"]),
            p_value(&score),
            text(&score["summary"])
        );
    }
    Ok(())
}

/// Half a second at about 3,000 rpm. Each line varies by 2 dB from unit to unit.
fn run(unit: Unit, random: &mut Random) -> Value {
    let rpm = (3000.0 + 45.0 * normal(random)).round();
    let turns_a_sample = rpm / 60.0 / RATE;
    let mut signal: Vec<f64> = (0..SAMPLES).map(|_| 0.4 * normal(random)).collect();
    for (order, size) in ORDERS.into_iter().chain((unit == Unit::Whine).then_some(GHOST_ORDER)) {
        let (size, phase) = (size * 10f64.powf(0.1 * normal(random)), random.random_range(0.0..TAU));
        for (sample, value) in signal.iter_mut().enumerate() {
            *value += size * (TAU * order * turns_a_sample * sample as f64 + phase).sin();
        }
    }
    match unit {
        Unit::PittedBearing => {
            let starts = (0..).map(|pass| (f64::from(pass) / (BALL_PASSES * turns_a_sample)) as usize);
            starts.take_while(|&start| start < SAMPLES).for_each(|start| ring(&mut signal[start..], 1.3));
        }
        Unit::Chip => ring(&mut signal[SAMPLES * 2 / 5..], 5.0),
        Unit::Good | Unit::Whine => {}
    }
    json!({"states": signal.chunks(1).collect::<Vec<_>>(), "conditions": {"rpm": rpm}})
}

/// Adds the housing's answer to an impact at the first sample.
fn ring(signal: &mut [f64], size: f64) {
    for (since, value) in (0..60).map(f64::from).zip(signal) {
        *value += size * (-since / 6.0).exp() * (TAU * RESONANCE * since / RATE).sin();
    }
}
