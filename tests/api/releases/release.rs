//! The files of one release. `tests/fixtures/release-1/README.md` describes them.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use serde_json::Value;

use crate::support::{Database, TestApp, printed, text};

/// Its number.
#[derive(Clone, Copy)]
pub struct Release(pub u8);

impl Release {
    fn fixture(self, name: &str) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/release-{}/{name}", self.0))
    }

    pub fn unzipped(self, name: &str) -> Vec<u8> {
        let file = std::fs::File::open(self.fixture(&format!("{name}.gz"))).unwrap();
        let mut bytes = Vec::new();
        flate2::read::GzDecoder::new(file).read_to_end(&mut bytes).unwrap();
        bytes
    }

    pub fn expected(self) -> Value {
        serde_json::from_slice(&self.unzipped("expected.json")).unwrap()
    }

    /// A copy of its store, of the kind that the tests run on.
    pub fn store(self) -> Arc<Database> {
        let database = Database::new();
        let folder = database.folder.path();
        if database.url().is_empty() {
            printed(Command::new("tar").arg("-xzf").arg(self.fixture("sqlite.tar.gz")).arg("-C").arg(folder));
        } else {
            // Only recent versions of psql know these two commands, which guard against an untrusted dump.
            let is_guard = |line: &&str| line.starts_with("\\restrict") || line.starts_with("\\unrestrict");
            let dump = String::from_utf8(self.unzipped("postgres.sql")).unwrap();
            let dump: Vec<&str> = dump.lines().filter(|line| !is_guard(line)).collect();
            std::fs::write(folder.join("dump.sql"), dump.join("\n")).unwrap();
            let programs = std::env::var("TEST_POSTGRES_BIN").unwrap_or_default();
            let mut psql = Command::new(Path::new(&programs).join("psql"));
            psql.args(["--no-psqlrc", "--set", "ON_ERROR_STOP=1", "--dbname", &database.url(), "--file"]);
            printed(psql.arg(folder.join("dump.sql")));
        }
        Arc::new(database)
    }

    /// Serves that store with its admin key, and without letting its streams expire.
    pub fn serve(self, store: &Arc<Database>, role: &str) -> TestApp {
        let arguments = ["serve", "--role", role, "--stream-idle-seconds", "3000000000"];
        let mut app = TestApp::launch(arguments.map(String::from).into(), store.clone());
        app.key = text(&self.expected()["stored"][0]["key"]).into();
        app
    }
}
