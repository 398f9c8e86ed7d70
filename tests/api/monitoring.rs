use std::fs::File;
use std::sync::Arc;

use serde_json::{Value, json};

use crate::support::machine::{Machine, app_with_model};
use crate::support::{ADMIN_KEY, Database, TestApp, on_database, with};

#[test]
fn metrics_count_by_route_and_model_but_never_by_serial() {
    let (app, mut machine) = app_with_model();
    let run = with(&machine.faulty(50), json!({"serial": "SN-4711", "request_id": "r"}));
    app.score("spring", &run);
    app.score("spring", &run);
    app.get("/v1/SN-4711");
    let metrics = app.get("/metrics").text;
    for line in [
        r#"plumbline_http_requests_total{method="POST",route="/v1/models/{name}/score",status="200"} 2"#,
        r#"plumbline_http_request_duration_seconds_count{route="/v1/models/{name}/score"} 2"#,
        r#"plumbline_verdicts_total{model="spring",verdict="anomalous"} 1"#,
        r#"plumbline_training_duration_seconds_count{outcome="ready"} 1"#,
        "plumbline_training_queue_depth 0",
        "plumbline_compute_queue_depth 0",
    ] {
        assert!(metrics.lines().any(|own| own == line), "no {line} in {metrics}");
    }
    assert!(!metrics.contains("4711"));
}

#[test]
fn json_logs_hold_one_object_a_line_and_no_key() {
    let database = Arc::new(Database::new());
    let (file, mut command) = (database.folder.path().join("log"), on_database(&database));
    command
        .env("RUST_LOG", "debug")
        .env("PLUMBLINE_ADMIN_KEY", ADMIN_KEY)
        .stderr(File::create(&file).unwrap());
    let mut app =
        TestApp::spawn(command, ["serve", "--log-format", "json"].map(String::from).into(), database.clone());
    app.key = ADMIN_KEY.into();
    app.train("m", &Machine::new().dataset(10, 30), json!({}));
    app.post("/v1/session", &json!({"key": ADMIN_KEY})).json(200);
    drop(app);

    let log = std::fs::read_to_string(file).unwrap();
    let complete = log.rsplit_once('\n').unwrap().0;
    let lines: Vec<Value> = complete.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(lines.iter().any(|line| line["route"] == "/v1/session" && line["status"] == 200));
    assert!(!log.contains(ADMIN_KEY));
}
