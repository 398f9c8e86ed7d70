//! Runs that are partial, shorter than the good ones, or lack their first sample.

use std::f64::consts::TAU;

use serde_json::{Value, json};

use crate::support::machine::Machine;
use crate::support::press::{GOOD, Press, Stroke, app_with_press};
use crate::support::{TestApp, column, list, text, with};

fn results(app: &TestApp, path: &str, body: &(impl ToString + ?Sized)) -> Vec<Value> {
    list(&app.post(&format!("/v1/models/{path}"), body).json(200)["results"]).to_vec()
}

fn failures(scores: &[Value]) -> usize {
    assert!(scores.iter().all(|score| score["verdict"] != "error"));
    scores.iter().filter(|score| score["passed"] == false).count()
}

fn has_judged(score: &Value, test: &str) -> bool {
    let is_among = |field: &str| list(&score[field]).iter().any(|entry| entry["name"] == test);
    is_among("tests") && !is_among("skipped_tests")
}

/// Steady noise, with a tone of this amplitude.
fn vibration(noise: &mut Machine, samples: usize, tone: f64) -> Value {
    let phase = 10.0 * noise.normal();
    let states: Vec<f64> = (0..samples)
        .map(|sample| noise.normal() + tone * (TAU * 0.05 * sample as f64 + phase).sin())
        .collect();
    json!({"states": states})
}

fn vibrations(noise: &mut Machine, runs: usize, samples: usize, tone: f64) -> Value {
    json!({"trajectories": (0..runs).map(|_| vibration(noise, samples, tone)).collect::<Vec<_>>()})
}

#[test]
fn a_partial_run_is_judged_as_far_as_it_goes() {
    let (app, mut press) = (TestApp::start(), Press::new());
    let strokes =
        |whine: f64| (0..40).map(|run| Stroke { samples: 196 + run % 9, whine, ..GOOD }).collect::<Vec<_>>();
    press.upload(&app, "press", &strokes(0.0));
    app.train_on("press", json!({})).json(201);
    let whining = press.table(0, &strokes(0.15));
    let [whole, partial] =
        [false, true].map(|partial| results(&app, &format!("press/score-batch?partial={partial}"), &whining));
    assert!(
        failures(&whole) >= 36 && failures(&partial) + 4 >= failures(&whole),
        "{}, {}",
        failures(&whole),
        failures(&partial)
    );
    assert_eq!(
        (&whole[0]["skipped_tests"], column(&partial[0]["skipped_tests"], "name")),
        (&json!([]), json!(["duration"]))
    );

    for samples in [60, 130, 190] {
        let good = results(
            &app,
            "press/score-batch?partial=true",
            &press.table(0, &[Stroke { samples, ..GOOD }; 100]),
        );
        assert!(failures(&good) <= 3, "{} of 100 good runs fail after {samples} samples", failures(&good));
        assert!(["level", "spectrum", "shape"].iter().all(|test| has_judged(&good[0], test)));
    }
}

#[test]
fn a_run_that_lacks_a_few_samples_keeps_its_tests() {
    let (app, mut noise) = (TestApp::start(), Machine::new());
    app.post("/v1/datasets?name=whine", &vibrations(&mut noise, 15, 400, 0.75)).json(201);
    app.train(
        "m",
        &vibrations(&mut noise, 40, 400, 0.0),
        json!({"faults": [{"name": "whine", "dataset": "whine"}]}),
    );
    let mut scores =
        |samples, tone| results(&app, "m/score-batch", &vibrations(&mut noise, 40, samples, tone));
    let (whole, shorter) = (scores(400, 0.75), scores(398, 0.75));
    assert!(
        failures(&shorter) + 4 >= failures(&whole).max(34),
        "{}, {}",
        failures(&whole),
        failures(&shorter)
    );
    assert_eq!(column(&shorter[0]["tests"], "name"), column(&whole[0]["tests"], "name"));
    assert_eq!(shorter[0]["skipped_tests"], json!([]));
    assert!(failures(&scores(370, 0.0)) <= 2);
    assert_eq!(column(&scores(250, 0.6)[0]["skipped_tests"], "name"), json!(["parameters", "fault"]));
}

#[test]
fn a_far_shorter_run_does_not_pass_unless_it_is_partial_or_of_a_log() {
    let (app, mut noise) = (TestApp::start(), Machine::new());
    let (good, start) = (vibrations(&mut noise, 12, 560, 0.0), vibration(&mut noise, 100, 0.0));
    app.train("steady", &good, json!({"alpha": 1e-4}));
    let score = app.score("steady", &start);
    assert_eq!(
        (&score["passed"], text(&score["summary"])),
        (&json!(false), "ended after 100 samples, good runs take 560 samples")
    );
    assert_eq!(app.score("steady", &with(&start, json!({"partial": true})))["passed"], true);

    app.train("any-length", &good, json!({"alpha": 1e-4, "skip_tests": ["duration"]}));
    app.train("log", &vibrations(&mut noise, 1, 8000, 0.0), json!({"alpha": 1e-4}));
    assert_eq!(["any-length", "log"].map(|model| app.score(model, &start)["passed"].take()), [true, true]);
}

#[test]
fn a_run_that_most_tests_cannot_judge_is_refused() {
    let (app, mut noise) = (TestApp::start(), Machine::new());
    let others = [
        "energy",
        "dynamics",
        "burst",
        "range",
        "profile",
        "level",
        "shape",
        "duration",
        "frozen",
        "parameters",
    ];
    app.train("m", &vibrations(&mut noise, 12, 560, 0.0), json!({"skip_tests": others}));
    let start = vibration(&mut noise, 100, 5.0);
    app.post("/v1/models/m/score", &start).assert_problem(422, "too_few_tests", "partial=true");
    let score = app.score("m", &with(&start, json!({"partial": true})));
    assert_eq!(column(&score["skipped_tests"], "name"), json!(["spectrum"]));
}

#[test]
fn an_empty_cell_in_the_first_row_costs_one_step() {
    let (app, mut press) = app_with_press();
    for cell in 1..5 {
        let table = press.run(GOOD);
        let mut lines: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
        lines[1][cell] = "";
        let holed = app.score("press", &lines.iter().map(|cells| cells.join(",") + "\n").collect::<String>());
        let whole = app.score("press", &table);
        assert_eq!(list(&holed["steps"]).len() + 1, list(&whole["steps"]).len());
        assert_eq!(
            (&holed["passed"], &whole["passed"]),
            (&json!(true), &json!(true)),
            "cell {cell}: {}",
            holed["summary"]
        );
    }
}
