//! Work is let in by the memory that it needs.

use std::io::{Cursor, Write};

use serde_json::json;

use crate::support::machine::Machine;
use crate::support::{TestApp, eventually, list, text, with};

fn app_with(megabytes: &str) -> (TestApp, Machine) {
    let (app, mut machine) = (TestApp::start_with(&["serve", "--memory-mb", megabytes]), Machine::new());
    app.train("m", &machine.dataset(10, 30), json!({}));
    (app, machine)
}

fn holds_nothing(app: &TestApp) -> Option<()> {
    app.get("/metrics").text.contains("plumbline_reserved_memory_bytes 0\n").then_some(())
}

#[test]
fn what_can_never_fit_is_refused_with_what_to_change() {
    let (app, mut machine) = app_with("32");
    let dense = "position,speed,force\n".to_owned() + &"1,2,3\n".repeat(400_000);
    for path in ["/v1/datasets?name=d", "/v1/models/m/score", "/v1/models/m/score-batch"] {
        app.post(path, &dense).assert_problem(413, "too_large_for_memory", "--memory-mb");
    }
    app.post("/v1/models/m/score", &machine.good(60_000)).assert_problem(
        413,
        "too_large_for_memory",
        "record=false",
    );

    app.post("/v1/datasets?name=long", &machine.dataset(1, 30_000)).json(201);
    (0..10).for_each(|_| {
        drop(app.post("/v1/datasets/long/trajectories", &machine.dataset(1, 30_000)).json(200))
    });
    app.post("/v1/models/m/evaluate", &json!({"good": "long", "bad": "long"})).assert_problem(
        413,
        "too_large_for_memory",
        "MB",
    );
    app.post("/v1/models/m/plan", &json!({"dataset": "long"})).assert_problem(
        413,
        "too_large_for_memory",
        "MB",
    );
    eventually(|| holds_nothing(&app));
}

#[test]
fn a_workbook_of_countless_empty_elements_is_refused_before_it_is_parsed() {
    let app = TestApp::start();
    for (part, element) in [
        ("xl/sharedStrings.xml", "<si/>"),
        ("xl/styles.xml", "<xf/>"),
        ("xl/worksheets/sharedStrings.xml", "<x:si></x:si>"),
        ("xl/worksheets/sheet1.xml", "<c>"),
        ("xl/worksheets/sheet1.xml", "one cell's endless text "),
    ] {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        archive
            .start_file(part, zip::write::SimpleFileOptions::default().compression_level(Some(1)))
            .unwrap();
        archive.write_all(element.repeat(6_000_000).as_bytes()).unwrap();
        let workbook = archive.finish().unwrap().into_inner();
        app.send("POST", "/v1/datasets?name=d", &[], &workbook).assert_problem(
            413,
            "body_too_large",
            "workbook",
        );
    }
    eventually(|| holds_nothing(&app));
}

#[test]
fn a_large_body_keeps_out_another_but_no_short_score() {
    let (app, mut machine) = app_with("64");
    let mut slow = app.connect();
    write!(slow, "POST /v1/datasets HTTP/1.1\r\nHost: localhost\r\nContent-Length: 20000000\r\n\r\nt,a")
        .unwrap();
    let large = with(&machine.good(40_000), json!({"steps": false}));
    let refusal =
        eventually(|| Some(app.post("/v1/models/m/score", &large)).filter(|reply| reply.status != 200));
    refusal.assert_problem(429, "overloaded", "memory");
    app.score("m", &machine.good(20));
    drop(slow);
    eventually(|| holds_nothing(&app));
    app.score("m", &large);
}

#[test]
fn a_long_answer_is_the_same_whether_sent_whole_or_in_pieces() {
    let (app, mut machine) = app_with("1000");
    let (long, short) = (machine.good(12_000), machine.good(50));
    let reply = app.post("/v1/models/m/score", &long);
    assert_eq!(reply.header("transfer-encoding"), "chunked");
    let score = reply.json(200);
    assert!(list(&score["steps"]).iter().enumerate().all(|(place, step)| step["index"] == place));
    assert_eq!(
        (list(&score["steps"]).len(), &app.get(&format!("/v1/scores/{}", text(&score["id"]))).json(200)),
        (11_999, &score)
    );

    let lot = json!({"trajectories": [short, machine.good(1), long]});
    let results = &app.post("/v1/models/m/score-batch", &lot).json(200)["results"];
    assert_eq!(
        [&results[0]["steps"], &results[2]["steps"]],
        [&app.score("m", &short)["steps"], &score["steps"]]
    );
}
