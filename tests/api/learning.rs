//! Retraining on a schedule.

use serde_json::{Value, json};

use crate::auto::rejected;
use crate::support::line::Line;
use crate::support::{TestApp, eventually, list, text, warns};

const EVERY: usize = 60;

fn set(app: &TestApp, every: usize, promote: &str) -> Value {
    app.put("/v1/models/m/learning", &json!({"every": every, "promote": promote})).json(200)
}

fn await_version(app: &TestApp, number: usize) -> Value {
    let path = format!("/v1/models/m/versions/{number}");
    eventually(|| (app.get(&path).status == 200).then_some(()));
    app.await_status(&path, "ready")
}

#[test]
fn a_steady_line_keeps_its_rates_over_the_generations() {
    let mut line = Line::start();
    let (good, faulty) = (line.runs(600, 0.0), line.runs(100, 0.06));
    let caught = rejected(&line.app, "m", faulty.clone(), 0.01);
    set(&line.app, EVERY, "if_better");
    for number in 2..=5 {
        line.record(EVERY, 0.0, json!({}));
        await_version(&line.app, number);
    }
    assert_eq!((line.active(), line.audited("version_activated")), (json!(5), 5));
    assert!(rejected(&line.app, "m", good, 0.01) <= 12 && rejected(&line.app, "m", faulty, 0.01) >= caught);
    line.app.put("/v1/models/m/active", &json!({"version": 1})).json(200);
}

#[test]
fn slow_wear_stops_the_learning_until_a_person_accepts_it() {
    let mut line = Line::start();
    set(&line.app, EVERY, "if_better");
    let generation = |line: &mut Line, number: usize, push: f64| {
        line.record(EVERY, push, json!({}));
        await_version(&line.app, number)
    };
    let stop = (2..=11)
        .find(|&number| warns(&generation(&mut line, number, 0.012 * (number - 1) as f64), "line_wandered"));
    let stop = stop.expect("the wear was absorbed");
    assert!(line.active().as_u64().unwrap() < stop as u64);
    let learning = line.app.get("/v1/models/m/learning").json(200);
    assert!(
        learning["waiting_version"] == stop && text(&learning["summary"]).contains("version 1"),
        "{learning}"
    );
    let worn = line.runs(20, 0.12);
    assert_eq!(rejected(&line.app, "m", worn, 0.01), 20);

    line.app.put("/v1/models/m/active", &json!({"version": stop})).json(200);
    let next = generation(&mut line, stop + 1, 0.006 * (stop - 1) as f64);
    assert!(!warns(&next, "line_wandered") && line.active() == stop + 1, "{}", next["warnings"]);
}

#[test]
fn replicas_and_kills_make_one_version_a_round() {
    let mut line = Line::start();
    assert_eq!(line.app.get("/v1/models/m/learning").json(200)["every"], 0);
    let replicas = [(); 2].map(|()| line.app.replica(&["serve"]));
    assert_eq!(set(&line.app, EVERY, "never")["new_runs"], 0);
    line.record(EVERY - 1, 0.0, json!({}));
    assert_eq!(line.app.get("/v1/models/m/learning").json(200)["new_runs"], EVERY - 1);
    line.record(1, 0.0, json!({}));
    eventually(|| (line.app.get("/v1/models/m/versions/2").status == 200).then_some(()));
    drop(replicas);
    line.app = line.app.restart();

    assert_eq!(line.learnt(&await_version(&line.app, 2)).len(), 20 + EVERY);
    line.record(EVERY, 0.0, json!({}));
    assert_eq!(line.learnt(&await_version(&line.app, 3)).len(), 20 + 2 * EVERY);
    assert_eq!((line.active(), line.audited("training_requested")), (json!(1), 3));
    assert_eq!(list(&line.app.get("/v1/datasets").json(200)["items"]).len(), 3);
}

#[test]
fn a_round_without_anything_to_learn_says_so() {
    let mut line = Line::start();
    line.record(3, 0.0, json!({"partial": true}));
    set(&line.app, 3, "if_better");
    let summary = || text(&line.app.get("/v1/models/m/learning").json(200)["summary"]).to_owned();
    eventually(|| summary().contains("`partial`").then_some(()));
    assert!(summary().ends_with("after 3 more runs"));

    let put = |body: Value| line.app.put("/v1/models/m/learning", &body);
    put(json!({"every": 5, "promote": "always"})).assert_problem(422, "invalid_field", "if_better");
    put(json!({"every": 1_000_000})).assert_problem(422, "invalid_field", "`every`");
    line.app.delete("/v1/models/m").json(204);
    line.app.train_on("m", json!({"kernel": "linear"})).json(201);
    assert_eq!(line.app.get("/v1/models/m/learning").json(200)["every"], 0);
}
