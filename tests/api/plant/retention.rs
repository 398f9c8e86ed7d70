//! Samples and retraining's datasets do not pile up.

use serde_json::json;

use crate::support::line::Line;
use crate::support::{TestApp, column, eventually, list, text, warns};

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
