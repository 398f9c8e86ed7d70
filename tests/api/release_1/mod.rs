//! What release 1 stored, answered and documented. `tests/fixtures/release-1/README.md` describes the files.

mod compare;
mod help;
mod openapi;
mod replay;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use serde_json::Value;

use self::replay::{Models, replay};
use crate::support::{Database, TestApp, eventually, printed, text};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/release-1").join(name)
}

fn unzipped(name: &str) -> Vec<u8> {
    let file = std::fs::File::open(fixture(&format!("{name}.gz"))).unwrap();
    let mut bytes = Vec::new();
    flate2::read::GzDecoder::new(file).read_to_end(&mut bytes).unwrap();
    bytes
}

fn expected() -> Value {
    serde_json::from_slice(&unzipped("expected.json")).unwrap()
}

/// A copy of release 1's store, of the kind that the tests run on.
pub fn released_store() -> Arc<Database> {
    let database = Database::new();
    let folder = database.folder.path();
    if database.url().is_empty() {
        printed(Command::new("tar").arg("-xzf").arg(fixture("sqlite.tar.gz")).arg("-C").arg(folder));
    } else {
        // Only recent versions of psql know these two commands, which guard against an untrusted dump.
        let is_guard = |line: &&str| line.starts_with("\\restrict") || line.starts_with("\\unrestrict");
        let dump = String::from_utf8(unzipped("postgres.sql")).unwrap();
        let dump: Vec<&str> = dump.lines().filter(|line| !is_guard(line)).collect();
        std::fs::write(folder.join("dump.sql"), dump.join("\n")).unwrap();
        let programs = std::env::var("TEST_POSTGRES_BIN").unwrap_or_default();
        let mut psql = Command::new(Path::new(&programs).join("psql"));
        psql.args(["--no-psqlrc", "--set", "ON_ERROR_STOP=1", "--dbname", &database.url(), "--file"]);
        printed(psql.arg(folder.join("dump.sql")));
    }
    Arc::new(database)
}

/// Serves it with its admin key, and without letting its streams expire.
pub fn serve(store: &Arc<Database>, role: &str) -> TestApp {
    let arguments = ["serve", "--role", role, "--stream-idle-seconds", "3000000000"];
    let mut app = TestApp::launch(arguments.map(String::from).into(), store.clone());
    app.key = text(&expected()["stored"][0]["key"]).into();
    app
}

#[test]
fn a_client_of_release_1_still_works() {
    replay(&TestApp::start(), &expected()["client"], Models::TrainedNow);
}

#[test]
fn the_store_of_release_1_opens_whole_and_its_queued_job_runs() {
    let (store, expected) = (released_store(), expected());
    replay(&serve(&store, "serve"), &expected["stored"], Models::Released);

    let app = serve(&store, "all");
    let is_pending = |version: Value| matches!(text(&version["status"]), "queued" | "training");
    eventually(|| (!is_pending(app.get(text(&expected["queued"][0]["path"])).json(200))).then_some(()));
    replay(&app, &expected["queued"], Models::TrainedNow);
}

#[test]
fn the_model_files_of_release_1_import_and_score_the_same() {
    replay(&TestApp::start(), &expected()["files"], Models::Released);
}
