//! A SQLite file on a disk that fills, and after harm.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use serde_json::{Value, json};

use crate::support::machine::Machine;
use crate::support::{Database, Reply, TestApp, eventually, list, on_database, printed};

/// The command on `database`, started by another program.
fn through(program: &str, arguments: &[&str], database: &Database) -> Command {
    let (mut command, inner) = (Command::new(program), on_database(database));
    command.args(arguments).arg(inner.get_program());
    for (name, value) in inner.get_envs() {
        command.env_remove(name).envs(value.map(|value| (name, value)));
    }
    command
}

/// With the model `m`, on a disk of 40 MB that only it has. Also returns the way to that disk, and a run.
fn app_on_a_small_disk() -> (TestApp, PathBuf, Value) {
    let database = Arc::new(Database::on(None));
    let mount = r#"mount -t tmpfs -o size=40m none "$PLUMBLINE_DATA_DIR" && exec "$0" "$@""#;
    let command = through("unshare", &["--map-root-user", "--mount", "sh", "-c", mount], &database);
    let (app, mut machine) = (TestApp::spawn(command, vec!["serve".into()], database), Machine::new());
    app.train("m", &machine.dataset(10, 30), json!({}));
    let disk = format!("/proc/{}/root{}", app.process_id(), app.database.folder.path().display());
    (app, disk.into(), machine.good(30))
}

fn await_readiness(app: &TestApp, status: u16) -> Reply {
    eventually(|| Some(app.get("/readyz")).filter(|reply| reply.status == status))
}

fn file_of(database: &Database) -> PathBuf {
    database.folder.path().join("plumbline.db")
}

fn megabytes(file: &Path) -> u64 {
    [file, &file.with_extension("db-wal")]
        .iter()
        .map(|file| file.metadata().map_or(0, |file| file.len()))
        .sum::<u64>()
        >> 20
}

fn refusal_to_serve(database: &Database) -> String {
    let output =
        through("timeout", &["60"], database).args(["serve", "--listen", "127.0.0.1:0"]).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    String::from_utf8(output.stderr).unwrap()
}

#[test]
#[ignore = "needs user namespaces, to mount a small disk"]
fn a_disk_that_uploads_fill_is_named_and_deleting_frees_it() {
    let ((app, _, run), upload) = (app_on_a_small_disk(), Machine::new().dataset(1, 100_000).to_string());
    let send = |number: usize| app.post(&format!("/v1/datasets?name=d{number}"), &upload);
    let (stored, refusal) =
        (0..).map(|number| (number, send(number))).find(|(_, reply)| reply.status != 201).unwrap();
    refusal.assert_problem(503, "disk_full", "delete datasets");
    app.get("/readyz").assert_problem(503, "disk_full", "full");
    assert_eq!(list(&app.get("/v1/datasets").json(200)["items"]).len(), stored + 1);

    (0..stored).for_each(|number| drop(app.delete(&format!("/v1/datasets/d{number}")).json(204)));
    await_readiness(&app, 200);
    app.score("m", &run);
    eventually(|| (send(0).status == 201).then_some(()));
}

#[test]
#[ignore = "needs user namespaces, to mount a small disk"]
fn a_disk_that_another_program_fills_to_the_last_byte_can_be_freed_by_deleting() {
    let (app, disk, run) = app_on_a_small_disk();
    app.post("/v1/datasets?name=large", &Machine::new().dataset(4, 100_000)).json(201);
    eventually(|| (disk.join("plumbline.db-wal").metadata().unwrap().len() == 0).then_some(()));
    io::copy(&mut io::repeat(1), &mut File::create(disk.join("other")).unwrap()).unwrap_err();
    await_readiness(&app, 503).assert_problem(503, "disk_full", "full");
    app.post("/v1/models/m/score", &run).assert_problem(503, "disk_full", "full");
    assert!(app.get("/metrics").text.contains("plumbline_database_up 0"));

    app.delete("/v1/datasets/large").json(204);
    await_readiness(&app, 200);
    app.score("m", &run);
    eventually(|| disk.join("plumbline.reserve").exists().then_some(()));
}

