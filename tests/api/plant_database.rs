//! Databases as plants have them: with standbys, poolers, firewalls, slow links and old settings.

use std::sync::{Arc, Mutex};

use serde_json::json;
use sqlx::ConnectOptions;
use sqlx::sqlite::SqliteConnectOptions;

use crate::crashes::{app_on, nothing_is_lost_or_doubled};
use crate::support::cluster::{Cluster, FOR_A_SERVER, SERVER_FILES};
use crate::support::link::Link;
use crate::support::machine::Machine;
use crate::support::{Database, TestApp, block_on, eventually, list, plumbline, with};

/// What a command that only opens the database says, if it fails.
fn refusal_to_open(url: &str) -> Option<String> {
    let output = plumbline().args(["keys", "list"]).env("DATABASE_URL", url).output().unwrap();
    (!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into_owned())
}

#[test]
#[ignore = "needs Postgres"]
fn a_promotion_loses_and_doubles_nothing() {
    let primary = Cluster::start();
    let standby = primary.standby();
    let direct = Database::at(primary.url());
    direct.execute("ALTER SYSTEM SET synchronous_standby_names = '*'");
    direct.execute("SELECT pg_reload_conf()");
    let hosts = format!("127.0.0.1:{},127.0.0.1:{}", primary.port, standby.port);
    let database =
        Database::at(format!("postgres://plumbline@{hosts}/postgres?target_session_attrs=read-write"));
    let primary = Mutex::new(primary);
    nothing_is_lost_or_doubled(database, 1, |app| {
        let mut primary = primary.lock().unwrap();
        primary.kill();
        // The old address comes back, but only to be read.
        std::fs::write(primary.file("data/standby.signal"), "").unwrap();
        primary.resume();
        eventually(|| (app.get("/readyz").status == 503).then_some(()));
        standby.promote();
        app
    });
}

#[test]
#[ignore = "needs Postgres"]
fn a_server_that_turns_read_only_is_not_ready() {
    let cluster = Cluster::start();
    let (app, run) = app_on(Database::at(cluster.url()));
    for (is_read_only, status) in [("on", 503), ("off", 200)] {
        app.database.execute(&format!("ALTER SYSTEM SET default_transaction_read_only = {is_read_only}"));
        app.database.execute("SELECT pg_reload_conf()");
        eventually(|| (app.get("/readyz").status == status).then_some(()));
        assert_eq!(app.post("/v1/models/m/score", &run).status, status);
    }
}

#[test]
#[ignore = "needs Postgres and PgBouncer"]
fn everything_works_through_pgbouncer_in_transaction_mode() {
    let cluster = Cluster::start();
    let pooler = cluster.pooler();
    let (app, run) = app_on(Database::at(pooler.url.clone()));
    let app = app.restart().restart();
    app.train("auto", &Machine::new().dataset(10, 30), json!({}));
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| (0..25).for_each(|_| drop(app.score("m", &run))));
        }
    });
    assert_eq!(list(&app.get("/v1/scores?limit=1000").json(200)["items"]).len(), 200);
}

#[test]
#[ignore = "needs Postgres"]
fn connections_that_fall_silent_are_replaced() {
    let cluster = Cluster::start();
    let link = Link::to(cluster.port);
    nothing_is_lost_or_doubled(Database::at(link.url()), 2, |app| {
        link.drop_connections();
        app.get("/v1/models");
        eventually(|| (app.get("/v1/models").status == 200).then_some(()));
        eventually(|| (app.train_on("m", json!({})).status == 201).then_some(()));

        app
    });
}

#[test]
#[ignore = "needs Postgres"]
fn an_upload_may_take_longer_than_a_transaction_may_idle() {
    let cluster = Cluster::start();
    let link = Link::to(cluster.port);
    let app = TestApp::launch(vec!["serve".into()], Arc::new(Database::at(link.url())));
    link.limit(100_000);
    assert_eq!(
        app.post("/v1/datasets?name=d", &Machine::new().dataset(1, 50_000)).json(201)["samples"],
        50_000
    );
}

