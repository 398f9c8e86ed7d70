//! A Postgres server of a test's own, which it may kill or freeze.

use std::fs;
use std::net::TcpListener;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use super::{eventually, printed};

/// Postgres refuses to run as root.
const NOBODY: u32 = 65534;

pub const SERVER_FILES: &str = "-subj /CN=localhost -keyout data/server.key -out data/server.crt";
pub const FOR_A_SERVER: &str = "-addext subjectAltName=DNS:localhost -addext basicConstraints=CA:FALSE";

pub struct Pooler {
    pub url: String,
    process: Child,
}

impl Drop for Pooler {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

pub struct Cluster {
    folder: TempDir,
    pub port: u16,
    process: Option<Child>,
    /// Each is `NAME=VALUE`.
    settings: Vec<String>,
}

pub fn program(name: &str) -> Command {
    Command::new(
        Path::new(&std::env::var("TEST_POSTGRES_BIN").expect("run this under .ci/with-postgres")).join(name),
    )
}

/// A free port below those that the system hands out, so that nobody is given it while its server is down.
pub fn lasting_port() -> u16 {
    let first = 10_000 + (uuid::Uuid::now_v7().as_u128() % 9000) as u16;
    (first..20_000).find(|port| TcpListener::bind(("127.0.0.1", *port)).is_ok()).unwrap()
}

impl Cluster {
    /// It offers TLS, with a certificate for `localhost` from the authority in `authority()`.
    pub fn start() -> Self {
        let mut cluster = Self::empty();
        printed(cluster.own(program("initdb")).args([
            "-D",
            "data",
            "-U",
            "plumbline",
            "--auth=trust",
            "-E",
            "UTF8",
            "--no-sync",
        ]));
        cluster.openssl("req -x509 -subj /CN=authority -keyout ca.key -out ca.crt");
        cluster.openssl(&format!("req -x509 {SERVER_FILES} -CA ca.crt -CAkey ca.key {FOR_A_SERVER}"));
        cluster.resume();
        cluster
    }

    fn empty() -> Self {
        let folder = tempfile::Builder::new().tempdir_in("/tmp").unwrap();
        if rustix::process::geteuid().is_root() {
            std::os::unix::fs::chown(folder.path(), Some(NOBODY), Some(NOBODY)).unwrap();
        }
        Self { folder, port: lasting_port(), process: None, settings: Vec::new() }
    }

    /// A copy that follows this server.
    pub fn standby(&self) -> Self {
        let mut standby = Self::empty();
        let copy =
            ["-D", "data", "--write-recovery-conf", "--checkpoint=fast", "--no-sync", "-d", &self.url()];
        printed(standby.own(program("pg_basebackup")).args(copy));
        standby.resume();
        standby
    }

    pub fn promote(&self) {
        printed(self.own(program("pg_ctl")).args(["-D", "data", "promote", "--wait"]));
    }

    /// Runs in its folder. A `req` makes a new key.
    pub fn openssl(&self, arguments: &str) {
        let new_key = if arguments.starts_with("req") {
            "-nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1"
        } else {
            ""
        };
        printed(
            self.own(Command::new("openssl"))
                .args(arguments.split_whitespace().chain(new_key.split_whitespace())),
        );
    }

    /// PgBouncer in transaction mode, with two connections to this server and no other setting.
    pub fn pooler(&self) -> Pooler {
        let port = lasting_port();
        let settings = format!(
            "[databases]\n* = host=127.0.0.1 port={}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n\
             unix_socket_dir =\nauth_type = trust\nauth_file = users\npool_mode = transaction\ndefault_pool_size = 2\n",
            self.port
        );
        fs::write(self.file("pgbouncer.ini"), settings).unwrap();
        fs::write(self.file("users"), "\"plumbline\" \"\"\n").unwrap();
        let process = self
            .own(Command::new("/usr/sbin/pgbouncer"))
            .arg("pgbouncer.ini")
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        eventually(|| std::net::TcpStream::connect(("127.0.0.1", port)).ok());
        Pooler { url: format!("postgres://plumbline@127.0.0.1:{port}/postgres"), process }
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn own(&self, mut command: Command) -> Command {
        if rustix::process::geteuid().is_root() {
            command.uid(NOBODY).gid(NOBODY);
        }
        command.current_dir(self.folder.path());
        command
    }

    pub fn url(&self) -> String {
        format!("postgres://plumbline@localhost:{}/postgres", self.port)
    }

    pub fn authority(&self) -> PathBuf {
        self.file("ca.crt")
    }

    /// Starts it again, and waits until it has recovered.
    pub fn resume(&mut self) {
        let port = self.port.to_string();
        eventually(|| {
            // It gives up while a killed process still holds its memory.
            if self.process.as_mut().is_none_or(|process| process.try_wait().unwrap().is_some()) {
                let mut server = self.own(program("postgres"));
                server
                    .args([
                        "-D",
                        "data",
                        "-p",
                        &port,
                        "-h",
                        "127.0.0.1",
                        "-k",
                        "",
                        "-l",
                        "--log_connections=on",
                    ])
                    .args(self.settings.iter().map(|setting| format!("--{setting}")))
                    .stderr(fs::File::create(self.file("log")).unwrap());
                self.process = Some(server.spawn().unwrap());
            }
            program("pg_isready")
                .args(["-q", "-h", "127.0.0.1", "-p", &port])
                .status()
                .unwrap()
                .success()
                .then_some(())
        });
    }

    pub fn restart_with(&mut self, settings: &[&str]) {
        self.settings = settings.iter().map(ToString::to_string).collect();
        printed(self.own(program("pg_ctl")).args(["-D", "data", "stop", "--no-wait"]));
        self.process.take().map(|mut process| process.wait());
        self.resume();
    }

    /// To the server and every process that it has started.
    pub fn signal(&self, signal: Signal) {
        let Some(server) = self.process.as_ref().map(Pid::from_child) else { return };
        let _ = kill_process(server, Signal::STOP);
        let parent = format!("\nPPid:\t{}\n", server.as_raw_nonzero());
        for entry in fs::read_dir("/proc").unwrap().flatten() {
            let pid = entry.file_name().to_string_lossy().parse().ok().and_then(Pid::from_raw);
            if let Some(pid) = pid.filter(|_| {
                fs::read_to_string(entry.path().join("status")).is_ok_and(|status| status.contains(&parent))
            }) {
                let _ = kill_process(pid, signal);
            }
        }
        let _ = kill_process(server, signal);
    }

    pub fn kill(&mut self) {
        self.signal(Signal::KILL);
        self.process.take().map(|mut process| process.wait());
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        // An orderly end frees its shared memory.
        self.signal(Signal::CONT);
        if let Some(mut process) = self.process.take() {
            let _ = kill_process(Pid::from_child(&process), Signal::QUIT);
            let _ = process.wait();
        }
    }
}
