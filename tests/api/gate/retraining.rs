//! Retraining must not make a version blind.

use serde_json::{Value, json};

use crate::auto::rejected;
use crate::support::line::Line;
use crate::support::machine::Machine;
use crate::support::{ADMIN_KEY, TestApp, column, eventually, list, number, text, warns, with};

/// A fault that version 1 mostly finds, but not by far.
const MILD: f64 = 0.1;

fn compare(app: &TestApp, version: u32) -> Value {
    app.get(&format!("/v1/models/m/versions/{version}/comparison")).json(200)
}

/// Has the schedule make one version of the runs so far.
pub fn scheduled_round(line: &Line, number: u32) -> Value {
    line.app.put("/v1/models/m/learning", &json!({"every": 1, "promote": "if_better"})).json(200);
    let path = format!("/v1/models/m/versions/{number}");
    eventually(|| (line.app.get(&path).status == 200).then_some(()));
    line.app.put("/v1/models/m/learning", &json!({"every": 0})).json(200);
    line.app.await_status(&path, "ready")
}

#[test]
fn failures_that_alpha_does_not_explain_wait_for_a_person() {
    let mut line = Line::start();
    line.record(91, 0.0, json!({}));
    let bad = line.record(9, 0.3, json!({}));
    let version = scheduled_round(&line, 2);
    assert!(line.active() == 1 && warns(&version, "not_activated") && warns(&version, "unchecked_failures"));
    let comparison = compare(&line.app, 2);
    assert!(
        comparison["better"] == false
            && text(&comparison["summary"]).contains("far more than alpha explains")
    );
    assert!(number(&version["false_alarm_bound"]) > 0.08);

    line.mark(&bad, json!({"mark": "bad"}));
    line.record(1, 0.0, json!({}));
    scheduled_round(&line, 3);
    assert_eq!(line.active(), 3);
}

#[test]
fn a_few_unmarked_bad_units_do_not_blind_the_next_version() {
    let mut line = Line::start();
    let faulty = line.runs(100, MILD);
    let before = rejected(&line.app, "m", faulty.clone(), 0.01);
    for number in 2..=4 {
        line.record(97, 0.0, json!({}));
        line.record(3, MILD, json!({}));
        scheduled_round(&line, number);
        let after = rejected(&line.app, "m", faulty.clone(), 0.01);
        assert!(before >= 60 && 10 * after >= 9 * before, "{before} and then {after}");
    }
}

#[test]
fn runs_of_a_known_fault_count_in_the_comparison_each_without_itself() {
    let mut line = Line::start();
    line.record(60, 0.0, json!({}));
    let (bad, missed) = (line.record(6, 0.3, json!({})), line.record(1, 0.0, json!({})));
    line.mark(&[bad, missed.clone()].concat(), json!({"mark": "bad", "fault": "preload"}));
    assert_eq!(line.retrain(json!({}))["faults"][0]["runs"], 7);
    let comparison = compare(&line.app, 2);
    assert_eq!(column(&comparison["versions"], "marked_bad"), json!([7, 7]));
    assert_eq!(column(&comparison["versions"], "marked_bad_caught"), json!([6, 6]));
    assert!(!text(&comparison["summary"]).contains("no bad run"));
}

#[test]
fn without_a_bad_run_failing_fewer_units_is_not_better() {
    let mut line = Line::start();
    line.record(40, 0.0, json!({}));
    line.app.train_on("m", json!({"alpha": 1e-9, "activate": false})).json(201);
    let comparison = compare(&line.app, 2);
    assert!(comparison["better"] == false && text(&comparison["summary"]).contains("no bad run to go by"));
}

