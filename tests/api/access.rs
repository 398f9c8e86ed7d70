use serde_json::json;

use crate::support::{ADMIN_KEY, Reply, TestApp, column, eventually, printed, send};

const ROLES: [&str; 4] = ["nobody", "read", "score", "admin"];

/// The least role that each route takes.
const ROUTES: &str = "
    nobody  GET /healthz, GET /readyz, GET /v1/session, POST /v1/session, DELETE /v1/session
    read    GET /metrics, GET /v1/datasets, GET /v1/datasets/{name}, GET /v1/datasets/{name}/trajectories/{id}
    read    GET /v1/models, GET /v1/models/{name}, GET /v1/models/{name}/versions
    read    GET /v1/models/{name}/versions/{version}, POST /v1/models/{name}/evaluate
    read    GET /v1/scores, GET /v1/scores/{id}, GET /v1/scores/{id}/plot.svg, GET /v1/datasets/{name}/plot.svg
    score   POST /v1/models/{name}/score, POST /v1/models/{name}/score-batch
    read    GET /v1/scores.csv, GET /v1/scores/{id}/feedback, POST /v1/models/{name}/plan
    read    GET /v1/models/{name}/stats, GET /v1/models/{name}/drift, GET /v1/models/{name}/control-chart
    read    GET /v1/models/{name}/feedback, GET /v1/streams, GET /v1/streams/{id}, GET /v1/streams/{id}/events
    score   POST /v1/streams, DELETE /v1/streams/{id}, POST /v1/streams/{id}/samples
    score   POST /v1/streams/{id}/close, PUT /v1/scores/{id}/feedback
    read    GET /v1/models/{name}/learning, GET /v1/models/{name}/versions/{version}/comparison
    read    GET /v1/models/{name}/versions/{version}/sensitivity.svg
    admin   PUT /v1/models/{name}/learning, POST /v1/models/{name}/retrain
    admin   POST /v1/datasets/{name}/marked-runs, DELETE /v1/datasets/{name}/trajectories/{id}
    admin   POST /v1/datasets, DELETE /v1/datasets/{name}, POST /v1/datasets/{name}/trajectories
    admin   POST /v1/models, DELETE /v1/models/{name}, PUT /v1/models/{name}/active, POST /v1/models/{name}/import
    admin   DELETE /v1/models/{name}/versions/{version}, POST /v1/models/{name}/versions/{version}/cancel
    admin   GET /v1/models/{name}/versions/{version}/export, DELETE /v1/scores/{id}
    read    GET /v1/streams/{id}/alarms, POST /v1/datasets/{name}/try-limits
    read    GET /v1/models/{name}/capability, GET /v1/models/{name}/pareto
    read    GET /v1/units/{serial}, GET /v1/units/{serial}/report.html, GET /v1/models/{name}/masters
    read    GET /v1/models/{name}/versions/{version}/report.html, GET /v1/scores/{id}/run, GET /v1/runs.parquet
    admin   PUT /v1/models/{name}/lock, DELETE /v1/relays/{id}
    read    GET /v1/relays, GET /v1/score-count, GET /v1/scores/{id}/plot.json, GET /v1/datasets/{name}/plot.json
    read    GET /v1/datasets/{name}/quality, GET /v1/models/{name}/versions/{version}/sensitivity.json
    admin   POST /v1/columns
    score   PUT /v1/relays/{id}, GET /v1/relays/{id}/models/{name}/{version}, POST /v1/relays/{id}/records
    admin   GET /v1/webhooks, POST /v1/webhooks, GET /v1/webhooks/{name}, DELETE /v1/webhooks/{name}
    admin   PUT /v1/webhooks/{name}/enabled, GET /v1/webhooks/{name}/deliveries, DELETE /v1/webhooks/{name}/deliveries/{id}
    admin   GET /v1/keys, POST /v1/keys, DELETE /v1/keys/{name}, GET /v1/audit";

/// Such as `GET /v1/models`, sorted.
pub fn served_routes(app: &TestApp) -> Vec<String> {
    let (document, mut path, mut served) =
        (with_header(app, "GET", "/openapi.yaml", &[]).text, "", Vec::new());
    for line in document
        .lines()
        .skip_while(|line| *line != "paths:")
        .skip(1)
        .take_while(|line| line.starts_with(' ') || line.is_empty())
    {
        match (line.len() - line.trim_start().len(), line.trim().strip_suffix(':')) {
            (2, Some(key)) => path = key,
            (4, Some(method)) => served.push(format!("{} {path}", method.to_uppercase())),
            _ => {}
        }
    }
    served.sort();
    served
}

fn with_header(app: &TestApp, method: &str, path: &str, headers: &[(&str, &str)]) -> Reply {
    send(method, &format!("{}{path}", app.base), headers, b"{}").unwrap()
}

fn with_key(app: &TestApp, method: &str, path: &str, key: &str) -> Reply {
    with_header(app, method, path, &[("authorization", &format!("Bearer {key}"))])
}

#[test]
fn every_route_against_every_role() {
    let app = TestApp::start_locked();
    let keys = ROLES.map(|role| if role == "nobody" { "wrong".into() } else { app.new_key(role, role) });
    let mut listed = Vec::new();
    for (least, routes) in ROUTES.trim().lines().map(|line| line.trim().split_once(' ').unwrap()) {
        for route in routes.trim().split(", ") {
            let (method, pattern) = route.split_once(' ').unwrap();
            let path = pattern
                .replace("{name}", "x")
                .replace("{id}", "x")
                .replace("{serial}", "x")
                .replace("{version}", "1");
            for (rank, key) in keys.iter().enumerate() {
                let status = with_key(&app, method, &path, key).status;
                match ROLES.iter().position(|role| *role == least).unwrap() {
                    least if rank >= least => assert!(
                        ![401, 403, 405].contains(&status) && status < 500,
                        "{route} as {}: {status}",
                        ROLES[rank]
                    ),
                    _ => assert_eq!(status, if rank == 0 { 401 } else { 403 }, "{route} as {}", ROLES[rank]),
                }
            }
            listed.push(route.to_owned());
        }
    }

    listed.sort();
    assert_eq!(listed, served_routes(&app), "every route needs an entry in ROUTES");
    assert_eq!(with_header(&app, "GET", "/docs/", &[]).status, 200);
}

