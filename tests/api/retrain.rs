//! Retraining from recorded runs, and the comparison.

use serde_json::{Value, json};

use crate::auto::rejected;
use crate::support::line::Line;
use crate::support::machine::Machine;
use crate::support::{TestApp, column, eventually, holds_null, list, number, printed, text, warns, with};

fn compare(line: &Line, version: u32, query: &str) -> Value {
    line.app.get(&format!("/v1/models/m/versions/{version}/comparison{query}")).json(200)
}

#[test]
fn the_next_version_learns_what_is_not_bad_and_waits() {
    let mut line = Line::start();
    line.record(80, 0.0, json!({}));
    let [named, unnamed, unmarked] =
        [(4, 0.3), (2, -0.3), (2, -0.6)].map(|(count, push)| line.record(count, push, json!({})));
    line.mark(&named, json!({"mark": "bad", "fault": "preload"}));
    line.mark(&unnamed, json!({"mark": "bad", "fault": "too-rare"}));
    let version = line.app.post("/v1/models/m/retrain?wait=true", "").json(201);

    assert_eq!(
        (&version["version"], &version["retrained_from"], line.active()),
        (&json!(2), &json!(1), json!(1))
    );
    assert_eq!((&version["dataset"], &version["kernel"]["type"]), (&json!("m-v2"), &json!("matern52")));
    let learnt = line.learnt(&version);
    assert_eq!(learnt.len(), 100);
    assert!([&named[..], &unnamed, &unmarked].concat().iter().all(|score| !learnt.contains(&score["id"])));
    assert!(warns(&version, "unchecked_failures"));
    assert_eq!(column(&version["faults"], "name"), json!(["preload"]));

    let again = json!({"name": "again", "dataset": "m-v2", "kernel": "matern52", "lags": 0, "faults": [{"name": "preload", "dataset": "m-v2-preload"}]});
    line.app.post("/v1/models?wait=true", &again).json(201);
    let run = with(&line.runs(1, 0.3)[0], json!({"record": false}));
    let score = line.app.score("m", &with(&run, json!({"version": 2})));
    assert_eq!(
        (&score["likely_fault"], &score["log10_p"]),
        (&json!("preload"), &line.app.score("again", &run)["log10_p"])
    );

    let comparison = compare(&line, 2, "");
    assert_eq!(column(&comparison["versions"], "marked_bad_caught"), json!([6, 6]));
    assert!(comparison["better"] == true && !holds_null(&comparison), "{}", comparison["summary"]);
    assert!(text(&comparison["summary"]).starts_with("switch to version 2"));
    assert_eq!(
        (&compare(&line, 1, "")["better"], &compare(&line, 1, "")["changed"]),
        (&json!(false), &json!([]))
    );
}

#[test]
fn a_training_run_counts_as_it_was_held_out() {
    let mut line = Line::start();
    line.record(150, 0.0, json!({}));
    line.retrain(json!({}));
    let comparison = compare(&line, 2, "?with=1");
    let p_values: Vec<f64> =
        list(&comparison["runs"]).iter().map(|run| 10f64.powf(number(&run["log10_p"]))).collect();
    let small = p_values.iter().filter(|p_value| **p_value < 0.2).count();
    assert!(p_values.len() >= 145 && (20..=40).contains(&small), "{small} of {}", p_values.len());
    let differs = list(&comparison["runs"]).iter().filter(|run| run["passed"] != run["with_passed"]);
    assert_eq!(comparison["changed"], differs.cloned().collect::<Value>());
}

#[test]
fn a_unit_counts_once_and_the_choice_is_bounded() {
    let mut line = Line::start();
    let retests = line.record(5, 0.0, json!({"serial": "7", "station": "a"}));
    let scrapped = line.record(2, 0.0, json!({"serial": "8", "station": "a"}));
    line.mark(&scrapped[..1], json!({"mark": "bad"}));
    line.record(1, 0.0, json!({"partial": true, "station": "a"}));
    let others = line.record(60, 0.0, json!({"station": "b"}));

    let version = line.retrain(json!({"station": "a", "from": "", "max_runs": 0, "activate": true}));
    assert_eq!(line.learnt(&version)[20..], [retests[4]["id"].clone()]);
    assert!(warns(&version, "records_left_out") && line.active() == 2);

    line.record(1, 0.0, json!({"serial": "7"}));
    let learnt = line.learnt(&line.retrain(json!({"from": 0, "max_runs": 40})));
    let places: Vec<usize> = (0..60).filter(|&place| learnt.contains(&others[place]["id"])).collect();
    assert!((38..=40).contains(&learnt.len()) && places.len() >= 18, "{places:?} of {}", learnt.len());
    assert!(places[0] < 6 && places[places.len() - 1] > 54);
}

