//! Schedules and listeners cost nothing while nothing happens, and wake when something does.

use std::io::{BufRead, BufReader, Write};
use std::sync::Arc;

use serde_json::{Value, json};

use crate::support::cluster::Cluster;
use crate::support::line::Line;
use crate::support::{Database, TestApp, eventually, text};

/// A new stream's path, and its events after the first.
fn listen(app: &TestApp) -> (String, impl Iterator<Item = Value> + use<>) {
    let path =
        format!("/v1/streams/{}", text(&app.post("/v1/streams", &json!({"model": "m"})).json(201)["id"]));
    let mut socket = app.connect();
    write!(socket, "GET {path}/events HTTP/1.0\r\nHost: localhost\r\n\r\n").unwrap();
    let lines = BufReader::new(socket).lines();
    let mut events =
        lines.filter_map(|line| serde_json::from_str(line.unwrap().strip_prefix("data: ")?).ok());
    events.next().unwrap();
    (path, events)
}

#[test]
#[ignore = "needs Postgres"]
fn idle_schedules_and_listeners_add_no_queries_of_their_own() {
    let mut cluster = Cluster::start();
    cluster.restart_with(&["log_statement=all"]);
    let Line { app, .. } =
        Line::on(TestApp::launch(vec!["serve".into()], Arc::new(Database::at(cluster.url()))));
    let file = app.get("/v1/models/m/versions/1/export").bytes;
    let listeners = (0..100).map(|number| {
        app.send("POST", &format!("/v1/models/m{number}/import"), &[], &file).json(201);
        app.put(&format!("/v1/models/m{number}/learning"), &json!({"every": 100})).json(200);
        listen(&app)
    });
    let _listeners: Vec<_> = listeners.collect();

    // The service's own reading of the keys marks the time, so a slow machine changes nothing.
    let start = std::fs::read(cluster.file("log")).unwrap().len();
    let queries = eventually(|| {
        let log = std::fs::read_to_string(cluster.file("log")).unwrap();
        let counts =
            log[start..].split("FROM sessions JOIN keys").map(|stretch| stretch.matches("LOG:  ").count());
        counts.collect::<Vec<_>>().get(20..31).map(|stretches| stretches[..10].iter().sum::<usize>())
    });
    assert!(queries < 400, "{queries} queries; one a second for each would make 1,000");
}

#[test]
fn listeners_hear_of_silence_samples_and_deletion_on_another_replica() {
    let mut line = Line::start();
    let other = line.app.replica(&["serve"]);
    let [(growing, mut of_growing), (deleted, of_deleted)] = [(); 2].map(|()| listen(&line.app));
    other.post(&format!("{growing}/samples"), &line.machine.good(10)).json(200);
    assert!(of_growing.any(|event| event["samples"] == 10));
    assert!(of_growing.any(|event| event["silent"] == true));
    other.post(&format!("{growing}/samples"), &line.machine.good(10)).json(200);
    assert_eq!(of_growing.next().unwrap()["offset"], 10);
    other.delete(&deleted).json(204);
    assert!(of_deleted.into_iter().all(|event| event["samples"] == 0));
}

#[test]
fn a_schedule_that_has_come_to_rest_wakes_for_new_runs_and_new_terms() {
    let mut line = Line::on(TestApp::start());
    let other = line.app.replica(&["serve", "--role", "serve"]);
    other.put("/v1/models/m/learning", &json!({"every": 10})).json(200);
    line.record(5, 0.0, json!({}));
    let rest = || std::thread::sleep(std::time::Duration::from_secs(5));
    let await_version = |number: u8| {
        eventually(|| {
            other.get(&format!("/v1/models/m/versions/{number}")).text.contains("\"ready\"").then_some(())
        })
    };
    rest();
    other.put("/v1/models/m/learning", &json!({"every": 5})).json(200);
    await_version(2);
    rest();
    line.record(5, 0.0, json!({}));
    await_version(3);
}
