use serde_json::json;

use crate::support::machine::{DT, Machine, table};
use crate::support::{TestApp, column, list, with};

#[test]
fn a_json_upload_reads_back_exactly() {
    let (app, run) = (TestApp::start(), Machine::new().good(5));
    let run = with(&run, json!({"id": "first", "t": [10.0, 10.5, 11.0, 11.5, 12.0]}));
    let reply = app.post("/v1/datasets", &json!({"name": "d", "trajectories": [run]}));

    let dataset = reply.json(201);
    assert_eq!(reply.header("location"), "/v1/datasets/d");
    assert_eq!(dataset, app.get("/v1/datasets/d").json(200));
    assert_eq!((&dataset["channels"], &dataset["inputs"]), (&json!(["x1", "x2"]), &json!(["u1"])));
    assert_eq!((&dataset["dt"], &dataset["warnings"]), (&json!(0.5), &json!([])));
    assert_eq!(dataset["trajectories"], json!([{"id": "first", "samples": 5}]));
    assert_eq!(app.get("/v1/datasets/d/trajectories/first").json(200), run);
}

#[test]
fn time_counts_samples_without_dt_or_t() {
    let app = TestApp::start();
    let body = json!({"name": "d", "channels": [], "inputs": [], "dt": "",
        "trajectories": [{"id": "", "states": [[1], [2], [4]], "inputs": [[]], "t": []}]});
    assert_eq!(app.post("/v1/datasets", &body).json(201)["dt"], 1.0);
    assert_eq!(app.get("/v1/datasets/d/trajectories/run-1").json(200)["t"], json!([0.0, 1.0, 2.0]));
}

#[test]
fn a_table_is_split_by_its_run_column() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let (a, b) = (machine.good(4), machine.good(6));
    let path = "/v1/datasets?name=d&inputs=force&channels=position,speed";
    let dataset = app.post(path, &table(&[("a", &a), ("b", &b)])).json(201);

    assert_eq!(dataset["dt"], DT);
    assert_eq!(dataset["trajectories"], json!([{"id": "a", "samples": 4}, {"id": "b", "samples": 6}]));
    let stored = app.get("/v1/datasets/d/trajectories/b").json(200);
    assert_eq!((&stored["states"], &stored["inputs"]), (&b["states"], &b["inputs"]));
}

#[test]
fn the_query_overrides_what_is_detected() {
    let app = TestApp::start();
    let body = "unit,seconds,T,t\nA,0,20,1\nA,2,21,3\nB,0,22,5\nB,2,23,7\n";
    let dataset = app.post("/v1/datasets?name=d&run=unit&time=seconds", body).json(201);
    assert_eq!((&dataset["channels"], &dataset["dt"]), (&json!(["T", "t"]), &json!(2.0)));
    assert_eq!(column(&dataset["trajectories"], "id"), json!(["A", "B"]));
}

#[test]
fn concurrent_appends_all_land_with_ids_of_their_own() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    app.post("/v1/datasets?name=d", &machine.dataset(2, 5)).json(201);
    let more = json!({"trajectories": [machine.good(7)]});
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| app.post("/v1/datasets/d/trajectories", &more).json(200));
        }
    });

    let csv = table(&[("extra", &machine.good(3))]);
    let dataset = app.post("/v1/datasets/d/trajectories", &csv).json(200);
    assert_eq!((list(&dataset["trajectories"]).len(), &dataset["samples"]), (11, &json!(69)));
    assert_eq!(app.get("/v1/datasets/d/trajectories/run-10").json(200)["id"], "run-10");

    app.post("/v1/datasets/d/trajectories", &csv).assert_problem(422, "duplicate_run_id", "extra");
    let partly_bad = json!({"trajectories": [machine.good(5), {"states": [[1], [2]]}]});
    app.post("/v1/datasets/d/trajectories", &partly_bad).assert_problem(422, "wrong_channel_count", "run-13");
    assert_eq!(app.get("/v1/datasets/d").json(200), dataset);
}

#[test]
fn datasets_are_listed_in_pages_and_deleted() {
    let (app, dataset) = (TestApp::start(), Machine::new().dataset(1, 5));
    for name in ["c", "a", "B"] {
        app.post(&format!("/v1/datasets?name={name}"), &dataset).json(201);
    }
    app.post("/v1/datasets?name=a", &dataset).assert_problem(409, "dataset_exists", "`a`");

    let first = app.get("/v1/datasets?limit=2").json(200);
    assert_eq!(column(&first["items"], "name"), json!(["B", "a"]));
    let second =
        app.get(&format!("/v1/datasets?limit=2&cursor={}", first["next"].as_str().unwrap())).json(200);
    assert_eq!((column(&second["items"], "name"), &second["next"]), (json!(["c"]), &json!("")));

    app.delete("/v1/datasets/a").json(204);
    app.get("/v1/datasets/a").assert_problem(404, "dataset_not_found", "`a`");
    app.post("/v1/datasets?name=a", &dataset).json(201);
}
