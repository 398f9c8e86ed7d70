//! Yield, drift, feedback and the export.

use serde_json::{Value, json};

use crate::support::machine::{app_trained_with, app_with_model};
use crate::support::{column, list, number, text, with};

#[test]
fn stats_count_each_serials_first_attempt() {
    let (app, mut machine) = app_trained_with(json!({"alpha": 1e-3}));
    for (serial, station, is_good) in [
        ("1", "A", false),
        ("1", "A", true),
        ("2", "A", true),
        ("1", "B", true),
        ("3", "B", true),
        ("", "B", false),
    ] {
        let run = if is_good { machine.good(40) } else { machine.faulty(40) };
        assert_eq!(
            app.score("spring", &with(&run, json!({"serial": serial, "station": station})))["passed"],
            is_good
        );
    }
    app.delete("/v1/models/spring").json(204);
    let rows = &app.get("/v1/models/spring/stats?bucket=10000w").json(200)["items"];
    let fields =
        ["station", "runs", "failed", "first_attempts", "first_pass_yield"].map(|field| column(rows, field));
    assert_eq!(fields, [json!(["A", "B"]), json!([3, 3]), json!([1, 1]), json!([2, 2]), json!([0.5, 0.5])]);
    assert!(number(&rows[0]["log10_p_min"]) < -3.0 && number(&rows[0]["log10_p_median"]) > -3.0);

    assert_eq!(list(&app.get("/v1/models/spring/stats?station=B&bucket=10000w").json(200)["items"]).len(), 1);
    assert_eq!(app.get("/v1/models/spring/stats?to=1000").json(200)["items"], json!([]));
    app.get("/v1/models/spring/stats?bucket=often").assert_problem(422, "invalid_field", "`bucket`");
    app.get("/v1/models/none/stats").json(404);

    let attempts = app.get("/v1/scores?serial=1").json(200);
    app.delete(&format!("/v1/scores/{}", text(&attempts["items"][2]["id"]))).json(204);
    let rows = &app.get("/v1/models/spring/stats?station=A&bucket=10000w").json(200)["items"];
    assert_eq!([&rows[0]["first_attempts"], &rows[0]["first_passes"]], [2, 2]);
}

#[test]
fn a_serial_has_one_first_attempt_however_many_arrive_at_once() {
    let (app, mut machine) = app_with_model();
    let unit = |number: usize| with(&machine.good(3), json!({"serial": format!("unit-{}", number % 7)}));
    // More than the store reads at once.
    let batch = json!({"trajectories": (0..20_500).map(unit).collect::<Vec<_>>(), "steps": false});
    app.post("/v1/models/spring/score-batch", &batch).json(200);
    for latest in [false, true] {
        let rows =
            &app.get(&format!("/v1/models/spring/stats?bucket=10000w&latest={latest}")).json(200)["items"];
        assert_eq!([&rows[0]["runs"], &rows[0]["first_attempts"]], [20_500, 7]);
    }
}

#[test]
fn a_drifting_station_and_a_wearing_unit_are_flagged_while_their_runs_pass() {
    let (app, mut machine) = app_with_model();
    let mut record = |station: &str, serial: &str, count: usize, stiffness: f64| {
        let runs: Vec<Value> = (0..count).map(|_| machine.run(30, |_| stiffness)).collect();
        let body = json!({"trajectories": runs, "station": station, "serial": serial, "steps": false, "alpha": 1e-30});
        assert!(
            list(&app.post("/v1/models/spring/score-batch", &body).json(200)["results"])
                .iter()
                .all(|score| score["passed"] == true)
        );
    };
    record("A", "steady", 100, 1.0);
    record("B", "worn", 100, 1.0);
    record("B", "worn", 25, 1.15);

    for (by, names) in [("station", ["B", "A"]), ("serial", ["worn", "steady"])] {
        let charts = &app.get(&format!("/v1/models/spring/drift?by={by}&run_length=1e7")).json(200)["items"];
        assert_eq!((column(charts, by), column(charts, "drifting")), (json!(names), json!([true, false])));
    }
    let points =
        &app.get("/v1/models/spring/control-chart?station=B&limit=25&run_length=1e7").json(200)["items"];
    assert!(list(points).len() == 25 && list(points).iter().any(|point| point["alarm"] == true));
}

