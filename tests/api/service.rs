use serde_json::json;

use crate::models::start_slow_training;
use crate::support::machine::{Machine, app_with_chi2_model};
use crate::support::{Reply, TestApp, eventually, with};

#[test]
fn a_restart_changes_no_bit_of_a_score() {
    let (app, mut machine) = app_with_chi2_model();
    app.train("auto", &machine.dataset(8, 30), json!({}));
    let runs = [
        machine.good(20),
        machine.faulty(400),
        with(&machine.good(400), json!({"noise": {"observation": 1e-5}})),
    ];
    let cases = [
        ("spring", &runs[0]),
        ("spring", &runs[1]),
        ("spring", &runs[2]),
        ("auto", &runs[0]),
        ("auto", &runs[1]),
    ];
    let before = cases.map(|(model, run)| app.score(model, run));

    let app = app.restart();
    for ((model, run), before) in cases.into_iter().zip(before) {
        assert_eq!(app.get(&format!("/v1/scores/{}", before["id"].as_str().unwrap())).json(200), before);
        let same_identity =
            json!({"id": before["id"], "created_at": before["created_at"], "tested_at": before["tested_at"]});
        assert_eq!(with(&app.score(model, run), same_identity), before);
    }
}

#[cfg(unix)]
#[test]
fn sigterm_answers_waiting_requests_and_hands_jobs_back() {
    let mut app = TestApp::start();
    let path = start_slow_training(&app);
    let url = format!("{}/v1/models?wait=true", app.base);
    let waiting = std::thread::spawn(move || {
        let body = json!({"name": "slow", "dataset": "slow", "method": "chi2"}).to_string();
        crate::support::send("POST", &url, &[], body.as_bytes()).unwrap().status
    });
    eventually(|| (app.get("/v1/models/slow/versions/2").status == 200).then_some(()));
    assert!(app.terminate().success());
    assert_eq!(waiting.join().unwrap(), 202);

    app.restart().await_status(&path, "training");
}

#[test]
fn overload_gets_a_429_while_health_checks_answer() {
    let (app, mut machine) = (TestApp::start_with(&["serve", "--queue-limit", "1"]), Machine::new());
    app.train("m", &machine.dataset(10, 30), json!({}));
    let run = with(&machine.good(20_000), json!({"steps": false, "record": false})).to_string();
    let refusal = eventually(|| {
        std::thread::scope(|scope| {
            let threads: Vec<_> =
                (0..6).map(|_| scope.spawn(|| app.post("/v1/models/m/score", &run))).collect();
            app.get("/healthz").json(200);
            app.get("/readyz").json(200);
            let replies: Vec<Reply> = threads.into_iter().map(|thread| thread.join().unwrap()).collect();
            assert!(replies.iter().any(|reply| reply.status == 200));
            replies.into_iter().find(|reply| reply.status != 200)
        })
    });
    refusal.assert_problem(429, "overloaded", "try again");
    assert_eq!(refusal.header("retry-after"), "1");
    app.score("m", &run);
}

#[test]
fn a_model_larger_than_the_cache_still_scores() {
    let (app, mut machine) = (TestApp::start_with(&["serve", "--model-cache-mb", "0"]), Machine::new());
    app.train("m", &machine.dataset(10, 30), json!({}));
    let run = machine.good(20);
    assert_eq!(app.score("m", &run)["log10_p"], app.score("m", &run)["log10_p"]);
}

#[test]
fn every_error_is_a_problem_with_a_request_id() {
    let app = TestApp::start_with(&["serve", "--max-body-mb", "1"]);
    app.get("/v2/nothing").assert_problem(404, "route_not_found", "/v2/nothing");
    app.delete("/healthz").assert_problem(405, "method_not_allowed", "DELETE");
    app.get("/v1/models/m/versions/first").assert_problem(400, "invalid_path", "first");
    app.get("/v1/datasets/a%00").assert_problem(400, "invalid_path", "NUL");
    app.get("/v1/scores?from=yesterday").assert_problem(422, "invalid_field", "`from`");
    app.get("/v1/scores?cursor=x").assert_problem(422, "invalid_field", "`cursor`");
    app.post("/v1/datasets", &" ".repeat((1 << 20) + 1)).assert_problem(413, "body_too_large", "1 MB");

    assert_eq!(app.get("/nothing").header("x-request-id").len(), 36);
    assert_eq!(app.send("GET", "/healthz", &[("x-request-id", "mine")], b"").header("x-request-id"), "mine");
}

#[test]
fn the_openapi_file_is_current_and_the_docs_need_no_internet() {
    let app = TestApp::start();
    let is_current =
        app.get("/openapi.yaml").text == include_str!("../../openapi.yaml").replace("\r\n", "\n");
    assert!(is_current, "openapi.yaml is stale; run `cargo run -- openapi > openapi.yaml`");

    let page = app.get("/docs");
    assert_eq!(page.status, 200);
    assert!(page.text.contains("swagger-ui-bundle.js") && !page.text.contains("://"));
    assert_eq!(app.get("/docs/swagger-ui-bundle.js").status, 200);
    assert!(app.get("/docs/swagger-initializer.js").text.contains("../openapi.yaml"));
}
