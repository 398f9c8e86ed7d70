//! A refused run leaves a trace, and one that was sent too early can be replaced.

use serde_json::{Value, json};

use crate::support::machine::{Machine, app_with_model, table};
use crate::support::{ADMIN_KEY, TestApp, column, holds_null, list, text, with};

#[test]
fn a_refused_run_is_its_stations_latest_and_in_no_figure() {
    let (app, mut machine) = app_with_model();
    let unit = |serial: &str| json!({"serial": serial, "station": "a", "labels": {"lot": "7"}});
    app.score("spring", &with(&machine.good(30), unit("good")));
    let stream = app.post("/v1/streams", &with(&unit("live"), json!({"model": "spring"}))).json(201);
    let score = "/v1/models/spring/score";
    let requests = [
        (format!("{score}?serial=garbage&station=a"), "no table".to_owned()),
        (format!("{score}?serial=typo&station=a&alfa=1"), table(&[("1", &machine.good(30))])),
        (score.to_owned(), with(&unit("cell"), json!({"states": [["x"]]})).to_string()),
        (score.to_owned(), with(&machine.good(1), unit("short")).to_string()),
        ("/v1/models/other/score".to_owned(), with(&machine.good(30), unit("model")).to_string()),
        (
            format!("{score}-batch"),
            json!({"station": "a", "trajectories": [with(&machine.good(1), json!({"serial": "batch"}))]})
                .to_string(),
        ),
        (format!("/v1/streams/{}/close", text(&stream["id"])), String::new()),
    ];
    for (path, body) in &requests {
        app.post(path, body);
    }
    for unrecorded in [json!({}), with(&unit("trial"), json!({"record": false}))] {
        app.post(score, &with(&machine.good(1), unrecorded)).json(422);
    }

    let all = app.scores("station=a&errors=true");
    assert_eq!(
        column(&all, "serial"),
        json!(["live", "batch", "model", "short", "cell", "typo", "garbage", "good"])
    );
    assert!(
        !holds_null(&all)
            && list(&all)[..7].iter().all(|entry| entry["verdict"] == "error" && entry["passed"] == false)
    );
    assert_eq!((&all[3]["cause"], list(&app.scores("errors=true")).len()), (&json!("too_few_samples"), 8));
    assert_eq!(
        column(&app.scores("errors=true&label=lot:7&model=spring&passed=false"), "serial"),
        json!(["live", "short", "cell"])
    );
    assert_eq!(column(&app.scores(""), "serial"), json!(["good"]));
    assert_eq!(app.get("/v1/models/spring/stats").json(200)["items"][0]["runs"], 1);
    assert_eq!(app.get("/v1/scores.csv?errors=true").text.lines().count(), 9);

    let page = app.get("/v1/scores?errors=true&limit=5").json(200);
    assert_eq!(
        column(&app.scores(&format!("errors=true&cursor={}", text(&page["next"]))), "serial"),
        json!(["typo", "garbage", "good"])
    );
    let path = format!("/v1/scores/{}", text(&all[3]["id"]));
    app.get(&path).assert_problem(404, "score_not_found", text(&all[3]["summary"]));
    assert_eq!([(); 2].map(|()| app.delete(&path).status), [204, 404]);
}

#[test]
fn a_refusal_that_is_repeated_is_recorded_once_and_uses_up_nothing() {
    let (app, mut machine) = app_with_model();
    let unit = json!({"serial": "7", "request_id": "once"});
    (0..3).for_each(|_| {
        drop(app.post("/v1/models/spring/score", &with(&machine.good(1), unit.clone())).json(422))
    });
    app.score("spring", &with(&machine.good(30), unit));
    assert_eq!(column(&app.scores("errors=true"), "verdict"), json!(["nominal", "error"]));
    assert_eq!(app.get("/v1/models/spring/stats").json(200)["items"][0]["first_pass_yield"], 1.0);
}

#[test]
fn a_run_takes_the_place_of_one_that_its_key_sent_too_early() {
    let (mut app, mut machine) = (TestApp::start_locked(), Machine::new());
    app.train("m", &machine.dataset(10, 30), json!({"alpha": 1e-3}));
    let [bench, other] = ["bench", "other"].map(|name| app.new_key(name, "score"));
    app.key.clone_from(&bench);
    let early = app.score("m", &with(&machine.good(20), json!({"serial": "7"})));
    let whole =
        with(&machine.faulty(30), json!({"serial": "7", "replaces": early["id"], "request_id": "whole"}));
    let send = |app: &TestApp, change: Value| app.post("/v1/models/m/score", &with(&whole, change));

    send(&app, json!({"serial": "8"})).assert_problem(422, "invalid_field", "another model or serial");
    app.key = other;
    send(&app, json!({})).assert_problem(403, "forbidden", "another key");
    app.key = bench;
    let [first, repeat] = [(); 2].map(|()| send(&app, json!({})).json(200)["id"].take());
    assert_eq!((column(&app.scores(""), "id"), &repeat), (json!([first]), &first));
    let stats = app.get("/v1/models/m/stats").json(200)["items"][0].take();
    assert_eq!((&stats["runs"], &stats["first_pass_yield"]), (&json!(1), &json!(0.0)));
    send(&app, json!({"request_id": "again"})).assert_problem(404, "score_not_found", text(&early["id"]));

    app.put(&format!("/v1/scores/{}/feedback", text(&first)), &json!({"mark": "bad"})).json(200);
    send(&app, json!({"replaces": first, "request_id": "erase"})).assert_problem(
        409,
        "score_marked",
        "stays",
    );
    app.key = ADMIN_KEY.into();
    let audit = app.get("/v1/audit").json(200);
    let entry = list(&audit["items"]).iter().find(|entry| entry["action"] == "score_replaced").unwrap();
    assert!(
        entry["actor"] == "bench"
            && entry["subject"] == early["id"]
            && text(&entry["detail"]).contains("nominal")
    );
}
