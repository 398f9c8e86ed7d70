//! A live run is scored once, whatever happens around it.

use serde_json::{Value, json};

use crate::support::machine::{DT, Machine, app_with_model, table};
use crate::support::{TestApp, column, list, text, warns, with};

fn open(app: &TestApp, options: Value) -> String {
    format!(
        "/v1/streams/{}",
        text(&app.post("/v1/streams", &with(&json!({"model": "spring"}), options)).json(201)["id"])
    )
}

fn streamed(app: &TestApp, options: Value, run: &Value) -> String {
    let path = open(app, options);
    app.post(&format!("{path}/samples"), run).json(200);
    path
}

#[test]
fn a_version_is_not_deleted_under_an_open_stream() {
    let (app, mut machine) = app_with_model();
    let path = streamed(&app, json!({}), &machine.faulty(30));
    for deleted in ["/v1/models/spring/versions/1", "/v1/models/spring"] {
        app.delete(deleted).assert_problem(409, "version_in_use", &path["/v1/streams/".len()..]);
    }
    let score = app.post(&format!("{path}/close"), "").json(200);
    app.delete("/v1/models/spring").json(204);
    assert_eq!(app.post(&format!("{path}/close"), "").json(200), score);
}

#[test]
fn a_stream_whose_request_id_is_taken_is_still_scored() {
    let (app, mut machine) = app_with_model();
    let (good, options) = (machine.good(30), json!({"request_id": "7"}));
    let first = app.score("spring", &with(&good, json!({"request_id": "7", "version": 1})));
    let close = |path: &str| app.post(&format!("{path}/close"), "").json(200);
    assert_eq!(close(&streamed(&app, options.clone(), &good))["id"], first["id"]);
    let path = streamed(&app, options, &machine.faulty(30));
    let score = close(&path);
    assert!(score["passed"] == false && warns(&score, "request_id_reused") && close(&path) == score);
    assert_eq!(column(&app.scores(""), "passed"), json!([false, true]));
}

#[test]
fn a_streams_deleted_score_stays_deleted() {
    let (app, mut machine) = app_with_model();
    let close = format!("{}/close", streamed(&app, json!({"serial": "7"}), &machine.good(30)));
    app.delete(&format!("/v1/scores/{}", text(&app.post(&close, "").json(200)["id"]))).json(204);
    app.post(&close, "").assert_problem(404, "score_not_found", "");
    assert_eq!(app.scores("errors=true"), json!([]));
}

#[test]
fn one_wrong_stamp_does_not_end_endless_monitoring() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    app.train("spring", &machine.dataset(1, 3000), json!({}));
    // In the middle of a chunk, and at its end.
    for wrong in [130, 199] {
        let path = open(&app, json!({"samples_between_false_alarms": 1e5}));
        let log = machine.pushed(400, |sample, _, _| if sample >= 350 { 5.0 } else { 0.0 });
        let send = |first: usize| {
            let t: Vec<f64> = (first..first + 100)
                .map(|sample| sample as f64 * DT + if sample == wrong { 43_200.0 } else { 0.0 })
                .collect();
            let part = |field: &str| &list(&log[field])[first..first + 100];
            let chunk = json!({"offset": first, "t": t, "states": part("states"), "inputs": part("inputs")});
            app.post(&format!("{path}/samples"), &chunk).json(200)
        };
        let answers = [0, 100, 200, 300].map(send);
        assert!(warns(&answers[2], "time_jumped") && list(&answers[2]["steps"]).len() >= 98);
        assert_eq!([&answers[2]["alarm"], &answers[3]["alarm"]], [false, true]);
        assert_eq!(app.post(&format!("{path}/close"), "").json(200)["passed"], false);
    }
}

#[test]
fn a_run_whose_refused_chunk_was_left_out_gets_no_verdict() {
    let (app, mut machine) = app_with_model();
    let whole = table(&[("1", &machine.good(30))]);
    let lines: Vec<&str> = whole.split_inclusive('\n').collect();
    let chunk = |rows: std::ops::Range<usize>| lines[0].to_owned() + &lines[rows].concat();
    for (resumed_at, status) in [(11, 200), (14, 422)] {
        let path = open(&app, json!({}));
        let send = |body: String| app.post(&format!("{path}/samples"), &body);
        send(chunk(1..11)).json(200);
        send(chunk(11..14).trim_end().to_owned() + "OVER\n").json(422);
        send(chunk(resumed_at..31)).json(200);
        app.post(&format!("{path}/close"), "").json(status);
    }
}
