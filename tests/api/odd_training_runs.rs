//! Bad runs and rare operating points among the training runs, and the ways to leave runs out.

use serde_json::{Value, json};

use crate::auto::rejected;
use crate::support::machine::Machine;
use crate::support::press::{GOOD, Press, Stroke};
use crate::support::{TestApp, column, list, number, text, warns, with};

fn excluded_ids(version: &Value) -> Vec<&str> {
    let excluded = list(&version["suspect_runs"]).iter().filter(|run| run["excluded"] == true);
    let mut ids: Vec<&str> = excluded.map(|run| text(&run["id"])).collect();
    ids.sort_unstable();
    ids
}

#[test]
fn a_tenth_of_bad_runs_are_left_out_with_their_reasons() {
    let (app, mut press) = (TestApp::start(), Press::new());
    let (aborted, heavy) = (Stroke { samples: 80, ..GOOD }, Stroke { peak_force: 11.5, ..GOOD });
    let mut strokes = [GOOD; 40];
    (strokes[11], strokes[17], strokes[25], strokes[33]) = (aborted, heavy, heavy, heavy);
    press.upload(&app, "press", &strokes);
    let version = app.train_on("press", json!({})).json(201);

    assert_eq!(excluded_ids(&version), ["11", "17", "25", "33"]);
    for run in &list(&version["suspect_runs"])[..4] {
        let subject = if run["id"] == "11" { "ended after 0.079 s" } else { "force" };
        assert!(text(&run["reason"]).contains(subject), "{run}");
    }
    for stroke in [aborted, heavy] {
        assert_eq!(app.score("press", &press.run(stroke))["passed"], false);
    }
}

#[test]
fn a_rare_operating_point_stays() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let mut walk = |start: f64| {
        let step = |level: &mut f64, _| Some([std::mem::replace(level, *level + machine.normal())]);
        json!({"states": (0..40).scan(start, step).collect::<Vec<_>>()})
    };
    let mut runs: Vec<Value> = (0..30).map(|_| walk(0.0)).collect();
    runs[9] = with(&walk(200.0), json!({"id": "high"}));
    let version = app.train("m", &json!({"trajectories": runs}), json!({}));

    let suspect = &version["suspect_runs"][0];
    assert_eq!((&suspect["id"], &suspect["is_operating_point"]), (&json!("high"), &json!(true)));
    assert!(excluded_ids(&version).is_empty());
    assert!(rejected(&app, "m", (0..20).map(|_| walk(200.0)).collect(), 0.01) <= 2);
}

#[test]
fn excluding_a_run_and_removing_it_give_the_same_model() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let mut dataset = machine.dataset(10, 30);
    dataset["trajectories"][4] = with(&machine.good(30), json!({"id": "unit x"}));
    let version = app.train("m", &dataset, json!({"exclude": ["unit x"]}));
    assert_eq!((&version["runs"], &version["exclude"]), (&json!(9), &json!(["unit x"])));
    let run = machine.good(30);
    let without = app.score("m", &run);
    app.train_on("m", json!({"exclude": ["unit y"]})).assert_problem(422, "invalid_field", "`unit y`");

    let path = "/v1/datasets/m/trajectories/unit%20x";
    app.delete(path).json(204);
    app.delete(path).assert_problem(404, "trajectory_not_found", "unit x");
    let left = app.get("/v1/datasets/m").json(200);
    assert_eq!((&left["runs"], &left["samples"]), (&json!(9), &json!(270)));
    app.train_on("m", json!({})).json(201);
    assert_eq!(app.score("m", &run)["log10_p"], without["log10_p"]);

    let added = app.post("/v1/datasets/m/trajectories", &json!({"trajectories": [run]}));
    assert!(!warns(&added.json(200), "duplicate_run"));
    assert_eq!(list(&column(&app.get("/v1/datasets/m").json(200)["trajectories"], "id")).len(), 10);
}

/// In free motion the noise is small, so the one stiff spring spoils the residuals of all the others.
#[test]
fn a_mildly_bad_run_of_free_motion_is_left_out_and_the_tail_keeps_its_weight() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let mut dataset = machine.dataset(20, 60);
    dataset["trajectories"][4] = with(&machine.run(60, |_| 1.15), json!({"id": "stiff"}));
    let version = app.train("m", &dataset, json!({}));
    assert_eq!(excluded_ids(&version), ["stiff"], "{}", version["suspect_runs"]);
    let p_value = number(&version["suspect_runs"][0]["p_value"]);
    assert!(p_value > 1e-8, "{p_value} is bad beyond doubt");

    let stiff = machine.run(60, |_| 1.15);
    let screened = app.score("m", &stiff);
    assert_eq!(screened["passed"], false);
    let others: Vec<String> = (1..=20).filter(|run| *run != 5).map(|run| format!("run-{run}")).collect();
    app.train_on("m", json!({"exclude": ["stiff"], "include": others})).json(201);
    assert!(number(&app.score("m", &stiff)["log10_p"]) < number(&screened["log10_p"]));
}

#[test]
fn mildly_odd_runs_that_are_left_out_do_not_count_as_the_wildest_one() {
    let (app, mut press) = (TestApp::start(), Press::new());
    let mut strokes = [GOOD; 100];
    strokes[0].whine = 0.5;
    strokes.iter_mut().skip(7).step_by(20).for_each(|stroke| stroke.peak_force = 10.3);
    press.upload(&app, "press", &strokes);
    let version = app.train_on("press", json!({"include": ["0"]})).json(201);
    assert!(excluded_ids(&version).len() >= 3, "{}", version["suspect_runs"]);

    let heavy = Stroke { peak_force: 10.5, ..GOOD };
    let failed = (0..20).filter(|_| app.score("press", &press.run(heavy))["passed"] == false).count();
    assert!(failed >= 18, "{failed} of 20");
}
