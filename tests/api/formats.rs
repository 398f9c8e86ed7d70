//! Stored data that a later release wrote.

use serde_json::json;

use crate::support::machine::app_with_model;
use crate::support::{TestApp, text};

/// As an SQL literal.
fn bytes_in_format_99(app: &TestApp) -> &'static str {
    if app.database.url().is_empty() { "x'6380'" } else { r"'\x6380'" }
}

#[test]
fn each_kind_in_a_newer_format_is_refused_by_name() {
    let (app, mut machine) = app_with_model();
    let run = machine.good(20);
    let score = format!("/v1/scores/{}", text(&app.score("spring", &run)["id"]));
    let stream = app.post("/v1/streams", &json!({"model": "spring"})).json(201);
    let [status, samples, close] =
        ["", "/samples", "/close"].map(|end| format!("/v1/streams/{}{end}", text(&stream["id"])));
    app.post(&samples, &run).json(200);

    let bytes = bytes_in_format_99(&app);
    let json = r#"'{"format": 99, "content": {}}'"#;
    // What a request reads first is changed last.
    let cases = [
        ("chunks SET data", bytes, "POST", close.as_str(), "run"),
        ("streams SET state", bytes, "POST", &samples, "stream's state"),
        ("streams SET terms", json, "POST", &samples, "stream's terms"),
        ("streams SET status", json, "GET", &status, "stream's status"),
        ("scores SET record", bytes, "GET", &score, "score"),
        ("trajectories SET data", bytes, "GET", "/v1/datasets/spring/trajectories/run-1", "run"),
        ("datasets SET upload", json, "GET", "/v1/datasets/spring", "upload report"),
        ("datasets SET warnings", json, "GET", "/v1/datasets/spring", "list of warnings"),
        ("datasets SET layout", json, "GET", "/v1/datasets/spring", "dataset layout"),
        ("versions SET report", json, "GET", "/v1/models/spring/versions/1", "training report"),
        ("versions SET recipe", json, "GET", "/v1/models/spring/versions/1", "recipe"),
    ];
    for (column, value, method, path, kind) in cases {
        app.database.execute(&format!("UPDATE {column} = {value}"));
        let refusal = format!("the stored {kind} has format version 99");
        app.send(method, path, &[], run.to_string().as_bytes()).assert_problem(500, "newer_format", &refusal);
    }
}

#[test]
fn a_model_in_a_newer_format_gives_no_verdict() {
    let (app, mut machine) = app_with_model();
    let bytes = bytes_in_format_99(&app);
    app.database.execute(&format!("UPDATE versions SET artifact = {bytes}, checksum = NULL"));
    let reply = app.post("/v1/models/spring/score", &machine.good(20));
    reply.assert_problem(500, "newer_format", "the stored model has format version 99");
}
