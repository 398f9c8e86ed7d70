//! No route lets one key change how a locked model judges.

use serde_json::{Value, json};

use crate::access::served_routes;
use crate::support::machine::Machine;
use crate::support::{Reply, TestApp, eventually, text, warns, with};

/// Routes that write, but nothing that a verdict or its mark rests on. A version holds all that it needs of its datasets.
const HARMLESS: [&str; 22] = [
    "POST /v1/columns",
    "POST /v1/datasets",
    "DELETE /v1/datasets/{name}",
    "POST /v1/datasets/{name}/trajectories",
    "DELETE /v1/datasets/{name}/trajectories/{id}",
    "POST /v1/datasets/{name}/try-limits",
    "POST /v1/datasets/{name}/marked-runs",
    "POST /v1/models/{name}/evaluate",
    "POST /v1/models/{name}/plan",
    "POST /v1/models/{name}/versions/{version}/cancel",
    "POST /v1/streams/{id}/samples",
    "PUT /v1/relays/{id}",
    "DELETE /v1/relays/{id}",
    "POST /v1/webhooks",
    "DELETE /v1/webhooks/{name}",
    "PUT /v1/webhooks/{name}/enabled",
    "DELETE /v1/webhooks/{name}/deliveries/{id}",
    "POST /v1/keys",
    "DELETE /v1/keys/{name}",
    "POST /v1/session",
    "DELETE /v1/session",
    "PUT /v1/models/{name}/learning",
];

/// Its body is a relay's own, so `relay::trust` tries it.
const HANDOVER: &str = "POST /v1/relays/{id}/records";

/// The model `m`, whose two versions the admin `kim` has trained, and which she has locked on the first.
pub struct Plant {
    pub app: TestApp,
    pub machine: Machine,
    /// With the roles `read`, `score` and `admin`.
    pub keys: [String; 3],
    /// The key of the bench that has recorded all so far.
    bench: String,
}

impl Plant {
    pub fn unlocked() -> Self {
        let (mut app, mut machine) = (TestApp::start_locked(), Machine::new());
        let keys = [("screen", "read"), ("other-bench", "score"), ("kim", "admin")]
            .map(|(name, role)| app.new_key(name, role));
        let bench = app.new_key("bench", "score");
        let first_key = std::mem::replace(&mut app.key, keys[2].clone());
        app.train("m", &machine.dataset(10, 30), json!({"alpha": 1e-3}));
        app.train_on("m", json!({"alpha": 1e-9, "activate": false})).json(201);
        app.key = first_key;
        Self { app, machine, keys, bench }
    }

    pub fn lock(&self) {
        let model = self.send(&self.keys[2], "PUT /v1/models/m/lock", &json!({"locked": true})).json(200);
        assert_eq!((&model["locked"], &model["locked_by"]), (&json!(true), &json!("kim")));
    }

    pub fn send(&self, key: &str, request: &str, body: &Value) -> Reply {
        let (method, path) = request.split_once(' ').unwrap();
        self.app.send_as(key, method, path, body.to_string().as_bytes())
    }

    fn stream(&mut self, options: Value) -> String {
        let stream =
            self.send(&self.bench, "POST /v1/streams", &with(&json!({"model": "m"}), options)).json(201);
        let (id, run) = (text(&stream["id"]), self.machine.faulty(30));
        self.send(&self.bench, &format!("POST /v1/streams/{id}/samples"), &run).json(200);
        id.to_owned()
    }

    fn marked_score(&mut self) -> String {
        let run = self.machine.good(30);
        let id = text(&self.send(&self.bench, "POST /v1/models/m/score", &run).json(200)["id"]).to_owned();
        self.send(&self.bench, &format!("PUT /v1/scores/{id}/feedback"), &json!({"mark": "good"})).json(200);
        id
    }
}

