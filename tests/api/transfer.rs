//! Model files, copies and backups.

use std::sync::Arc;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::support::machine::Machine;
use crate::support::{ADMIN_KEY, Database, TestApp, on_database, printed, text, with};

#[test]
fn an_imported_model_scores_like_the_exported_one() {
    let (app, other, mut machine) = (TestApp::start(), TestApp::start(), Machine::new());
    let run = machine.faulty(25);
    for method in ["chi2", "auto"] {
        let trained = app.train(method, &machine.dataset(8, 25), json!({"method": method, "alpha": 0.05}));
        let file = app.get(&format!("/v1/models/{method}/versions/1/export")).bytes;
        let imported = other.send("POST", "/v1/models/m/import", &[], &file).json(201);
        assert_eq!(
            (&imported["active"], &imported["hyperparameters"]),
            (&json!(true), &trained["hyperparameters"])
        );
        let (here, there) = (app.score(method, &run), other.score("m", &run));
        assert_eq!(
            (&here["log10_p"], &here["steps"], &here["alpha"]),
            (&there["log10_p"], &there["steps"], &there["alpha"])
        );
    }
}

#[test]
fn a_damaged_model_file_is_refused() {
    let app = TestApp::start();
    app.train("m", &Machine::new().dataset(4, 10), json!({"method": "chi2"}));
    let file = app.get("/v1/models/m/versions/1/export").bytes;
    let edited = |from: &[u8], to: &[u8]| {
        let content = &file[..file.len() - 32];
        let place = content.windows(from.len()).position(|window| window == from).unwrap();
        let content = [&content[..place], to, &content[place + from.len()..]].concat();
        [&content[..], &Sha256::digest(&content)].concat()
    };
    let cases = [
        (b"t,a\n0,1\n".to_vec(), "not one that Plumbline exported"),
        (file[..file.len() - 1].to_vec(), "checksum"),
        (edited(b"model 3", b"model 99"), "newer"),
        (edited(b"\"activate\"", b"\"colour\":[],\"activate\""), "unknown field `colour`"),
        (edited(b"\"jitter\"", b"\"bound\":0.1,\"jitter\""), "unknown field `bound`"),
        (edited(b"\"speed\"", b"\"pace\""), "do not fit"),
        (edited(b"rows\x02", b"rows\x03"), "size"),
        (edited(b"extents\x93", b"extents\x92"), "cannot be used"),
    ];
    for (body, mention) in cases {
        app.send("POST", "/v1/models/new/import", &[], &body).assert_problem(
            422,
            "invalid_model_file",
            mention,
        );
    }
    app.get("/v1/models/new").json(404);
}

/// A locked service with one of everything, and a run to score.
fn filled(database: Database) -> (TestApp, Value) {
    let mut command = on_database(&database);
    command.env("PLUMBLINE_ADMIN_KEY", ADMIN_KEY);
    let (mut app, mut machine) =
        (TestApp::spawn(command, vec!["serve".into()], Arc::new(database)), Machine::new());
    app.key = ADMIN_KEY.into();
    app.train("m", &machine.dataset(8, 25), json!({}));
    let run = with(&machine.good(25), json!({"serial": "ä", "labels": {"lot": "7"}}));
    app.score("m", &run);
    (app, run)
}

fn assert_same(original: &TestApp, copy: Database, run: &Value) {
    let mut copy = TestApp::launch(vec!["serve".into()], Arc::new(copy));
    copy.key = ADMIN_KEY.into();
    let score = format!("/v1/scores/{}", text(&original.get("/v1/scores").json(200)["items"][0]["id"]));
    for path in [
        "/v1/datasets/m",
        "/v1/datasets/m/trajectories/run-2",
        "/v1/models/m/versions/1",
        "/v1/scores",
        &score,
        "/v1/keys",
        "/v1/audit",
    ] {
        assert_eq!(copy.get(path).json(200), original.get(path).json(200), "{path}");
    }
    assert_eq!(copy.score("m", run)["steps"], original.score("m", run)["steps"]);
    assert_eq!(copy.train("new", &Machine::new().dataset(4, 10), json!({}))["version"], 1);
}

#[test]
fn a_sqlite_backup_restores() {
    let ((app, run), restored) = (filled(Database::on(None)), Database::on(None));
    printed(app.command().arg("backup").arg(restored.folder.path().join("plumbline.db")));
    assert_same(&app, restored, &run);
}

#[test]
#[ignore = "needs Postgres"]
fn a_sqlite_store_is_copied_into_an_empty_postgres() {
    let ((app, run), target) = (filled(Database::on(None)), Database::new());
    let mut copy = app.command();
    copy.args(["copy-store", "--database-url", &target.url()]);
    assert!(printed(&mut copy).contains("8 trajectories"));
    assert!(String::from_utf8(copy.output().unwrap().stderr).unwrap().contains("already holds"));
    assert_same(&app, target, &run);
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs Postgres"]
fn a_postgres_dump_restores() {
    use crate::support::cluster::program;

    let ((app, run), restored) = (filled(Database::new()), Database::new());
    let dump = app.database.folder.path().join("plumbline.dump");
    printed(program("pg_dump").args(["--format=custom", &app.database.url(), "--file"]).arg(&dump));
    printed(program("pg_restore").args(["--no-owner", "--dbname", &restored.url()]).arg(&dump));
    assert_same(&app, restored, &run);
}