#[test]
#[ignore = "needs Postgres"]
fn a_latin1_database_is_refused_while_empty_and_else_refuses_only_what_it_cannot_store() {
    let cluster = Cluster::start();
    let server = Database::at(cluster.url());
    server.execute("CREATE DATABASE old ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0");
    let url = format!("{}?dbname=old", cluster.url());
    assert!(refusal_to_open(&url).unwrap().contains("ENCODING 'UTF8'"));

    // No release makes tables in it any more, so it poses as UTF8 while they are filled.
    let pose_as = |encoding: &str| {
        server.execute(&format!(
            "UPDATE pg_database SET encoding = pg_char_to_encoding('{encoding}') WHERE datname = 'old'"
        ));
    };
    pose_as("UTF8");
    let (app, run) = app_on(Database::at(url));
    pose_as("LATIN1");
    let app = app.restart();
    let score = |serial: &str| app.post("/v1/models/m/score", &with(&run, json!({"serial": serial})));
    std::thread::scope(|scope| {
        scope.spawn(|| (0..20).for_each(|_| score("部品").assert_problem(422, "text_not_storable", "UTF8")));
        for _ in 0..5 {
            scope.spawn(|| (0..20).for_each(|_| drop(score("Größe").json(200))));
        }
    });
    let lot = ["a", "部品", "c"].map(|serial| with(&run, json!({"serial": serial})));
    let results = &app.post("/v1/models/m/score-batch", &json!({"trajectories": lot})).json(200)["results"];
    assert_eq!(
        list(results).iter().map(|result| result["verdict"] == "error").collect::<Vec<_>>(),
        [false, true, false]
    );
}

#[test]
#[ignore = "needs Postgres"]
fn a_role_is_told_which_rights_it_lacks() {
    let cluster = Cluster::start();
    let (server, url) = (Database::at(cluster.url()), cluster.url().replace("plumbline@", "bench@"));
    server.execute("CREATE ROLE bench LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC");
    assert!(refusal_to_open(&url).unwrap().contains("GRANT USAGE, CREATE ON SCHEMA public"));
    server.execute("GRANT USAGE, CREATE ON SCHEMA public TO bench");
    let (app, run) = app_on(Database::at(url));
    app.score("m", &run);
}

#[test]
#[ignore = "needs Postgres"]
fn a_certificate_is_checked_or_the_refusal_says_what_to_change() {
    let mut cluster = Cluster::start();
    let url = |cluster: &Cluster, mode: &str, root: &str| {
        format!("{}?sslmode={mode}&sslrootcert={}", cluster.url(), cluster.file(root).display())
    };
    let (app, run) = app_on(Database::at(format!(
        "{}?sslmode=verify-full&sslrootcert={}",
        cluster.url(),
        cluster.authority().display()
    )));
    app.score("m", &run);
    drop(app);
    cluster.openssl("req -x509 -subj /CN=other -keyout other.key -out other.crt");
    for mode in ["require", "verify-full"] {
        assert!(refusal_to_open(&url(&cluster, mode, "other.crt")).unwrap().contains("no trusted authority"));
    }

    let mut refusal_with = |commands: &[&str]| {
        commands.iter().for_each(|command| cluster.openssl(command));
        cluster.kill();
        cluster.resume();
        refusal_to_open(&url(&cluster, "verify-full", "data/server.crt"))
    };
    assert!(
        refusal_with(&[&format!("req -x509 {SERVER_FILES}")]).unwrap().contains("basicConstraints=CA:FALSE")
    );
    let signed = [
        "req -new -subj /CN=localhost -keyout data/server.key -out csr",
        "x509 -req -in csr -CA ca.crt -CAkey ca.key -out data/server.crt",
    ];
    // Version 1 before OpenSSL 3.2, and without a name since.
    assert!(refusal_with(&signed).unwrap().contains("sslrootcert"));
    assert_eq!(refusal_with(&[&format!("req -x509 {SERVER_FILES} {FOR_A_SERVER}")]), None);
}

#[test]
fn a_locked_sqlite_file_gives_a_503() {
    let (app, run) = app_on(Database::on(None));
    block_on(async {
        let file = SqliteConnectOptions::new().filename(app.database.folder.path().join("plumbline.db"));
        let mut other_program = file.connect().await.unwrap();
        sqlx::raw_sql("BEGIN IMMEDIATE").execute(&mut other_program).await.unwrap();
        app.post("/v1/models/m/score", &run).assert_problem(503, "database_unavailable", "try again");
        sqlx::raw_sql("ROLLBACK").execute(&mut other_program).await.unwrap();
    });
    app.score("m", &run);
}