#[test]
fn marks_give_the_confirmed_rate_and_the_next_datasets() {
    let (app, mut machine) = app_with_model();
    let runs =
        [machine.good(30), machine.faulty(30), machine.faulty(30), machine.faulty(30), machine.good(30)];
    let ids = runs.each_ref().map(|run| text(&app.score("spring", run)["id"]).to_owned());
    let mark = |score: usize, body: Value| app.put(&format!("/v1/scores/{}/feedback", ids[score]), &body);
    mark(0, json!({"mark": "bad"})).json(200);
    mark(0, json!({"mark": ""})).json(200);
    mark(1, json!({"mark": "good", "note": "measured by hand"})).json(200);
    mark(2, json!({"mark": "bad", "fault": "stiff"})).json(200);
    mark(2, json!({"mark": "good", "fault": "stiff"})).assert_problem(422, "invalid_field", "`fault`");

    let summary = app.get("/v1/models/spring/feedback").json(200);
    let figures = ["alpha", "confirmed_false_alarm_rate", "unmarked_failures", "confirmed_misses"]
        .map(|field| number(&summary[field]));
    assert_eq!(figures, [1e-4, 0.25, 1.0, 0.0]);
    assert_eq!(column(&app.get("/v1/scores?mark=bad").json(200)["items"], "fault"), json!(["stiff"]));

    for _ in 0..2 {
        assert_eq!(
            app.post("/v1/datasets/spring/marked-runs", &json!({"model": "spring", "mark": "good"}))
                .json(200)["runs"],
            11
        );
    }
    let stiff = app
        .post("/v1/datasets/stiff/marked-runs", &json!({"model": "spring", "mark": "bad", "fault": "stiff"}))
        .json(200);
    assert_eq!((&stiff["channels"], &stiff["dt"]), (&json!(["position", "speed"]), &json!(0.2)));
    assert_eq!(
        app.get(&format!("/v1/datasets/stiff/trajectories/{}", ids[2])).json(200)["states"],
        runs[2]["states"]
    );
}

#[test]
fn users_text_stays_text_in_the_export() {
    let (app, mut machine) = app_with_model();
    let serials = ["=1+1", "@SUM(A1)", "007", "a;=b", "say \"hi\", ä", "<script>"];
    let runs: Vec<Value> =
        (0..450).map(|place| with(&machine.good(3), json!({"serial": serials[place % 6]}))).collect();
    app.post("/v1/models/spring/score-batch", &json!({"trajectories": runs, "steps": false})).json(200);
    let export = app.get("/v1/scores.csv?model=spring").text;
    let mut reader = csv::Reader::from_reader(export.as_bytes());
    assert_eq!(&reader.headers().unwrap()[9], "serial");
    let mut cells: Vec<String> = reader.records().map(|row| row.unwrap()[9].to_owned()).collect();
    assert_eq!(cells.len(), 450);
    cells.sort();
    cells.dedup();
    assert_eq!(cells, ["'007", "'=1+1", "'@SUM(A1)", "<script>", "a;'=b", "say \"hi\", ä"]);
}

#[test]
fn stats_may_be_paged_from_the_latest_bucket_back() {
    let (app, mut machine) = crate::support::machine::app_with_model();
    for station in ["a", "b", "c"] {
        app.post(&format!("/v1/models/spring/score?station={station}"), &machine.good(20)).json(200);
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    let page = |cursor: &str| {
        app.get(&format!("/v1/models/spring/stats?bucket=1s&latest=true&limit=2&cursor={cursor}")).json(200)
    };
    let first = page("");
    let second = page(first["next"].as_str().unwrap());
    assert_eq!(
        [column(&first["items"], "station"), column(&second["items"], "station")],
        [json!(["b", "c"]), json!(["a"])]
    );
}
