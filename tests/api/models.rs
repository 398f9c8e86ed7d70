use serde_json::{Value, json};

use crate::support::machine::{Machine, NOISE_STD, app_with_model};
use crate::support::{TestApp, column, eventually, list, number, with};

fn request(name: &str) -> Value {
    json!({"name": name, "dataset": name})
}

/// Queues a job of many seconds, and returns its version's path once it is being trained.
pub fn start_slow_training(app: &TestApp) -> String {
    let mut machine = Machine::new();
    let states: Vec<Vec<f64>> = (0..1500).map(|_| (0..6).map(|_| machine.normal()).collect()).collect();
    app.post("/v1/datasets?name=slow", &json!({"states": states})).json(201);
    let reply = app.post("/v1/models?wait=0.01", &request("slow"));
    reply.json(202);
    app.await_status(reply.header("location"), "training");
    reply.header("location").to_owned()
}

#[test]
fn training_runs_in_the_background_and_outlives_its_dataset() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    app.post("/v1/datasets?name=m", &machine.dataset(10, 30)).json(201);
    let reply = app.post("/v1/models", &request("m"));
    assert_eq!(
        (&reply.json(202)["version"], reply.header("location")),
        (&json!(1), "/v1/models/m/versions/1")
    );
    app.delete("/v1/datasets/m").json(204);

    let version = app.await_status("/v1/models/m/versions/1", "ready");
    assert_eq!((&version["progress"], &version["active"]), (&json!(1.0), &json!(true)));
    for variance in list(&version["noise"]["process"]) {
        assert!((number(variance).sqrt() / NOISE_STD - 1.0).abs() < 0.2, "{version}");
    }
    assert_eq!(app.score("m", &machine.faulty(30))["passed"], false);
}

#[test]
fn activation_chooses_the_version_that_scores() {
    let (app, mut machine) = app_with_model();
    let run = machine.good(10);
    let scoring_version = || app.score("spring", &run)["version"].clone();
    app.post("/v1/models?wait=true", &with(&request("spring"), json!({"activate": false}))).json(201);
    assert_eq!(scoring_version(), 1);
    assert_eq!(app.score("spring", &with(&run, json!({"version": 2})))["version"], 2);

    assert_eq!(app.put("/v1/models/spring/active", &json!({"version": 2})).json(200)["active_version"], 2);
    assert_eq!(scoring_version(), 2);
    app.post("/v1/models?wait=true", &request("spring")).json(201);
    assert_eq!(scoring_version(), 3);
    app.put("/v1/models/spring/active", &json!({"version": 9})).assert_problem(404, "version_not_found", "9");

    app.delete("/v1/models/spring/versions/3").json(204);
    app.post("/v1/models/spring/score", &run).assert_problem(409, "model_not_ready", "activate");
    assert_eq!(column(&app.get("/v1/models/spring/versions").json(200)["items"], "version"), json!([1, 2]));
}

#[test]
fn version_numbers_are_never_reused_and_scores_outlive_their_model() {
    let (app, mut machine) = app_with_model();
    let score = app.score("spring", &machine.good(10));
    app.delete("/v1/models/spring").json(204);

    assert_eq!(app.get("/v1/models").json(200)["items"], json!([]));
    app.post("/v1/models/spring/score", &machine.good(10)).assert_problem(404, "model_not_found", "spring");
    assert_eq!(app.get(&format!("/v1/scores/{}", score["id"].as_str().unwrap())).json(200), score);
    assert_eq!(app.post("/v1/models?wait=true", &request("spring")).json(201)["version"], 2);
}

#[test]
fn concurrent_requests_get_distinct_versions() {
    let (app, _) = app_with_model();
    let mut versions: Vec<u64> = std::thread::scope(|scope| {
        let queue = || app.post("/v1/models", &request("spring")).json(202)["version"].as_u64().unwrap();
        let threads: Vec<_> = (0..50).map(|_| scope.spawn(queue)).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    versions.sort_unstable();
    assert_eq!(versions, (2..=51).collect::<Vec<_>>());
}

#[test]
fn training_reports_progress_and_can_be_cancelled() {
    let (app, _) = app_with_model();
    let path = start_slow_training(&app);
    eventually(|| Some(number(&app.get(&path).json(200)["progress"])).filter(|&progress| progress > 0.0));
    let run = json!({"states": vec![[0.0; 6]; 3]});
    app.post("/v1/models/slow/score", &run).assert_problem(409, "model_not_ready", "not ready yet");
    app.put("/v1/models/slow/active", &json!({"version": 1})).assert_problem(
        409,
        "model_not_ready",
        "not ready",
    );

    assert_eq!(app.post(&format!("{path}/cancel"), "").json(200)["status"], "cancelled");
    app.post("/v1/models/slow/score", &run).assert_problem(409, "model_not_ready", "cancelled");
    app.post("/v1/models/spring/versions/1/cancel", "").assert_problem(409, "training_ended", "ended");
    assert_eq!(app.get("/v1/models/spring/versions/1").json(200)["status"], "ready");
}

#[test]
fn a_failed_version_says_why_and_leaves_the_active_one() {
    let (app, mut machine) = app_with_model();
    app.post("/v1/datasets?name=still", &json!({"states": vec![[1.0, 2.0]; 200]})).json(201);
    let reply = app.post("/v1/models?wait=true", &with(&request("spring"), json!({"dataset": "still"})));
    reply.assert_problem(422, "nothing_moves", "upload runs in which the machine moves");

    let version = app.get("/v1/models/spring/versions/2").json(200);
    assert_eq!((&version["status"], &version["error"]), (&json!("failed"), &reply.json(422)["detail"]));
    assert_eq!(app.score("spring", &machine.good(10))["version"], 1);
}
