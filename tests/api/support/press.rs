//! A press that follows the same programme in every run, sampled at 1 kHz.

use std::f64::consts::{PI, TAU};

use serde_json::Value;

use super::TestApp;
use super::machine::Machine;

const DT: f64 = 0.001;

/// What may differ from run to run. The default is a good one.
#[derive(Clone, Copy)]
pub struct Stroke {
    pub samples: usize,
    pub peak_force: f64,
    /// The amplitude of a tone at 200 Hz in the vibration.
    pub whine: f64,
    /// What the controller needs beyond the usual.
    pub extra_current: f64,
    /// The force's unit, and the size of a kilonewton in it.
    pub unit: (&'static str, f64),
}

pub const GOOD: Stroke =
    Stroke { samples: 200, peak_force: 10.0, whine: 0.0, extra_current: 0.0, unit: ("kN", 1.0) };

pub struct Press(Machine);

impl Press {
    pub fn new() -> Self {
        Self(Machine::new())
    }

    /// One table, whose runs are numbered from `first_id`.
    pub fn table(&mut self, first_id: usize, strokes: &[Stroke]) -> String {
        let mut table = format!("run,t,force [{}],vibration [g],current [A]\n", strokes[0].unit.0);
        for (id, stroke) in (first_id..).zip(strokes) {
            let (peak, phase) = (stroke.peak_force + 0.05 * self.0.normal(), 10.0 * self.0.normal());
            for sample in 0..stroke.samples {
                let t = sample as f64 * DT;
                let load = (PI * t / 0.2).sin().powi(2);
                let force = stroke.unit.1 * (peak * load + 0.02 * self.0.normal());
                let vibration = stroke.whine * (TAU * 200.0 * t + phase).sin() + 0.1 * self.0.normal();
                let current = 2.0 + load + stroke.extra_current + 0.02 * self.0.normal();
                table += &format!("{id},{t:.3},{force},{vibration},{current}\n");
            }
        }
        table
    }

    pub fn upload(&mut self, app: &TestApp, name: &str, strokes: &[Stroke]) -> Value {
        app.post(&format!("/v1/datasets?name={name}&inputs=current"), &self.table(0, strokes)).json(201)
    }

    pub fn run(&mut self, stroke: Stroke) -> String {
        self.table(0, &[stroke])
    }
}

/// A service with the model `press`, trained on the dataset of that name.
pub fn app_with_press() -> (TestApp, Press) {
    let (app, mut press) = (TestApp::start(), Press::new());
    press.upload(&app, "press", &[GOOD; 25]);
    app.train_on("press", serde_json::json!({})).json(201);
    (app, press)
}
