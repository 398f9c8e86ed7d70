//! The accuracy that every build must have on vibration.

use rand::prelude::*;
use serde_json::{Value, json};

use super::gearbox::{Gearbox, Recording, dataset, share_failed};
use crate::support::TestApp;

const SAMPLES: usize = 12_800;

/// A new line 20 dB below the mesh.
fn with_ghost(gearbox: &mut Gearbox, run: Recording, is_bad: bool) -> Recording {
    let order = *[31.4, 37.0, 55.6].choose(&mut gearbox.random).unwrap();
    gearbox.with_order(run, order, 0.1 * f64::from(is_bad))
}

fn whine(gearbox: &mut Gearbox, is_bad: bool) -> Value {
    let run = gearbox.steady();
    with_ghost(gearbox, run, is_bad).json()
}

fn run_up(gearbox: &mut Gearbox, is_bad: bool) -> Value {
    let run = gearbox.ramp();
    with_ghost(gearbox, run, is_bad).with_tachometer()
}

/// It adds about 1% to the power.
fn pitted_bearing(gearbox: &mut Gearbox, is_bad: bool) -> Value {
    let run = gearbox.steady();
    gearbox.pitted(run, 0.65 * f64::from(is_bad)).json()
}

/// It is lower than the signal's usual peaks.
fn click(gearbox: &mut Gearbox, is_bad: bool) -> Value {
    let (sample, hertz) = (gearbox.random.random_range(100..SAMPLES - 100), gearbox.normal(4500.0, 100.0));
    gearbox.steady().with_ring(sample, hertz, 2.0 * f64::from(is_bad)).json()
}

#[test]
fn small_faults_of_a_gearbox_are_found_and_alpha_holds() {
    let app = TestApp::start();
    let benches: [fn(&mut Gearbox, bool) -> Value; 4] = [whine, run_up, pitted_bearing, click];
    let (mut found, mut false_alarms) = ([0.0; 4], [0.0; 4]);
    for (number, run) in benches.into_iter().enumerate() {
        let (mut gearbox, name) = (Gearbox::new(100 + number as u64, SAMPLES), format!("bench-{number}"));
        let good = dataset(&gearbox.runs(40, |gearbox| run(gearbox, false)));
        app.train(&name, &good, json!({"speed": good["inputs"].get(0)}));
        false_alarms[number] = share_failed(&app, &name, &gearbox.runs(75, |gearbox| run(gearbox, false)));
        found[number] = share_failed(&app, &name, &gearbox.runs(40, |gearbox| run(gearbox, true)));
    }
    assert!(found.iter().sum::<f64>() / 4.0 >= 0.9, "{found:?}");
    assert!(false_alarms.iter().sum::<f64>() / 4.0 <= 0.02, "{false_alarms:?}");
}