#[test]
fn every_route_that_can_change_a_verdict_against_every_role() {
    let mut plant = Plant::unlocked();
    let loose_stream = plant.stream(json!({"alpha": 1e-12}));
    plant.lock();
    let (run, stream, score) = (plant.machine.faulty(30), plant.stream(json!({})), plant.marked_score());
    let file = plant.app.get("/v1/models/m/versions/2/export").bytes;

    // Each with what an admin is answered, and all others are refused.
    let mut tries: Vec<(&str, String, Value, u16)> = vec![
        ("POST /v1/streams/{id}/close", loose_stream, json!({}), 403),
        ("PUT /v1/models/{name}/active", String::new(), json!({"version": 2, "note": "mine"}), 403),
        ("PUT /v1/models/{name}/lock", String::new(), json!({"locked": false}), 403),
        ("DELETE /v1/models/{name}", String::new(), json!({}), 403),
        ("DELETE /v1/models/{name}/versions/{version}", String::new(), json!({}), 403),
        ("POST /v1/models", String::new(), json!({"name": "m", "dataset": "m", "alpha": 1e-9}), 201),
        ("POST /v1/models/{name}/retrain", String::new(), json!({"activate": true}), 201),
        ("POST /v1/models/{name}/import", String::new(), Value::Null, 201),
        ("PUT /v1/scores/{id}/feedback", score.clone(), json!({"mark": "bad"}), 200),
        ("DELETE /v1/scores/{id}", score, json!({}), 204),
        ("DELETE /v1/streams/{id}", stream, json!({}), 204),
    ];
    for looser in [
        json!({"alpha": 1e-12}),
        json!({"version": 2}),
        json!({"partial": true}),
        json!({"noise": {"process": 1.0}}),
    ] {
        let bodies = [
            ("POST /v1/models/{name}/score", run.clone()),
            ("POST /v1/models/{name}/score-batch", json!({"trajectories": [run]})),
            ("POST /v1/streams", json!({"model": "m"})),
        ];
        tries.extend(bodies.map(|(route, body)| (route, String::new(), with(&body, looser.clone()), 403)));
    }
    for (route, id, body, for_admin) in &tries {
        let request = route.replace("{name}", "m").replace("{id}", id).replace("{version}", "1");
        let (method, path) = request.split_once(' ').unwrap();
        let waits = path == "/v1/models" || path.ends_with("retrain");
        let path = format!("{path}{}", if waits { "?wait=true" } else { "" });
        let body = if body.is_null() { file.clone() } else { body.to_string().into_bytes() };
        let [read, bench, admin] =
            plant.keys.each_ref().map(|key| plant.app.send_as(key, method, &path, &body));
        assert_eq!(
            [read.status, bench.status, admin.status],
            [403, 403, *for_admin],
            "{route}: {}",
            admin.text
        );
        assert!(admin.status != 201 || warns(&admin.json(201), "not_activated"), "{route}");
        assert!(admin.status != 403 || admin.json(403)["code"] == "model_locked", "{route}");
        let model = plant.app.get("/v1/models/m").json(200);
        assert_eq!((&model["active_version"], &model["locked"]), (&json!(1), &json!(true)), "{route}");
    }
    assert_eq!(plant.app.scores(""), json!([]));

    for route in served_routes(&plant.app).iter().filter(|route| !route.starts_with("GET ")) {
        assert!(
            HARMLESS.contains(&route.as_str())
                || route == HANDOVER
                || tries.iter().any(|tried| tried.0 == route),
            "try {route} on a locked model"
        );
    }
}

#[test]
fn a_bench_may_repeat_the_terms_and_try_others_unrecorded() {
    let mut plant = Plant::unlocked();
    plant.lock();
    let run = plant.machine.faulty(30);
    for options in [
        json!({"alpha": 1e-3, "version": 1, "partial": false}),
        json!({"alpha": 1e-12, "version": 2, "record": false}),
    ] {
        plant.send(&plant.bench, "POST /v1/models/m/score", &with(&run, options)).json(200);
    }
    let own_mark = plant.marked_score();
    plant
        .send(&plant.bench, &format!("PUT /v1/scores/{own_mark}/feedback"), &json!({"mark": "bad"}))
        .json(200);
    let (closed, withdrawn) = (plant.stream(json!({})), plant.stream(json!({})));
    let close = |id: &str| plant.send(&plant.bench, &format!("POST /v1/streams/{id}/close"), &json!({}));
    assert_eq!(close(&closed).json(200)["version"], 1);
    plant.app.put("/v1/models/m/active", &json!({"version": 2, "note": "checked"})).json(200);
    close(&withdrawn).assert_problem(403, "model_locked", "`version`");
    plant.send(&plant.bench, &format!("DELETE /v1/streams/{withdrawn}"), &json!({})).json(204);
}

#[test]
fn no_detour_passes_a_unit_or_removes_its_failure() {
    let mut plant = Plant::unlocked();
    plant.lock();
    let (good, bad) = (plant.machine.good(30), plant.machine.faulty(30));
    let post = |path: &str, body: &Value| plant.send(&plant.bench, &format!("POST /v1/{path}"), body);

    let endless = json!({"model": "m", "samples_between_false_alarms": 1000});
    post("streams", &endless).json(201);
    post("streams", &with(&endless, json!({"serial": "A"}))).assert_problem(403, "model_locked", "`serial`");

    let failure = post("models/m/score?serial=A", &bad).json(200);
    let replacing = format!("models/m/score?serial=A&replaces={}", text(&failure["id"]));
    post(&replacing, &good).assert_problem(403, "model_locked", "stays on record");

    assert_eq!(post("models/m/score?serial=B", &good).json(200)["passed"], true);
    let batch = json!({"alpha": 1e-12, "trajectories": [with(&bad, json!({"serial": "B"}))]});
    post("models/m/score-batch", &batch).assert_problem(403, "model_locked", "`alpha`");
    assert_eq!(plant.app.get("/v1/units/B").json(200)["summary"], "could not be judged by m");
}

#[test]
fn a_schedule_activates_nothing_and_other_replicas_obey_the_lock() {
    let mut plant = Plant::unlocked();
    let replica = plant.app.replica(&["serve"]);
    let loose = with(&plant.machine.good(30), json!({"alpha": 1e-12}));
    plant.lock();
    eventually(|| (replica.post("/v1/models/m/score", &loose).status == 403).then_some(()));

    plant.app.put("/v1/models/m/learning", &json!({"every": 30, "promote": "if_better"})).json(200);
    let runs: Vec<Value> = (0..30).map(|_| plant.machine.good(30)).collect();
    plant.app.post("/v1/models/m/score-batch", &json!({"trajectories": runs})).json(200);
    eventually(|| (plant.app.get("/v1/models/m/versions/3").status == 200).then_some(()));
    let version = plant.app.await_status("/v1/models/m/versions/3", "ready");
    assert!(version["active"] == false && warns(&version, "not_activated"));

    plant.app.put("/v1/models/m/lock", &json!({"locked": false})).json(200);
    plant.app.post("/v1/models/m/score", &loose).json(200);
}
