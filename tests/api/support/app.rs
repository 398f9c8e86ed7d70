use std::io::{BufRead, BufReader};
use std::net::TcpStream;
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::database::Database;
use super::http::{Reply, send};
use super::with;

pub const ADMIN_KEY: &str = "the-first-key-of-the-tests";

/// A running `plumbline` process.
pub struct TestApp {
    process: Child,
    output: BufReader<ChildStdout>,
    arguments: Vec<String>,
    pub base: String,
    /// Sent with every request, unless it is empty.
    pub key: String,
    pub database: Arc<Database>,
}

pub fn plumbline() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_plumbline"));
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("PLUMBLINE_")) {
        command.env_remove(name);
    }
    command.env("RUST_LOG", "error").env_remove("DATABASE_URL");
    command
}

pub fn on_database(database: &Database) -> Command {
    let mut command = plumbline();
    command.env("DATABASE_URL", database.url()).env("PLUMBLINE_DATA_DIR", database.folder.path());
    command
}

/// Polls until `probe` gives a value. The limit only keeps a broken test from hanging.
#[track_caller]
pub fn eventually<T>(mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(300);
    loop {
        if let Some(value) = probe() {
            return value;
        }
        assert!(Instant::now() < deadline, "the condition never came true");
        std::thread::sleep(Duration::from_millis(20));
    }
}

impl TestApp {
    pub fn start() -> Self {
        Self::start_with(&["serve"])
    }

    pub fn start_with(arguments: &[&str]) -> Self {
        Self::launch(arguments.iter().map(ToString::to_string).collect(), Arc::new(Database::new()))
    }

    /// With `ADMIN_KEY` as its first key.
    pub fn start_locked() -> Self {
        let database = Arc::new(Database::new());
        let mut command = on_database(&database);
        command.env("PLUMBLINE_ADMIN_KEY", ADMIN_KEY);
        let mut app = Self::spawn(command, vec!["serve".into()], database);
        app.key = ADMIN_KEY.into();
        app
    }

    /// Another process on the same database.
    pub fn replica(&self, arguments: &[&str]) -> Self {
        let mut replica =
            Self::launch(arguments.iter().map(ToString::to_string).collect(), self.database.clone());
        replica.key.clone_from(&self.key);
        replica
    }

    pub fn launch(arguments: Vec<String>, database: Arc<Database>) -> Self {
        Self::spawn(on_database(&database), arguments, database)
    }

    pub fn spawn(mut command: Command, arguments: Vec<String>, database: Arc<Database>) -> Self {
        command.args(&arguments).env("PLUMBLINE_LISTEN", "127.0.0.1:0").stdout(Stdio::piped());

        let mut process = command.spawn().unwrap();
        let output = BufReader::new(process.stdout.take().unwrap());
        let mut app = Self { process, output, arguments, base: String::new(), key: String::new(), database };
        app.base = app
            .output_until("listening on")
            .split_whitespace()
            .last()
            .unwrap()
            .trim_end_matches(['"', '}'])
            .to_owned();
        app
    }

    #[cfg(target_os = "linux")]
    pub fn process_id(&self) -> u32 {
        self.process.id()
    }

    /// Another command on the same database.
    pub fn command(&self) -> Command {
        on_database(&self.database)
    }

    /// Kills the process, if it still runs, and starts another on the same database.
    pub fn restart(self) -> Self {
        let (arguments, database, key) = (self.arguments.clone(), self.database.clone(), self.key.clone());
        drop(self);
        let mut app = Self::launch(arguments, database);
        app.key = key;
        app
    }

    #[cfg(unix)]
    pub fn signal(&self, signal: rustix::process::Signal) {
        rustix::process::kill_process(rustix::process::Pid::from_child(&self.process), signal).unwrap();
    }

    #[cfg(unix)]
    pub fn terminate(&mut self) -> ExitStatus {
        self.signal(rustix::process::Signal::TERM);
        self.process.wait().unwrap()
    }

    /// What the process prints, up to and including the line that holds `marker`.
    pub fn output_until(&mut self, marker: &str) -> String {
        let mut printed = String::new();
        while !printed.contains(marker) {
            assert!(self.output.read_line(&mut printed).unwrap() > 0, "the process ended after: {printed}");
        }
        printed
    }

    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Reply {
        let bearer = format!("Bearer {}", self.key);
        let own = [("authorization", &*bearer)];
        let headers = [headers, &own[..usize::from(!self.key.is_empty())]].concat();
        send(method, &format!("{}{path}", self.base), &headers, body).unwrap()
    }

    /// With another key than its own.
    pub fn send_as(&self, key: &str, method: &str, path: &str, body: &[u8]) -> Reply {
        send(method, &format!("{}{path}", self.base), &[("authorization", &format!("Bearer {key}"))], body)
            .unwrap()
    }

    /// Makes a key, and returns its secret.
    pub fn new_key(&self, name: &str, role: &str) -> String {
        self.post("/v1/keys", &json!({"name": name, "role": role})).json(201)["key"]
            .as_str()
            .unwrap()
            .to_owned()
    }

    /// The entries of `/v1/scores` with this query.
    pub fn scores(&self, query: &str) -> Value {
        self.get(&format!("/v1/scores?{query}")).json(200)["items"].take()
    }

    pub fn connect(&self) -> TcpStream {
        TcpStream::connect(self.base.strip_prefix("http://").unwrap()).unwrap()
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, &[], b"")
    }

    pub fn delete(&self, path: &str) -> Reply {
        self.send("DELETE", path, &[], b"")
    }

    /// Takes JSON or a table.
    pub fn post(&self, path: &str, body: &(impl ToString + ?Sized)) -> Reply {
        self.send("POST", path, &[], body.to_string().as_bytes())
    }

    pub fn put(&self, path: &str, body: &Value) -> Reply {
        self.send("PUT", path, &[], body.to_string().as_bytes())
    }

    /// Uploads `dataset` and trains a model of the same name on it.
    pub fn try_train(&self, name: &str, dataset: &Value, settings: Value) -> Reply {
        self.post("/v1/datasets", &with(dataset, json!({"name": name}))).json(201);
        self.train_on(name, settings)
    }

    /// Trains a model that is named after its dataset.
    pub fn train_on(&self, name: &str, settings: Value) -> Reply {
        self.post("/v1/models?wait=true", &with(&json!({"name": name, "dataset": name}), settings))
    }

    #[track_caller]
    pub fn train(&self, name: &str, dataset: &Value, settings: Value) -> Value {
        self.try_train(name, dataset, settings).json(201)
    }

    #[track_caller]
    pub fn score(&self, model: &str, body: &(impl ToString + ?Sized)) -> Value {
        self.post(&format!("/v1/models/{model}/score"), body).json(200)
    }

    /// The version at `path`, once its status is `status`.
    pub fn await_status(&self, path: &str, status: &str) -> Value {
        eventually(|| Some(self.get(path).json(200)).filter(|version| version["status"] == status))
    }
}

impl Drop for TestApp {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
