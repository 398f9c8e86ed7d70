//! Figures go by the time of the test, and count first attempts of whole units.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use serde_json::{Value, json};

use crate::gate::watch::watch_once;
use crate::support::machine::{app_trained_with, app_with_model, table};
use crate::support::{column, list, number, text, warns, with};

#[test]
fn capability_counts_each_units_first_whole_attempt() {
    let limit = json!({"name": "peak", "channel": "speed", "measure": "max", "high": 9.0});
    let (app, mut machine) = app_trained_with(json!({"limits": [limit], "alpha": 1e-4}));
    let mut score = |options: Value| app.score("spring", &with(&machine.good(30), options));
    let firsts: Vec<Value> = (0..5).map(|serial| score(json!({"serial": format!("K{serial}")}))).collect();
    let capability =
        |query: &str| app.get(&format!("/v1/models/spring/capability?{query}")).json(200)["items"][0].take();
    let (before, value) = (capability(""), |score: &Value| number(&score["measurements"][0]["value"]));
    assert!((number(&before["mean"]) - firsts.iter().map(value).sum::<f64>() / 5.0).abs() < 1e-12);

    let retest = score(json!({"serial": " K0\u{a0}"}));
    let others =
        [json!({"serial": "K0"}), json!({"partial": true}), json!({"master": "good"})].map(&mut score);
    assert_eq!(capability(""), before);
    app.delete(&format!("/v1/scores/{}", text(&firsts[0]["id"]))).json(204);
    let mean = number(&before["mean"]) + (value(&retest) - value(&firsts[0])) / 5.0;
    assert!((number(&capability("")["mean"]) - mean).abs() < 1e-12);

    let old = score(json!({"tested_at": "2020-01-01T00:00:00Z"}));
    assert_eq!(number(&capability("to=2021-01-01T00:00:00Z")["mean"]), value(&old));

    // The export has each score's measurement, also once its version is gone.
    let failure = app.score("spring", &machine.faulty(30));
    for _ in 0..2 {
        let export = app.get("/v1/scores.csv").text;
        let rows: Vec<std::collections::HashMap<String, String>> =
            csv::Reader::from_reader(export.as_bytes()).deserialize().map(Result::unwrap).collect();
        for score in others.iter().chain([&old, &failure]) {
            let row = rows.iter().find(|row| row["id"] == text(&score["id"])).unwrap();
            assert_eq!(
                (row["measurement.peak"].parse(), row["cause"].is_empty()),
                (Ok(value(score)), score["passed"] == true)
            );
        }
        app.delete("/v1/models/spring");
    }
}

#[test]
fn filters_of_time_go_by_the_test_and_retraining_by_the_record() {
    let (app, mut machine) = app_with_model();
    let times = [
        json!("2020-06-01T14:00:00+02:00"),
        json!(1_591_012_800_001_i64),
        json!(0),
        json!("2999-01-01T00:00:00Z"),
    ];
    let scores =
        times.map(|time| app.score("spring", &with(&machine.faulty(30), json!({"tested_at": time}))));
    assert_eq!(
        [&scores[0]["tested_at"], &scores[1]["tested_at"]],
        ["2020-06-01T12:00:00Z", "2020-06-01T12:00:00.001Z"]
    );
    assert!(
        scores[2..].iter().all(|score| score["tested_at"] == score["created_at"])
            && warns(&scores[3], "tested_in_future")
    );
    let in_seconds = with(&machine.good(30), json!({"tested_at": 1_591_012_800}));
    app.post("/v1/models/spring/score", &in_seconds).assert_problem(422, "invalid_field", "milliseconds");

    for (period, count) in [
        ("to=2020-06-01T12:00:00Z", 1),
        ("from=2020-06-01T12:00:00.001Z&to=2021-01-01T00:00:00Z", 1),
        ("from=2021-01-01T00:00:00Z", 2),
    ] {
        let sum = |route: &str, field: &str| {
            let rows = app.get(&format!("/v1/models/spring/{route}?{period}")).json(200);
            list(&rows["items"]).iter().map(|row| number(&row[field])).sum::<f64>() as usize
        };
        assert_eq!(
            [list(&app.scores(period)).len(), sum("stats", "runs"), sum("pareto", "count")],
            [count; 3],
            "{period}"
        );
    }
    let latest = |cursor: &str| {
        app.get(&format!("/v1/models/spring/stats?latest=true&limit=1&tz=Asia/Tokyo&cursor={cursor}"))
            .json(200)
    };
    assert_eq!(column(&latest(text(&latest("")["next"]))["items"], "time"), json!(["2020-05-31T15:00:00Z"]));
    app.get("/v1/models/spring/stats?tz=Berlin").assert_problem(422, "invalid_field", "Europe/Berlin");

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("7.csv");
    fs::write(&file, table(&[("1", &machine.good(30))])).unwrap();
    File::options()
        .write(true)
        .open(&file)
        .unwrap()
        .set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(1_600_000_000))
        .unwrap();
    let verdict = watch_once(&app, "spring", &file, &["--label", "lot:7", "--position", "left"]);
    assert_eq!(
        [&verdict["tested_at"], &verdict["labels"]["lot"], &verdict["position"]],
        ["2020-09-13T12:26:40Z", "7", "left"]
    );
    let version = app.post("/v1/models/spring/retrain?wait=true", &json!({})).json(201);
    app.get(&format!("/v1/datasets/{}/trajectories/{}", text(&version["dataset"]), text(&verdict["id"])))
        .json(200);
}

#[test]
fn the_end_of_endless_monitoring_is_no_unit() {
    let (app, mut machine) = app_with_model();
    let stream = app
        .post("/v1/streams", &json!({"model": "spring", "serial": "K1", "samples_between_false_alarms": 1e6}))
        .json(201);
    let path = format!("/v1/streams/{}", text(&stream["id"]));
    app.post(&format!("{path}/samples"), &machine.good(60)).json(200);
    let score = app.post(&format!("{path}/close"), "").json(200);
    assert_eq!(app.get("/v1/models/spring/stats").json(200)["items"], json!([]));
    assert_eq!(app.scores("episodes=true")[0]["id"], score["id"]);
    app.get("/v1/units/K1").assert_problem(404, "unit_not_found", "K1");
}
