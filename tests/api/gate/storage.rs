//! What is stored stays whole, or is known not to be.

use serde_json::json;

use crate::support::line::Line;
use crate::support::machine::app_with_model;
use crate::support::{TestApp, column, eventually, list};

#[test]
fn a_damaged_model_neither_scores_nor_is_exported() {
    let (app, mut machine) = app_with_model();
    let file = app.get("/v1/models/spring/versions/1/export").bytes;
    app.send("POST", "/v1/models/copy/import", &[], &file).json(201);
    app.database.execute(match app.database.url().is_empty() {
        true => "UPDATE versions SET artifact = CAST(substr(artifact, 1, 4000) || zeroblob(512) || substr(artifact, 4513) AS blob)",
        false => "UPDATE versions SET artifact = overlay(artifact PLACING decode(repeat('00', 512), 'hex') FROM 4001)",
    });
    let app = app.restart();
    for model in ["spring", "copy"] {
        app.post(&format!("/v1/models/{model}/score"), &machine.good(30)).assert_problem(
            500,
            "model_damaged",
            "checksum",
        );
        app.get(&format!("/v1/models/{model}/versions/1/export")).assert_problem(500, "model_damaged", model);
    }
    app.send("POST", "/v1/models/spring/import", &[], &file).json(201);
    assert_eq!(app.score("spring", &machine.good(30))["version"], 2);
}

#[test]
fn retention_keeps_marked_scores() {
    let mut line = Line::on(TestApp::start());
    let scores = line.record(3, 0.3, json!({}));
    line.mark(&scores[..1], json!({"mark": "bad"}));
    line.mark(&scores[1..2], json!({"mark": "good"}));
    line.app.post("/v1/models/m/score?serial=7", "no table").json(400);
    let _sweeper = line.app.replica(&["serve", "--retention-days", "0.0000001"]);
    eventually(|| (list(&line.app.scores("errors=true")).len() < 3).then_some(()));
    assert_eq!(column(&line.app.scores(""), "mark"), json!(["good", "bad"]));
}
