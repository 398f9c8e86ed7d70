//! Samples and retraining's datasets do not pile up, and a wrong clock deletes nothing.

use chrono::{TimeDelta, Utc};
use serde_json::json;

use crate::support::line::Line;
use crate::support::{TestApp, column, eventually, list, printed, text, warns};

fn datasets(app: &TestApp) -> serde_json::Value {
    column(&app.get("/v1/datasets").json(200)["items"], "name")
}

#[test]
fn old_samples_go_unless_the_run_failed_or_is_marked_and_all_verdicts_stay() {
    let mut line = Line::start();
    let [passed, marked, failed] =
        [0.0, 0.0, 0.5].map(|push| line.record(1, push, json!({"steps": true})).remove(0));
    line.mark(std::slice::from_ref(&marked), json!({"mark": "good"}));
    for activate in [false, true] {
        line.record(10, 0.0, json!({}));
        line.retrain(json!({"activate": activate}));
    }
    line.app.put("/v1/models/m/active", &json!({"version": 3})).json(200);
    let stats = line.app.get("/v1/models/m/stats").json(200);
    assert_eq!(datasets(&line.app), json!(["m", "m-v2", "m-v3"]));

    let app = line.app.replica(&["serve", "--sample-retention-days", "1e-8"]);
    let path = |score: &serde_json::Value| format!("/v1/scores/{}", text(&score["id"]));
    let bare = eventually(|| {
        Some(app.get(&path(&passed)).json(200)).filter(|score| list(&score["steps"]).is_empty())
    });
    assert!(
        warns(&bare, "records_expired")
            && ["p_value", "tests", "summary"].iter().all(|field| bare[field] == passed[field])
    );
    for route in ["run", "plot.svg"] {
        app.get(&format!("{}/{route}", path(&passed))).assert_problem(
            404,
            "records_expired",
            "--sample-retention-days",
        );
    }
    for kept in [&marked, &failed] {
        assert_eq!(&app.get(&path(kept)).json(200), kept);
    }
    assert_eq!((datasets(&app), app.get("/v1/models/m/stats").json(200)), (json!(["m", "m-v3"]), stats));
    let left_out = |query: &str| {
        app.get(&format!("/v1/runs.parquet?{query}")).header("plumbline-runs-left-out").to_owned()
    };
    let unmarked_passes = list(&app.scores("passed=true&marked=false")).len().to_string();
    eventually(|| (left_out("model=m") == unmarked_passes).then_some(()));
    assert_eq!(left_out("passed=false"), "0");
    assert!(line.audited("samples_expired") > 0);
    let export = app.get("/v1/runs.parquet?passed=true&marked=true").bytes;
    assert_eq!(app.send("POST", "/v1/datasets?dry_run=true", &[], &export).json(200)["runs"], 1);
    app.post("/v1/models/m/retrain", &json!({})).assert_problem(
        409,
        "records_expired",
        "--sample-retention-days",
    );
}

#[test]
fn retrainings_datasets_go_with_their_version_unless_a_person_has_used_them() {
    let mut line = Line::start();
    for _ in 0..3 {
        line.record(5, 0.0, json!({}));
        line.retrain(json!({}));
    }
    line.app.post("/v1/models", &json!({"name": "other", "dataset": "m-v4"})).json(202);
    line.app.delete("/v1/models/m/versions/2").json(204);
    assert_eq!(datasets(&line.app), json!(["m", "m-v3", "m-v4"]));
    line.app.delete("/v1/models/m").json(204);
    assert_eq!(datasets(&line.app), json!(["m", "m-v4"]));
}

/// To the store, the clock has jumped ahead by this much. It has three scores and an open stream.
fn line_after_a_jump(days: i64) -> Line {
    let mut line = Line::start();
    line.record(3, 0.0, json!({}));
    line.app.post("/v1/streams", &json!({"model": "m", "serial": "7"})).json(201);
    let before = (Utc::now() - TimeDelta::days(days)).to_rfc3339();
    line.app.database.execute(&format!(
        "UPDATE clock SET believed_at = '{before}'; UPDATE streams SET updated_at = '{before}'"
    ));
    line
}

const SWEEPER: [&str; 5] = ["serve", "--retention-days", "1e-8", "--sample-retention-days", "1e-8"];

#[test]
fn after_a_jump_of_years_nothing_expires_until_the_clock_is_accepted() {
    let line = line_after_a_jump(3650);
    let _sweeper = line.app.replica(&SWEEPER);
    let entries = || line.app.get("/v1/audit?subject=retention").json(200)["items"].take();
    let held = eventually(|| list(&entries()).first().cloned());
    assert!(held["action"] == "retention_held" && text(&held["detail"]).contains("accept-clock"), "{held}");
    // Longer than from one sweep to the next.
    std::thread::sleep(std::time::Duration::from_secs(6));
    assert_eq!([entries(), line.app.scores("")].map(|items| list(&items).len()), [1, 3]);
    assert_eq!(line.audited("stream_expired"), 0);

    printed(line.app.command().arg("accept-clock"));
    eventually(|| {
        (list(&line.app.scores("")).is_empty() && line.audited("stream_expired") == 1).then_some(())
    });
    assert_eq!(line.audited("clock_accepted"), 1);
}

#[test]
fn a_jump_of_under_a_year_is_believed_and_the_deletions_are_audited() {
    let line = line_after_a_jump(360);
    let _sweeper = line.app.replica(&SWEEPER[..3]);
    eventually(|| {
        (list(&line.app.scores("")).is_empty() && line.audited("stream_expired") == 1).then_some(())
    });
    let entries = line.app.get("/v1/audit?subject=retention").json(200)["items"].take();
    assert_eq!(column(&entries, "action"), json!(["scores_expired"]));
    assert!(text(&entries[0]["detail"]).starts_with("scores: 3, from "), "{entries}");
}
