//! Each refusal names its cause and stores nothing.

use serde_json::{Value, json};

use crate::support::machine::{app_with_chi2_model, app_with_model, table};
use crate::support::{TestApp, list, with};

#[test]
fn bad_uploads() {
    let app = TestApp::start();
    let one = |run: Value| json!({"name": "d", "trajectories": [run]}).to_string();
    let fine = json!({"name": "d", "trajectories": [{"states": [[1, 2], [3, 4]]}]});
    let fine_but = |extra: Value| with(&fine, extra).to_string();
    let cases = [
        (one(json!({"states": [[1, 2], [3]]})), 422, "ragged_rows", "`trajectories[0]`: `states[1]` has 1"),
        (one(json!({"id": "r", "states": [[1, 2]]})), 422, "too_few_samples", "run `r`"),
        (one(json!({"states": [[1], [null]]})), 422, "too_much_missing", "`x1`"),
        (one(json!({"states": [[1], ["2"]]})), 422, "invalid_field", "states[1]"),
        (one(json!({"states": [[1], [1e200]]})), 422, "value_too_large", "sample 1"),
        (one(json!({"states": [[1], [2]], "t": [1, 0]})), 422, "time_runs_backwards", "sample 1"),
        (one(json!({"states": [[1], [2]], "t": [1, 1]})), 422, "time_stands_still", "same time"),
        (one(json!({"states": [[1], [2]], "t": [0, 1, 2]})), 422, "length_mismatch", "`t`"),
        (one(json!({"states": [[1], [2]], "inputs": [[1]]})), 422, "length_mismatch", "`inputs`"),
        (one(json!({"states": [[1], [2]], "time": [0, 1]})), 422, "unknown_field", "`time`"),
        (one(json!({"states": [[1], [2]], "id": "a\0"})), 422, "invalid_field", "control character"),
        (one(json!({"states": [[1], [2]]})).replace('2', "1e999"), 422, "value_too_large", "states[1]"),
        (one(json!({"states": [[1], [2]]})).replace('2', "NaN"), 422, "too_much_missing", "1 of 2"),
        (fine_but(json!({"channels": ["a"]})), 422, "wrong_channel_count", "1 channel is expected"),
        (fine_but(json!({"channels": ["a", "a"]})), 422, "duplicate_name", "`a`"),
        (fine_but(json!({"inputs": ["valve"]})), 422, "wrong_input_count", "valve"),
        (fine_but(json!({"chanels": []})), 422, "unknown_field", "chanels"),
        (fine_but(json!({"dt": 0})), 422, "invalid_field", "`dt`"),
        (fine_but(json!({"name": "a b"})), 422, "invalid_name", "a b"),
        (fine_but(json!({"name": ""})), 422, "missing_field", "`name`"),
        (fine_but(json!({"trajectories": []})), 422, "missing_field", "`trajectories`"),
        (r#"{"name": "d", "name": "e"}"#.into(), 400, "invalid_json", "twice"),
        (r#"{"name": "d""#.into(), 400, "invalid_json", "line 1"),
        ("[".repeat(100_000), 400, "invalid_json", "object"),
        (String::new(), 400, "empty_body", "empty"),
    ];
    for (body, status, code, mention) in cases {
        app.post("/v1/datasets", &body).assert_problem(status, code, mention);
    }

    let tables = [
        ("", "a,b\n1,2\n3\n", 422, "ragged_rows", "line 3"),
        ("", "a,b\n1,2\n3,inf\n", 422, "too_much_missing", "`b`"),
        ("", "a,b\n1,2\n3,x\n", 422, "not_a_number", "`x`"),
        ("", "a,b1,23,4", 400, "invalid_table", "--data-binary"),
        ("&inputs=valve", "a,b\n1,2\n3,4\n", 422, "missing_column", "valve"),
        ("&input=b", "a,b\n1,2\n3,4\n", 422, "unknown_field", "input"),
    ];
    for (query, body, status, code, mention) in tables {
        app.post(&format!("/v1/datasets?name=d{query}"), body).assert_problem(status, code, mention);
    }
    assert_eq!(app.get("/v1/datasets").json(200)["items"], json!([]));
}

#[test]
fn bad_training_requests() {
    let (app, _) = app_with_model();
    app.post("/v1/datasets?name=tiny", "a\n1\n2\n").json(201);
    let cases = [
        (json!({"alpha": 0}), 422, "invalid_alpha", "alpha"),
        (json!({"alpha": 1}), 422, "invalid_alpha", "alpha"),
        (json!({"alfa": 0.1}), 422, "unknown_field", "alfa"),
        (json!({"method": "magic"}), 422, "invalid_field", "`method`"),
        (json!({"noise": {"proces": 1}}), 422, "unknown_field", "proces"),
        (json!({"noise": {"process": -1}}), 422, "invalid_noise", "negative"),
        (json!({"noise": {"process": [1, 2, 3]}}), 422, "invalid_noise", "2 channels"),
        (json!({"noise": {"observation": [[1, 2], [2, 1]]}}), 422, "invalid_noise", "positive semi-definite"),
        (
            json!({"noise": {"process": [[0, 1e-9], [1e-9, 1]]}}),
            422,
            "invalid_noise",
            "positive semi-definite",
        ),
        (json!({"noise": {"process": [[1, 0.5], [0, 1]]}}), 422, "invalid_noise", "symmetric"),
        (
            json!({"hyperparameters": {"signal_std": 1, "length_scale": 0}}),
            422,
            "invalid_field",
            "length_scale",
        ),
        (json!({"hyperparameters": {"signal_std": 1}}), 422, "missing_field", "length_scale"),
        (json!({"dataset": "nowhere"}), 404, "dataset_not_found", "nowhere"),
        (json!({"dataset": "tiny"}), 422, "too_little_data", "at least 2"),
    ];
    for (extra, status, code, mention) in cases {
        let request = with(&json!({"name": "m", "dataset": "spring", "method": "chi2"}), extra);
        app.post("/v1/models", &request).assert_problem(status, code, mention);
    }
    assert_eq!(list(&app.get("/v1/models").json(200)["items"]).len(), 1);
}

#[test]
fn bad_score_requests() {
    let (app, mut machine) = app_with_chi2_model();
    let run = machine.good(3);
    let but = |extra: Value| with(&run, extra).to_string();
    let cases = [
        ("", but(json!({"states": [[1], [2], [3]]})), 422, "wrong_channel_count", "`position`, `speed`"),
        ("", but(json!({"states": [[1, 2]]})), 422, "too_few_samples", "one sample"),
        ("", but(json!({"inputs": []})), 422, "wrong_input_count", "force"),
        ("", but(json!({"alpha": 1.5})), 422, "invalid_alpha", "1.5"),
        ("", but(json!({"aplha": 0.5})), 422, "unknown_field", "aplha"),
        ("", but(json!({"noise": {"process": [[1, 3], [3, 1]]}})), 422, "invalid_noise", "noise.process"),
        ("", but(json!({"labels": {"a": 1}})), 422, "invalid_field", "labels.a"),
        ("", but(json!({"serial": "x".repeat(5000)})), 422, "invalid_field", "`serial`"),
        ("", but(json!({"version": 7})), 404, "version_not_found", "7"),
        ("?alpha=NaN", but(json!({})), 422, "invalid_alpha", "NaN"),
        ("?alpha=0.1", but(json!({"alpha": 0.2})), 422, "invalid_field", "differs"),
        ("?aplha=0.1", but(json!({})), 422, "unknown_field", "aplha"),
        ("", "position,force\n1,2\n3,4\n".into(), 422, "missing_column", "`speed`"),
        ("", table(&[("a", &run), ("b", &run)]), 422, "several_runs", "score-batch"),
    ];
    for (query, body, status, code, mention) in cases {
        app.post(&format!("/v1/models/spring/score{query}"), &body).assert_problem(status, code, mention);
    }
    let batch = json!({"trajectories": [run], "alpha": 2});
    app.post("/v1/models/spring/score-batch", &batch).assert_problem(422, "invalid_alpha", "alpha");
    assert_eq!(app.get("/v1/scores").json(200)["items"], json!([]));
}

#[test]
fn a_name_that_is_too_long_is_refused_and_never_cut() {
    let app = TestApp::start();
    let table = |length: usize| format!("t,{}\n0,1\n1,3\n2,2\n", "n".repeat(length));
    assert_eq!(app.post("/v1/datasets?name=d", &table(200)).json(201)["channels"][0], "n".repeat(200));
    app.post("/v1/datasets?name=e", &table(201)).assert_problem(422, "invalid_field", "longer than 200");
}
