//! A version that has learnt bad units as good ones is held back, whatever the marks say.

use serde_json::{Value, json};

use super::retraining::scheduled_round;
use crate::auto::rejected;
use crate::support::line::Line;
use crate::support::machine::Machine;
use crate::support::{TestApp, list, number, text, warns};

/// A nutrunner that loosens screws of several sizes. On a damaged one it finds no grip, so the peak is missing.
fn screws(random: &mut Machine, count: usize, is_damaged: bool) -> Vec<Value> {
    let screw = |_| {
        let (peak, place) = (3.0 * (0.25 * random.normal()).exp(), 12.0 + random.normal());
        let grip = if is_damaged { 0.0 } else { peak };
        let torque = |sample: i32| {
            0.1 + grip * (-((f64::from(sample) - place) / 3.0).powi(2)).exp() + 0.03 * random.normal()
        };
        json!({"columns": {"torque": (0..80).map(torque).collect::<Vec<_>>()}})
    };
    (0..count).map(screw).collect()
}

fn nutrunner() -> Line {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    app.train("m", &json!({"trajectories": screws(&mut machine, 40, false)}), json!({}));
    Line { app, machine }
}

fn record(line: &mut Line, count: usize, is_damaged: bool) -> Vec<Value> {
    let body = json!({"trajectories": screws(&mut line.machine, count, is_damaged), "steps": false});
    list(&line.app.post("/v1/models/m/score-batch", &body).json(200)["results"]).to_vec()
}

#[track_caller]
fn assert_lost(comparison: &Value, basis: &str) {
    let summary = text(&comparison["summary"]);
    assert!(comparison["better"] == false && summary.contains("version 2 has lost sensitivity"), "{summary}");
    assert!(text(&comparison["sensitivity_note"]).contains(basis), "{}", comparison["sensitivity_note"]);
    let lost = list(&comparison["sensitivity"]).iter().find(|figure| figure["is_lost"] == true).unwrap();
    assert!(number(&lost["size"]) > 2.5 * number(&lost["with"]["size"]));
}

#[test]
fn bad_units_that_are_marked_good_do_not_blind_the_line() {
    let mut line = nutrunner();
    record(&mut line, 50, false);
    let damaged = record(&mut line, 7, true);
    line.mark(&damaged, json!({"mark": "good"}));
    let version = scheduled_round(&line, 2);
    assert!(line.active() == 1 && warns(&version, "sensitivity_lost") && warns(&version, "not_activated"));
    assert_lost(&line.app.get("/v1/models/m/versions/2/comparison").json(200), "the same");
    assert_ne!(version["fitness"]["level"], "fit");
    let way_back = line.app.get("/v1/models/m/versions/1/comparison?with=2").json(200);
    assert!(list(&way_back["sensitivity"]).iter().all(|figure| figure["is_lost"] == false));

    // The guard was right.
    let damaged = screws(&mut line.machine, 20, true);
    assert_eq!(rejected(&line.app, "m", damaged.clone(), 0.01), 20);
    line.app.put("/v1/models/m/active", &json!({"version": 2})).json(200);
    assert!(rejected(&line.app, "m", damaged, 0.01) < 10);
}

#[test]
fn a_version_that_has_learnt_only_good_units_is_let_through() {
    let mut line = nutrunner();
    let good = record(&mut line, 50, false);
    line.mark(&good, json!({"mark": "good"}));
    let version = scheduled_round(&line, 2);
    assert!(line.active() == 2 && !warns(&version, "sensitivity_lost"), "{}", version["warnings"]);
    assert_eq!(list(&version["paired_sensitivity"]["parent"]).len(), list(&version["sensitivity"]).len());
}

#[test]
fn versions_that_were_trained_apart_are_measured_on_recorded_runs() {
    let mut line = nutrunner();
    let runs = [screws(&mut line.machine, 40, false), screws(&mut line.machine, 12, true)].concat();
    line.app.post("/v1/datasets?name=mixed", &json!({"trajectories": runs})).json(201);
    let version = line.app.train_on("m", json!({"dataset": "mixed", "activate": false})).json(201);
    assert!(warns(&version, "sensitivity_lost"));
    let compare = |line: &Line| line.app.get("/v1/models/m/versions/2/comparison").json(200);
    assert_lost(&compare(&line), "its own training runs");
    record(&mut line, 20, false);
    assert_lost(&compare(&line), "the same");
}
