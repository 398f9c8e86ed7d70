//! Several processes on one database.

use std::sync::Arc;

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::models::start_slow_training;
use crate::support::machine::Machine;
use crate::support::{Database, TestApp, column, eventually, list, number, text};

const TRAINER: [&str; 3] = ["serve", "--role", "train"];

fn server() -> TestApp {
    TestApp::start_with(&["serve", "--role", "serve"])
}

/// Queues a job of about a second, which waits for a trainer.
fn queue(app: &TestApp) -> String {
    let mut machine = Machine::new();
    let states: Vec<Vec<f64>> = (0..400).map(|_| (0..6).map(|_| machine.normal()).collect()).collect();
    app.post("/v1/datasets?name=m", &json!({"states": states}));
    app.post("/v1/models", &json!({"name": "m", "dataset": "m", "method": "chi2"}))
        .header("location")
        .to_owned()
}

/// A trainer that is frozen in the middle of the job at the returned path.
fn frozen_at_work(app: &TestApp) -> (TestApp, String) {
    eventually(|| {
        let (path, trainer) = (queue(app), app.replica(&TRAINER));
        eventually(|| (app.get(&path).json(200)["status"] != "queued").then_some(()));
        trainer.signal(Signal::STOP);
        (app.get(&path).json(200)["status"] == "training").then_some((trainer, path))
    })
}

#[test]
fn a_killed_workers_job_is_finished_by_another() {
    let app = server();
    let (doomed, path) = frozen_at_work(&app);
    drop(doomed);
    let heir = app.replica(&TRAINER);
    app.await_status(&path, "ready");
    heir.get("/readyz").json(200);
    heir.get("/v1/models").assert_problem(503, "training_only", "only trains");
}

#[test]
#[ignore = "needs Postgres"]
fn a_worker_that_lost_its_lease_cannot_publish() {
    let app = server();
    let (mut sleeper, path) = frozen_at_work(&app);
    let _heir = app.replica(&TRAINER);
    let published = app.await_status(&path, "ready");
    sleeper.signal(Signal::CONT);
    assert!(sleeper.terminate().success());

    assert_eq!(app.get(&path).json(200), published);
    let is_this = |entry: &&Value| {
        entry["action"] == "training_finished"
            && entry["detail"] == format!("version {}", published["version"])
    };
    assert_eq!(list(&app.get("/v1/audit").json(200)["items"]).iter().filter(is_this).count(), 1);
}

#[test]
fn a_job_that_kills_workers_or_panics_fails_alone() {
    let app = server();
    let [killer, panicker, sound] = [(); 3].map(|()| queue(&app));
    app.database.execute("UPDATE jobs SET attempts = 3 WHERE version_id = 1");
    // No request can make training panic, but a recipe with a channel more than its runs does.
    let recipe = r#"replace(CAST(recipe AS text), '"x1"', '"x0", "x1"')"#;
    let cast = if app.database.url().is_empty() { "" } else { "::jsonb" };
    app.database.execute(&format!("UPDATE versions SET recipe = {recipe}{cast} WHERE version = 2"));

    let _trainer = app.replica(&TRAINER);
    assert!(text(&app.await_status(&killer, "failed")["error"]).contains("cut off 3 times"));
    assert!(text(&app.await_status(&panicker, "failed")["error"]).contains("panicked"));
    app.await_status(&sound, "ready");
}

#[test]
fn concurrent_starts_migrate_safely_and_fifty_requests_get_fifty_versions() {
    let database = Arc::new(Database::new());
    let start = || TestApp::launch(vec!["serve".into()], database.clone());
    let apps =
        std::thread::scope(|scope| [(); 4].map(|()| scope.spawn(start)).map(|thread| thread.join().unwrap()));
    apps[0].post("/v1/datasets?name=m", &Machine::new().dataset(3, 10)).json(201);
    let request = json!({"name": "m", "dataset": "m", "method": "chi2", "hyperparameters": {"signal_std": 1, "length_scale": 2}});
    let train =
        |place: usize| number(&apps[place % 4].post("/v1/models", &request).json(202)["version"]) as usize;
    let mut versions: Vec<usize> = std::thread::scope(|scope| {
        let threads: Vec<_> = (0..50).map(|place| scope.spawn(move || train(place))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    versions.sort_unstable();
    assert_eq!(versions, (1..=50).collect::<Vec<_>>());
    eventually(|| {
        (column(&apps[1].get("/v1/models/m").json(200)["versions"], "status") == json!(vec!["ready"; 50]))
            .then_some(())
    });
}

#[test]
fn changes_reach_every_replica() {
    let (app, mut machine) = (TestApp::start_locked(), Machine::new());
    let mut other = app.replica(&["serve", "--role", "serve"]);
    let path = start_slow_training(&app);
    other.post(&format!("{path}/cancel"), "").json(200);
    app.await_status(&path, "cancelled");

    app.train("m", &machine.dataset(10, 30), json!({}));
    app.post("/v1/models?wait=true", &json!({"name": "m", "dataset": "m"})).json(201);
    other.key =
        text(&app.post("/v1/keys", &json!({"name": "bench", "role": "score"})).json(201)["key"]).into();
    let run = machine.good(10);
    let comes = |status: u16, version: Value| {
        eventually(|| {
            Some(other.post("/v1/models/m/score", &run))
                .filter(|reply| reply.status == status && reply.json(status)["version"] == version)
        });
    };
    comes(200, json!(2));
    app.put("/v1/models/m/active", &json!({"version": 1})).json(200);
    comes(200, json!(1));
    app.delete("/v1/models/m").json(204);
    comes(404, Value::Null);
    app.delete("/v1/keys/bench").json(204);
    comes(401, Value::Null);
}