#[test]
#[ignore = "needs user namespaces, to mount a small disk"]
fn retention_frees_a_full_disk() {
    let ((app, disk, run), long_run) = (app_on_a_small_disk(), Machine::new().good(5000));
    let is_stored = || app.post("/v1/models/m/score?steps=false", &long_run).status == 200;
    eventually(|| (!is_stored() && !disk.join("plumbline.reserve").exists()).then_some(()));
    app.get("/readyz").assert_problem(503, "disk_full", "--retention-days");

    let beside = ["--user", "--mount", "--preserve-credentials", "--target", &app.process_id().to_string()];
    let sweeper = through("nsenter", &beside, &app.database);
    let _sweeper = TestApp::spawn(
        sweeper,
        ["serve", "--retention-days", "1e-8"].map(String::from).into(),
        app.database.clone(),
    );
    await_readiness(&app, 200);
    app.score("m", &run);
}

#[test]
fn deleting_gives_space_back_also_in_a_file_that_could_not_shrink() {
    let mut app = TestApp::launch(vec!["serve".into()], Arc::new(Database::on(None)));
    assert!(app.terminate().success());
    app.database.execute("PRAGMA auto_vacuum = NONE; VACUUM");
    let (file, backup) = (file_of(&app.database), app.database.folder.path().join("backup.db"));
    printed(app.command().arg("backup").arg(&backup));
    // The header's mark of incremental vacuum.
    assert_eq!([&file, &backup].map(|file| fs::read(file).unwrap()[67]), [0, 1]);

    let app = app.restart();
    app.post("/v1/datasets?name=d", &Machine::new().dataset(4, 100_000)).json(201);
    assert!(megabytes(&file) >= 8);
    app.delete("/v1/datasets/d").json(204);
    eventually(|| (megabytes(&file) == 0).then_some(()));
}

#[test]
fn a_file_that_is_empty_gone_or_no_database_is_not_taken_for_a_new_one() {
    let app = TestApp::launch(vec!["serve".into()], Arc::new(Database::on(None)));
    app.post("/v1/datasets?name=d", &Machine::new().dataset(1, 30)).json(201);
    let (database, file) = (app.database.clone(), file_of(&app.database));
    fs::write(&file, "").unwrap();
    eventually(|| app.get("/readyz").text.contains("database_damaged").then_some(()));
    drop(app);

    assert!(refusal_to_serve(&database).contains("has 0 bytes"));
    fs::remove_file(&file).unwrap();
    assert!(refusal_to_serve(&database).contains("is gone"));
    fs::remove_file(file.with_extension("db-wal")).unwrap();
    fs::write(&file, "no database".repeat(1000)).unwrap();
    assert!(refusal_to_serve(&database).contains("damaged; stop the service"));
}

#[test]
fn a_damaged_table_is_reported_and_the_rest_can_be_read() {
    let mut app = TestApp::launch(vec!["serve".into()], Arc::new(Database::on(None)));
    app.post("/v1/datasets?name=d", &Machine::new().dataset(1, 100_000)).json(201);
    assert!(app.terminate().success());
    let mut file = File::options().write(true).open(file_of(&app.database)).unwrap();
    file.seek(SeekFrom::Start(1 << 20)).unwrap();
    file.write_all(&[0; 8192]).unwrap();

    let app = app.restart();
    app.get("/readyz").assert_problem(503, "database_damaged", "restore a backup");
    app.get("/v1/datasets/d/trajectories/run-1").assert_problem(503, "database_damaged", "restore");
    app.get("/v1/datasets").json(200);
    let backup = app.database.folder.path().join("backup.db");
    assert!(!app.command().arg("backup").arg(&backup).output().unwrap().status.success() && !backup.exists());
}