#[test]
fn the_first_key_locks_the_service_for_good() {
    let mut app = TestApp::start();
    let key = printed(app.command().args(["keys", "create", "boss", "--role", "admin"])).trim().to_owned();
    let refusal = eventually(|| Some(app.get("/v1/models")).filter(|reply| reply.status != 200));
    refusal.assert_problem(401, "unauthorized", "Bearer");
    assert_eq!(refusal.header("www-authenticate"), "Bearer");

    app.key.clone_from(&key);
    app.post("/v1/keys", &json!({"name": "boss", "role": "read"})).assert_problem(409, "key_exists", "boss");
    let shown =
        [app.get("/v1/keys").text, app.get("/v1/audit").text, printed(app.command().args(["keys", "list"]))];
    assert!(shown.iter().all(|shown| shown.contains("boss") && !shown.contains(&key)));
    for file in std::fs::read_dir(app.database.folder.path()).unwrap() {
        assert!(!String::from_utf8_lossy(&std::fs::read(file.unwrap().path()).unwrap()).contains(&key));
    }

    printed(app.command().args(["keys", "revoke", "boss"]));
    eventually(|| (app.get("/v1/models").status == 401).then_some(()));
    let app = app.restart();
    assert_eq!(
        (app.get("/v1/models").status, with_header(&app, "GET", "/v1/models", &[]).status),
        (401, 401)
    );
}

#[test]
fn a_new_first_key_replaces_the_old_one_which_never_comes_back() {
    let app = TestApp::start_locked();
    let start_with = |key: &str| {
        let mut command = app.command();
        command.env("PLUMBLINE_ADMIN_KEY", key);
        TestApp::spawn(command, vec!["serve".into()], app.database.clone())
    };
    drop(start_with("the-second-key-of-the-tests"));
    let late = start_with(ADMIN_KEY);
    assert_eq!(with_key(&late, "GET", "/v1/keys", ADMIN_KEY).status, 401);
    let keys = with_key(&late, "GET", "/v1/keys", "the-second-key-of-the-tests").json(200);
    assert_eq!(column(&keys["items"], "revoked"), json!([true, false]));
}

#[test]
fn without_keys_only_this_machine_and_its_own_pages_are_served() {
    let app = TestApp::start_with(&[
        "serve",
        "--cors-origins",
        "https://board.example",
        "--allowed-hosts",
        "bench.example",
    ]);
    let models = |name, value| with_header(&app, "GET", "/v1/models", &[(name, value)]);
    for host in ["other.example", "localhost.other.example:80", "192.0.2.1"] {
        models("host", host).assert_problem(403, "foreign_host", "--allowed-hosts");
    }
    for origin in ["https://other.example", "null", "http://127.0.0.1:1"] {
        models("origin", origin).assert_problem(403, "foreign_origin", "--cors-origins");
    }
    for (name, value) in
        [("host", "localhost:8080"), ("host", "[::1]:80"), ("host", "bench.example"), ("origin", &app.base)]
    {
        models(name, value).json(200);
    }
    assert_eq!(
        models("origin", "https://board.example").header("access-control-allow-origin"),
        "https://board.example"
    );

    // The refusal comes before any socket is bound.
    let exposed = app.command().args(["serve", "--listen", "0.0.0.0:0"]).output().unwrap();
    assert!(!exposed.status.success() && String::from_utf8_lossy(&exposed.stderr).contains("--no-auth"));
    let open = app.replica(&["serve", "--no-auth"]);
    let statuses = ["192.0.2.1:8080", "plumbline", "other.example"]
        .map(|host| with_header(&open, "GET", "/v1/models", &[("host", host)]).status);
    assert_eq!(statuses, [200, 200, 403]);
}

#[test]
fn a_session_has_its_keys_role_and_ends_with_it() {
    let app = TestApp::start_locked();
    let key = app.new_key("screen", "read");
    app.post("/v1/session", &json!({"key": "wrong"})).assert_problem(401, "unauthorized", "wrong");
    let sign_in = || {
        let reply = app.post("/v1/session", &json!({"key": key}));
        let (cookie, attributes) = reply.header("set-cookie").split_once(';').unwrap();
        assert!(attributes.contains("HttpOnly; SameSite=Strict") && !cookie.contains(&key));
        cookie.to_owned()
    };
    let (first, second) = (sign_in(), sign_in());
    let status = |method, path, cookie: &str| with_header(&app, method, path, &[("cookie", cookie)]).status;
    assert_eq!([status("GET", "/v1/models", &first), status("POST", "/v1/models", &first)], [200, 403]);
    assert_eq!(
        with_header(&app, "GET", "/v1/models", &[("cookie", &first), ("origin", "http://127.0.0.1:1")])
            .status,
        401
    );

    assert_eq!(status("DELETE", "/v1/session", &first), 204);
    assert_eq!([status("GET", "/v1/models", &first), status("GET", "/v1/models", &second)], [401, 200]);
    app.delete("/v1/keys/screen").json(204);
    assert_eq!(status("GET", "/v1/models", &second), 401);
}
