//! Recordings of other lengths, with gaps, or of nothing at all.

use serde_json::{Value, json};

use super::gearbox::{Gearbox, dataset, number_after, share_failed};
use crate::support::machine::Machine;
use crate::support::{TestApp, list, warns};

fn trained() -> (TestApp, Gearbox) {
    let (app, mut gearbox) = (TestApp::start(), Gearbox::new(0, 6400));
    app.train("m", &dataset(&gearbox.runs(30, |gearbox| gearbox.steady().json())), json!({}));
    (app, gearbox)
}

#[test]
fn longer_and_shorter_recordings_keep_the_tests() {
    let (app, mut gearbox) = trained();
    for samples in [4000, 7001, 20_000] {
        gearbox.samples = samples;
        assert!(
            share_failed(&app, "m", &gearbox.runs(20, |gearbox| gearbox.steady().json())) <= 0.1,
            "{samples}"
        );
        let late_click = gearbox.steady().with_ring(samples - 300, 4500.0, 4.0);
        number_after(&app.score("m", &late_click.json()), "a click at t = ");
        let run = gearbox.steady();
        number_after(&app.score("m", &gearbox.with_order(run, 31.4, 0.4).json()), "a new line at ");
    }
}

#[test]
fn a_dropout_is_no_click_and_hides_none_elsewhere() {
    let (app, mut gearbox) = trained();
    let with_dropouts = |mut run: Value| {
        for sample in [1000].into_iter().chain(3000..3020) {
            run["columns"]["vibration"][sample] = Value::Null;
        }
        run
    };
    assert!(
        share_failed(&app, "m", &gearbox.runs(20, |gearbox| with_dropouts(gearbox.steady().json()))) <= 0.1
    );
    let click = with_dropouts(gearbox.steady().with_ring(5120, 4500.0, 4.0).json());
    assert!((number_after(&app.score("m", &click), "a click at t = ") - 0.4).abs() < 0.002);
}

#[test]
fn silence_and_wild_values_never_pass() {
    let (app, mut gearbox) = trained();
    let mut spiked = gearbox.steady();
    spiked.vibration[2000] = 1e30;
    let (silence, half) = (vec![0.0; 6400], gearbox.steady().vibration[..3200].to_vec());
    for values in
        [silence.clone(), [&half[..], &silence[..3200]].concat(), spiked.vibration, half[..600].to_vec()]
    {
        let reply = app.post("/v1/models/m/score", &json!({"columns": {"vibration": values}}));
        assert!(reply.status == 422 || reply.json(200)["passed"] == false);
    }
}

#[test]
fn one_long_recording_is_enough_to_train_on() {
    let (app, mut gearbox) = (TestApp::start(), Gearbox::new(0, 120_000));
    let version = app.train("m", &dataset(&[gearbox.at(3000.0).json()]), json!({}));
    assert!(warns(&version, "calibrated_on_windows"));
    gearbox.samples = 12_000;
    let run = gearbox.at(3000.0);
    number_after(&app.score("m", &gearbox.with_order(run, 31.4, 0.3).json()), "a new line at ");
}

#[test]
fn only_long_runs_that_swing_get_the_tests_unless_they_are_forced() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let has_lines = |version: &Value| list(&version["tests"]).contains(&json!("lines"));
    assert!(!has_lines(&app.train("short", &machine.dataset(8, 300), json!({}))));

    let mut rise = |_| json!({"states": (0..1500).map(|sample| [f64::from(sample) + machine.normal()]).collect::<Vec<_>>()});
    let curves = json!({"trajectories": (0..8).map(&mut rise).collect::<Vec<_>>()});
    assert!(!has_lines(&app.train("curve", &curves, json!({}))));
    assert!(has_lines(&app.train_on("curve", json!({"force_tests": ["lines"]})).json(201)));

    // Its input drives it, so every step still tells.
    let driven = app.train("driven", &machine.dataset(5, 5000), json!({}));
    assert_eq!((has_lines(&driven), &driven["stride"]), (true, &json!(1)));
}
