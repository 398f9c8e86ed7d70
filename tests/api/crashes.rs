//! Nothing acknowledged is lost, whatever dies.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::support::cluster::{Cluster, lasting_port};
use crate::support::machine::Machine;
use crate::support::{Database, TestApp, eventually, list, send, text, with};

const BENCHES: usize = 6;

pub fn app_on(database: Database) -> (TestApp, Value) {
    let arguments = ["serve", "--listen", &format!("127.0.0.1:{}", lasting_port())].map(String::from);
    let (app, mut machine) = (TestApp::launch(arguments.into(), Arc::new(database)), Machine::new());
    app.train("m", &machine.dataset(10, 30), json!({}));
    (app, machine.good(20))
}

/// Benches score without pause, and repeat each request until it is answered, while `crash` strikes.
pub fn nothing_is_lost_or_doubled(
    database: Database,
    crashes: usize,
    mut crash: impl FnMut(TestApp) -> TestApp,
) {
    let (mut app, run) = app_on(database);
    let (url, is_over) = (format!("{}/v1/models/m/score", app.base), AtomicBool::new(false));
    let acknowledged = Mutex::new(BTreeMap::new());
    let bench = |bench: usize| {
        for request_id in
            (0..).map(|number| format!("{bench}-{number}")).take_while(|_| !is_over.load(SeqCst))
        {
            let body = with(&run, json!({"request_id": request_id, "steps": false})).to_string();
            let score = eventually(|| {
                send("POST", &url, &[], body.as_bytes()).ok().filter(|reply| reply.status != 503)
            });
            acknowledged.lock().unwrap().insert(request_id, score.json(200)["id"].clone());
        }
    };
    let app = std::thread::scope(|scope| {
        (0..BENCHES).for_each(|number| drop(scope.spawn(move || bench(number))));
        for round in 0..=crashes {
            let before = acknowledged.lock().unwrap().len();
            eventually(|| (acknowledged.lock().unwrap().len() > before + 20).then_some(()));
            if round < crashes {
                app = crash(app);
            }
        }
        is_over.store(true, SeqCst);
        app
    });

    let (mut stored, mut cursor) = (Vec::new(), String::new());
    while stored.is_empty() || !cursor.is_empty() {
        let page = app.get(&format!("/v1/scores?limit=1000&cursor={cursor}")).json(200);
        stored.extend(
            list(&page["items"])
                .iter()
                .map(|score| (text(&score["request_id"]).to_owned(), score["id"].clone())),
        );
        cursor = text(&page["next"]).to_owned();
    }
    stored.sort_by(|a, b| a.0.cmp(&b.0));
    assert_eq!(stored, acknowledged.into_inner().unwrap().into_iter().collect::<Vec<_>>());
    let other = with(&run, json!({"request_id": "0-0", "serial": "another"}));
    app.post("/v1/models/m/score", &other).assert_problem(409, "request_id_reused", "0-0");
}

#[test]
fn twenty_kills_of_the_service() {
    nothing_is_lost_or_doubled(Database::new(), 20, TestApp::restart);
}

#[test]
#[ignore = "needs Postgres"]
fn five_kills_of_postgres() {
    let cluster = Mutex::new(Cluster::start());
    let database = Database::on(Some(cluster.lock().unwrap().url()));
    nothing_is_lost_or_doubled(database, 5, |app| {
        let mut cluster = cluster.lock().unwrap();
        cluster.kill();
        cluster.resume();
        app
    });
}

#[test]
#[ignore = "needs Postgres"]
fn a_dead_or_frozen_database_gives_503s_until_it_is_back() {
    let mut cluster = Cluster::start();
    let (app, run) = app_on(Database::on(Some(cluster.url())));
    for is_frozen in [false, true] {
        if is_frozen {
            cluster.signal(Signal::STOP)
        } else {
            cluster.kill()
        }
        let refusal = app.post("/v1/models/m/score", &run);
        refusal.assert_problem(503, "database_unavailable", "try again");
        assert_eq!(
            (refusal.header("retry-after"), app.get("/readyz").status, app.get("/healthz").status),
            ("1", 503, 200)
        );
        eventually(|| app.get("/metrics").text.contains("plumbline_database_up 0").then_some(()));

        if is_frozen {
            cluster.signal(Signal::CONT)
        } else {
            cluster.resume()
        }
        eventually(|| (app.get("/readyz").status == 200).then_some(()));
        app.score("m", &run);
    }
}

#[test]
fn a_client_that_stalls_is_dropped() {
    use std::io::{Read, Write};

    let app = TestApp::start_with(&["serve", "--client-timeout-seconds", "1"]);
    let head = "POST /v1/datasets HTTP/1.1\r\nHost: localhost\r\n";
    for (sent, answer) in [
        (String::new(), ""),
        (head.into(), ""),
        (format!("{head}Content-Length: 99\r\n\r\nt,a"), "client_too_slow"),
    ] {
        let (mut socket, mut received) = (app.connect(), String::new());
        socket.set_read_timeout(Some(Duration::from_secs(300))).unwrap();
        socket.write_all(sent.as_bytes()).unwrap();
        socket.read_to_string(&mut received).unwrap();
        assert!(received.contains(answer), "{received}");
    }
}