#[test]
fn a_mark_outranks_the_screening_and_an_earlier_training() {
    let mut line = Line::start();
    line.record(40, 0.0, json!({}));
    let odd = line.record(1, 0.3, json!({}));
    line.mark(&odd, json!({"mark": "good"}));
    let version = line.retrain(json!({"activate": true}));
    assert_eq!(version["runs"], 61);

    line.mark(&odd, json!({"mark": "bad"}));
    assert!(!line.learnt(&line.retrain(json!({}))).contains(&odd[0]["id"]));
    assert_eq!(compare(&line, 3, "")["better"], true);
}

#[test]
fn a_poisoned_version_is_never_activated() {
    let mut line = Line::start();
    line.record(40, 0.0, json!({}));
    let bad = line.record(40, 0.3, json!({}));
    line.mark(&bad[..4], json!({"mark": "bad"}));
    line.mark(&bad[4..], json!({"mark": "good"}));
    let version = line.retrain(json!({"activate": true}));
    assert!(warns(&version, "not_activated") && warns(&version, "line_wandered"));
    assert_eq!((line.active(), line.audited("version_held_back")), (json!(1), 1));
    let comparison = compare(&line, 2, "");
    assert!(comparison["better"] == false && text(&comparison["summary"]).contains("marked bad"));
    assert!(
        list(&comparison["changed"]).iter().any(|run| run["id"] == bad[0]["id"] && run["passed"] == true)
    );
    let faulty = line.runs(10, 0.3);
    assert_eq!(rejected(&line.app, "m", faulty, 0.01), 10);
}

#[test]
fn what_cannot_be_learnt_gets_a_clear_answer() {
    let mut line = Line::start();
    let retrain = |line: &Line, options: Value| line.app.post("/v1/models/m/retrain", &options);
    retrain(&line, json!({})).assert_problem(409, "nothing_new", "version 1");
    retrain(&line, json!({"max_runs": 2})).assert_problem(422, "invalid_field", "`max_runs`");
    retrain(&line, json!({"from": "today"})).assert_problem(422, "invalid_field", "`from`");
    retrain(&line, json!({"alpha": 0.1})).assert_problem(422, "unknown_field", "alpha");
    line.app.post("/v1/models/other/retrain", "").assert_problem(404, "model_not_found", "other");

    line.record(10, 0.0, json!({}));
    line.app.delete("/v1/datasets/m").json(204);
    let version = line.retrain(json!({"activate": true}));
    assert!(warns(&version, "training_runs_gone") && version["runs"] == 10);
    retrain(&line, json!({"from": 0})).assert_problem(409, "nothing_new", "version 2");

    let renamed = with(&Machine::new().dataset(5, 30), json!({"channels": ["x", "v"]}));
    line.app.train("m", &renamed, json!({}));
    retrain(&line, json!({"from": 0})).assert_problem(409, "records_do_not_fit", "`x`");
    assert!(text(&compare(&line, 2, "")["summary"]).contains("no recorded run"));
}

#[test]
fn records_that_have_expired_are_named_as_the_cause() {
    let mut line = Line::on(TestApp::start_with(&["serve", "--retention-days", "0.00001"]));
    line.record(3, 0.0, json!({}));
    eventually(|| list(&line.app.get("/v1/scores").json(200)["items"]).is_empty().then_some(()));
    line.app.post("/v1/models/m/retrain", "").assert_problem(409, "records_expired", "--retention-days");
}

#[test]
fn the_command_prints_the_comparison_and_switches_if_asked() {
    let mut line = Line::start();
    line.record(40, 0.0, json!({}));
    let output = printed(line.app.command().args(["retrain", "m", "--activate", "--url", &line.app.base]));
    assert!(output.contains("Advice: switch to version 2") && output.contains("60 runs"), "{output}");
    assert_eq!(line.active(), 2);
}
