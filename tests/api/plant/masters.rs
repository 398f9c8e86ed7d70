//! The daily check with a known good and a known bad part.

use std::fs;

use serde_json::{Value, json};

use crate::support::machine::{Machine, table};
use crate::support::receiver::Receiver;
use crate::support::{TestApp, column, list, plumbline};

#[test]
fn each_station_shows_its_checks_and_those_stay_out_of_all_figures() {
    let (receiver, mut machine) = (Receiver::start(200), Machine::new());
    let app = TestApp::start_with(&["serve", "--webhook-hosts", "127.0.0.1"]);
    app.post(
        "/v1/webhooks",
        &json!({"name": "mes", "url": receiver.url, "events": ["score.failed", "master.failed"]}),
    )
    .json(201);
    let limit = json!({"name": "peak", "channel": "speed", "measure": "max", "high": 9.0});
    app.train("m", &machine.dataset(10, 30), json!({"alpha": 1e-3, "limits": [limit]}));
    let check = |station: &str, query: &str, run: Value| {
        app.post(&format!("/v1/models/m/score?serial=M&station={station}&master={query}"), &run)
    };
    for station in ["blind", "broken", "late", "right"] {
        let time = if station == "late" { "&tested_at=2020-01-01T00:00:00Z" } else { "" };
        check(station, &format!("good{time}"), machine.good(30)).json(200);
        check(station, "bad", machine.faulty(30)).json(200);
    }
    check("blind", "bad", machine.good(30)).json(200);
    check("blind", "bad&position=other", machine.faulty(30)).json(200);
    check("broken", "bad", machine.good(1)).json(422);

    assert_eq!(receiver.first("master.failed")["station"], "blind");
    assert_eq!(list(&app.get("/v1/webhooks/mes/deliveries").json(200)["items"]).len(), 1);
    for route in ["stats", "pareto", "drift"] {
        assert_eq!(app.get(&format!("/v1/models/m/{route}")).json(200)["items"], json!([]), "{route}");
    }
    assert_eq!(app.get("/v1/models/m/capability").json(200)["items"][0]["count"], 0);
    assert_eq!(app.get("/v1/models/m/feedback").json(200)["runs"], 0);
    app.post("/v1/models/m/retrain", &json!({})).assert_problem(409, "nothing_new", "no run");
    app.get("/v1/units/M").json(404);
    assert_eq!(list(&app.scores("master=good")).len(), 4);

    app.post("/v1/models/m/score?station=new&serial=M", &machine.good(30)).json(200);
    assert_eq!(app.get("/v1/models/m/stats").json(200)["items"][0]["first_attempts"], 1);
    let stations = &app.get("/v1/models/m/masters").json(200)["items"];
    assert_eq!(column(stations, "station"), json!(["blind", "broken", "new", "late", "right"]));
    assert_eq!(column(stations, "status"), json!(["failed", "failed", "unchecked", "overdue", "ok"]));
    assert_eq!(
        stations[0]["summary"],
        "the good master passed as it should, and the bad master wrongly passed"
    );

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("bad.csv");
    fs::write(&file, table(&[("1", &machine.faulty(30))])).unwrap();
    let exit_code = |arguments: &[&str]| {
        plumbline().args(arguments).args(["--url", &app.base]).output().unwrap().status.code()
    };
    let as_master = |part| exit_code(&["score", "m", file.to_str().unwrap(), "--master", part]);
    assert_eq!(
        [as_master("bad"), as_master("good"), exit_code(&["masters", "m"])],
        [Some(0), Some(1), Some(1)]
    );
}
