//! What a score says of a vibration, and what its plot and its version show.

use serde_json::json;

use super::gearbox::{Gearbox, dataset, number_after};
use crate::support::machine::Machine;
use crate::support::{TestApp, list, number, text};

#[test]
fn each_fault_is_named_in_the_trades_words_and_drawn() {
    let (app, mut gearbox) = (TestApp::start(), Gearbox::new(0, 6400));
    let version = app.train("m", &dataset(&gearbox.runs(30, |gearbox| gearbox.steady().json())), json!({}));
    for test in ["lines", "modulation", "impacts"] {
        assert!(list(&version["tests"]).contains(&json!(test)), "{}", version["tests"]);
    }
    let plot =
        |score: &serde_json::Value| app.get(&format!("/v1/scores/{}/plot.svg", text(&score["id"]))).text;

    let run = gearbox.at(3030.0);
    let whine = app.score("m", &gearbox.with_order(run, 31.4, 0.4).json());
    assert!((number_after(&whine, "vibration has a new line at ") - 31.4 * 50.5).abs() <= 10.0);
    assert!((15.0..30.0).contains(&number_after(&whine, " Hz, ")));
    assert!(plot(&whine).contains("vibration: fine spectrum"));

    let run = gearbox.at(2970.0);
    let pitted = app.score("m", &gearbox.pitted(run, 1.2).json());
    assert!((number_after(&pitted, "vibration has impacts ") - 3.58 * 49.5).abs() <= 2.0);
    assert!(number_after(&pitted, " times a second, at ") < 4.5 && number_after(&pitted, " to ") >= 4.5);
    assert!(plot(&pitted).contains("vibration: envelope of"));

    let click = app.score("m", &gearbox.steady().with_ring(3840, 4500.0, 4.0).json());
    assert!((number_after(&click, "vibration has a click at t = ") - 0.3).abs() < 0.002);
    assert!((number(&click["onset_index"]) - 3840.0).abs() < 20.0);
    assert!(list(&click["steps"]).len() >= 250);

    let size = |fault: &str| {
        let figure = list(&version["sensitivity"]).iter().find(|figure| figure["fault"] == fault).unwrap();
        assert_eq!(figure["found"], true);
        number(&figure["size"])
    };
    assert!(size("tone") < 0.5 && size("click") < 10.0, "{}", version["sensitivity"]);
}

#[test]
fn a_lost_line_fails_and_slow_impacts_get_their_own_rate_and_not_a_harmonics() {
    let (app, mut gearbox) = (TestApp::start(), Gearbox::new(1, 12_800));
    app.train("m", &dataset(&gearbox.runs(25, |gearbox| gearbox.steady().json())), json!({}));
    for _ in 0..3 {
        let lost = app.score("m", &gearbox.without_order(46.0).json());
        assert!((number_after(&lost, "vibration has a weaker line at ") - 46.0 * 50.0).abs() <= 20.0);

        let rings = (300..12_700).step_by(640);
        let knocking = rings.fold(gearbox.at(3000.0), |run, sample| run.with_ring(sample, 4500.0, 3.0));
        assert!(
            (number_after(&app.score("m", &knocking.json()), "vibration has impacts ") - 20.0).abs() < 0.5
        );
    }
}

#[test]
fn one_passing_event_is_dated_and_not_taken_for_a_line() {
    let (app, mut gearbox) = (TestApp::start(), Gearbox::new(2, 4096));
    app.train("m", &dataset(&gearbox.runs(25, |gearbox| gearbox.steady().json())), json!({}));
    let mut machine = Machine::new();
    let dent: Vec<f64> =
        (-100..100).map(|sample| -20.0 * (-(f64::from(sample) / 40.0).powi(2)).exp()).collect();
    let noise: Vec<f64> = (0..400).map(|_| 4.0 * machine.normal()).collect();
    for event in [dent, noise] {
        let score = app.score("m", &gearbox.steady().with_added(2000, &event).json());
        assert_eq!(score["passed"], false);
        assert!((number(&score["onset_index"]) - 2000.0).abs() < 120.0, "{}", score["summary"]);
    }
}

#[test]
fn a_model_file_scores_a_vibration_as_the_model_did() {
    let (app, mut gearbox) = (TestApp::start(), Gearbox::new(0, 2048));
    let runs = gearbox.runs(12, |gearbox| gearbox.ramp().with_tachometer());
    app.train("m", &dataset(&runs), json!({"speed": "rpm"}));
    let file = app.get("/v1/models/m/versions/1/export").bytes;
    app.send("POST", "/v1/models/copy/import", &[], &file).json(201);

    let run = gearbox.ramp();
    let run = gearbox.with_order(run, 31.4, 1.0).with_tachometer();
    let (score, copy) = (app.score("m", &run), app.score("copy", &run));
    assert_eq!((&score["log10_p"], &score["summary"]), (&copy["log10_p"], &copy["summary"]));
}