#[test]
fn a_bad_mark_that_a_bench_changes_holds_the_version_back_until_an_admin_has_seen_it() {
    let mut line = Line::on(TestApp::start_locked());
    line.record(60, 0.0, json!({}));
    let bad = line.record(17, 0.3, json!({}));
    line.mark(&bad, json!({"mark": "bad"}));
    line.app.key = line.app.new_key("bench", "score");
    line.mark(&bad, json!({"mark": "good"}));
    line.mark(&bad[..1], json!({}));
    line.app.key = ADMIN_KEY.into();

    let version = scheduled_round(&line, 2);
    assert!(line.active() == 1 && warns(&version, "not_activated"));
    assert!(bad.iter().all(|score| !line.learnt(&version).contains(&score["id"])));
    assert!(text(&compare(&line.app, 2)["summary"]).contains("an admin must mark"));
    assert_eq!(list(&line.app.scores("disputed=true")).len(), 17);

    line.mark(&bad, json!({"mark": "bad"}));
    line.record(1, 0.0, json!({}));
    scheduled_round(&line, 3);
    assert_eq!((line.active(), line.app.scores("disputed=true")), (json!(3), json!([])));
}

#[test]
fn the_version_that_raised_an_alarm_has_caught_it() {
    let (app, mut noise) = (TestApp::start(), Machine::new());
    let mut log = |samples: usize, level: f64| json!({"states": (0..samples).map(|_| level + noise.normal()).collect::<Vec<_>>()});
    app.train("m", &json!({"trajectories": [log(3000, 0.0)]}), json!({}));
    let stream =
        app.post("/v1/streams", &json!({"model": "m", "samples_between_false_alarms": 1000})).json(201);
    let path = format!("/v1/streams/{}", text(&stream["id"]));
    for (samples, level) in [(120, 0.0), (20, 15.0), (220, 0.0)] {
        app.post(&format!("{path}/samples"), &log(samples, level)).json(200);
    }
    let alarms = app.get(&format!("{path}/alarms")).json(200);
    let alarm = list(&alarms["items"]).iter().find(|alarm| number(&alarm["raised_at"]) >= 120.0).unwrap();
    app.put(&format!("/v1/scores/{}/feedback", text(&alarm["score"])), &json!({"mark": "bad"})).json(200);
    app.score("m", &log(1000, 0.0));
    app.post("/v1/models/m/retrain?wait=true", "").json(201);
    assert_eq!(column(&compare(&app, 2)["versions"], "marked_bad_caught"), json!([1, 1]));
}

#[test]
fn a_version_that_passes_a_run_of_the_challenge_is_not_activated_by_itself() {
    let mut line = Line::start();
    let bad = line.record(5, 0.3, json!({}));
    line.mark(&bad, json!({"mark": "bad", "fault": "preload"}));
    line.app.post("/v1/datasets/rejects/marked-runs", &json!({"model": "m", "mark": "bad"})).json(200);
    let version = line.app.train_on("m", json!({"inherit": true, "challenge": "rejects"})).json(201);
    assert_eq!(
        (&version["challenge_result"], line.active()),
        (&json!({"runs": 5, "caught": 5, "missed": []}), json!(2))
    );

    let blind = line.app.train_on("m", json!({"inherit": true, "alpha": 1e-300})).json(201);
    assert!(warns(&blind, "challenge_missed") && warns(&blind, "not_activated"));
    let comparison = compare(&line.app, 3);
    assert_eq!(
        (&comparison["better"], column(&comparison["versions"], "challenge_caught")),
        (&json!(false), json!([0, 5]))
    );
    assert!(warns(&line.app.train_on("m", json!({"alpha": 1e-300})).json(201), "not_activated"));
    let file = line.app.get("/v1/models/m/versions/3/export").bytes;
    assert!(warns(&line.app.send("POST", "/v1/models/m/import", &[], &file).json(201), "not_activated"));
    assert_eq!(line.active(), 2);

    line.record(30, 0.0, json!({}));
    let retrained = line.retrain(json!({"activate": true}));
    assert_eq!(
        (&retrained["challenge"], &retrained["faults"], line.active()),
        (&json!("rejects"), &json!([]), json!(6))
    );

    let learnt = json!({"faults": [{"name": "preload", "dataset": "rejects"}]});
    line.app.train_on("m", with(&learnt, json!({"challenge": "rejects"}))).assert_problem(
        422,
        "invalid_field",
        "never learnt",
    );
    line.app.delete("/v1/datasets/rejects").json(204);
    line.record(5, 0.0, json!({}));
    assert!(warns(&line.retrain(json!({"activate": true})), "not_activated"));
}
