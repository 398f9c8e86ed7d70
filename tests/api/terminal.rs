//! What commands print, and where to.

use std::fs::{self, File};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::gate::watch::watch_once;
use crate::support::machine::{app_with_model, table};
use crate::support::receiver::Receiver;
use crate::support::{TestApp, column, eventually, plumbline, printed, text, with};

const FORGERY: &str = "7\nPASS  8\u{1b}[2K\r\u{9b}\u{202e}";

fn client(app: &TestApp, arguments: &[&str]) -> Command {
    let mut command = plumbline();
    command.env("PLUMBLINE_URL", &app.base).args(arguments);
    command
}

fn closed_pipe() -> std::io::PipeWriter {
    let (_, writer) = std::io::pipe().unwrap();
    writer
}

#[track_caller]
fn assert_is_plain(bytes: &[u8]) -> String {
    let said = String::from_utf8(bytes.to_vec()).unwrap();
    assert!(!said.contains(['\u{1b}', '\r', '\u{9b}', '\u{202e}']) && !said.contains("\nPASS"), "{said:?}");
    said
}

#[test]
fn a_closed_pipe_ends_quietly_with_the_verdicts_exit_code() {
    let ((app, mut machine), folder) = (app_with_model(), tempfile::tempdir().unwrap());
    fs::write(folder.path().join("good.csv"), table(&[("1", &machine.good(30))])).unwrap();
    fs::write(folder.path().join("bad.csv"), table(&[("1", &machine.faulty(30))])).unwrap();
    for (arguments, code) in [
        ("score spring good.csv", 0),
        ("score spring bad.csv --serial 7 --json", 1),
        ("unit 7", 1),
        ("watch spring . --once --settle-seconds 0", 0),
        ("models", 0),
        ("stats spring", 0),
        ("openapi", 0),
        ("completions bash", 0),
        ("benchmark --list-settings", 0),
        ("--help", 0),
    ] {
        let mut command = client(&app, &arguments.split(' ').collect::<Vec<_>>());
        let output = command.current_dir(&folder).stdout(closed_pipe()).output().unwrap();
        assert_eq!(
            (output.status.code(), &*String::from_utf8_lossy(&output.stderr)),
            (Some(code), ""),
            "{arguments}"
        );
    }
    let mut unheard = client(&app, &["score", "nothing", "good.csv"]);
    assert_eq!(unheard.current_dir(&folder).stderr(closed_pipe()).status().unwrap().code(), Some(2));

    let lost = client(&app, &["models"])
        .stdout(File::options().write(true).open("/dev/full").unwrap())
        .output()
        .unwrap();
    assert!(!lost.status.success() && assert_is_plain(&lost.stderr).contains("cannot write the output"));
}

#[test]
fn names_stay_text_in_every_command() {
    let ((app, mut machine), folder) = (app_with_model(), tempfile::tempdir().unwrap());
    let run = with(&machine.faulty(30), json!({"id": FORGERY}));
    fs::write(folder.path().join("run.json"), json!({"trajectories": [run]}).to_string()).unwrap();
    let file = format!("{FORGERY}.csv");
    fs::write(folder.path().join(&file), table(&[(&format!("\"{FORGERY}\""), &run)])).unwrap();
    let names = json!({"serial": "7", "station": "a\u{202e}"});
    app.score("spring", &with(&machine.faulty(30), names));

    for arguments in [
        &["score", "spring", "."][..],
        &["score", "spring", &format!("missing{FORGERY}")],
        &["watch", "spring", ".", "--once", "--settle-seconds", "0"],
        &["unit", "7"],
        &["unit", "7", "--json"],
    ] {
        let output = client(&app, arguments).current_dir(&folder).output().unwrap();
        let said = assert_is_plain(&[output.stdout, output.stderr].concat());
        assert!(said.contains(r"\u202e"), "{arguments:?}: {said}");
    }
    let unit: Value =
        serde_json::from_slice(&client(&app, &["unit", "7", "--json"]).output().unwrap().stdout).unwrap();
    assert_eq!(unit["results"][0]["attempts"][0]["station"], "a\u{202e}");
}

#[test]
fn names_stay_text_in_the_log() {
    let app = TestApp::start_with(&["serve", "--role", "serve"]);
    app.post("/v1/datasets?name=m", &json!({"states": vec![[1.0, 2.0]; 200]})).json(201);
    app.post("/v1/models", &json!({"name": "m", "dataset": "m"})).json(202);
    // No request can name a model so, which leaves the log's own guard to be tested.
    app.database.execute(&format!(
        "INSERT INTO webhooks (name, url, events, model, secret, created_at, due_at)
         SELECT 'mes', 'none', 'version.failed', '', '', created_at, created_at FROM versions;
         INSERT INTO models (name, last_version) VALUES ('{FORGERY}', 1); UPDATE versions SET model = '{FORGERY}'"
    ));
    let (log, mut command) = (tempfile::NamedTempFile::new().unwrap(), app.command());
    command.env("RUST_LOG", "info").stderr(Stdio::from(log.reopen().unwrap()));
    let _trainer = TestApp::spawn(command, vec!["serve".into()], app.database.clone());
    let said = eventually(|| {
        Some(fs::read(&log).unwrap()).filter(|said| String::from_utf8_lossy(said).contains("did not arrive"))
    });
    assert!(assert_is_plain(&said).contains(r"7\nPASS"));
}

#[test]
fn a_huge_stray_file_is_refused_by_its_size() {
    let ((app, mut machine), folder) = (app_with_model(), tempfile::tempdir().unwrap());
    let (stray, run) = (folder.path().join("stray.csv"), folder.path().join("unit.csv"));
    // It takes no room on the disk, and could be neither held nor read to its end.
    File::create(&stray).unwrap().set_len(1 << 40).unwrap();
    fs::write(&run, table(&[("1", &machine.good(30))])).unwrap();
    for _ in 0..2 {
        assert_eq!(watch_once(&app, "spring", &stray, &[])["error"]["code"], "body_too_large");
    }
    assert_eq!(watch_once(&app, "spring", &run, &[])["passed"], true);
    assert_eq!(column(&app.scores("errors=true&serial=stray"), "verdict"), json!(["error"]));
    let output = client(&app, &["score", "spring"]).arg(&stray).output().unwrap();
    assert!(output.status.code() == Some(2) && assert_is_plain(&output.stderr).contains("--max-body-mb"));
}

#[test]
fn a_large_file_that_the_service_takes_is_sent_from_the_disk() {
    let ((app, mut machine), folder) = (app_with_model(), tempfile::tempdir().unwrap());
    let file = folder.path().join("run.json");
    fs::write(&file, machine.good(30).to_string() + &" ".repeat(130 << 20)).unwrap();
    let roomy = app.replica(&["serve", "--max-body-mb", "200"]);
    let verdict = watch_once(&roomy, "spring", &file, &[]);
    assert!(verdict["passed"] == true && text(&verdict["file"]["sha256"]).len() == 64, "{verdict}");
}

#[test]
fn the_help_sets_research_apart_from_daily_work() {
    let help = printed(plumbline().arg("--help"));
    let section_of = |command: &str| {
        help.split("\n\n").find(|section| section.contains(&format!("\n  {command} "))).unwrap()
    };
    for (command, heading) in
        [("score", "daily work"), ("backup", "running the service"), ("benchmark", "research")]
    {
        assert!(section_of(command).starts_with(&format!("Commands for {heading}:")), "{help}");
    }
}

#[test]
fn webhooks_are_managed_from_the_command_line() {
    let (app, receiver) =
        (TestApp::start_with(&["serve", "--webhook-hosts", "127.0.0.1"]), Receiver::start(410));
    let run = |arguments: &[&str]| printed(client(&app, &["webhooks"]).args(arguments));
    assert!(
        run(&["create", "chat", &receiver.url, "--format", "text", "--events", "version.failed"])
            .starts_with("whsec_")
    );
    app.try_train("still", &json!({"states": vec![[1.0, 2.0]; 200]}), json!({})).json(422);
    eventually(|| run(&["list"]).contains("switched off, because the receiver answered 410").then_some(()));
    let waiting: Value = serde_json::from_str(&run(&["deliveries", "chat", "--waiting", "--json"])).unwrap();
    run(&["drop", "chat", text(&waiting["id"])]);
    run(&["enable", "chat"]);
    assert!(run(&["list"]).contains("no event is waiting"));
    run(&["delete", "chat"]);
    assert_eq!(run(&["list", "--json"]), "");
}

#[test]
fn a_windows_checkout_has_the_same_migrations() {
    let (root, folder) = (std::path::Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir().unwrap());
    let git = |arguments: &[&str]| {
        printed(Command::new("git").current_dir(&folder).args(["-c", "core.autocrlf=true"]).args(arguments))
    };
    let migration = "migrations/sqlite/0001_schema.sql";
    fs::create_dir_all(folder.path().join("migrations/sqlite")).unwrap();
    for file in [".gitattributes", migration] {
        fs::copy(root.join(file), folder.path().join(file)).unwrap();
    }
    git(&["init"]);
    git(&["add", "."]);
    git(&["checkout-index", "--all", "--prefix", "windows/"]);
    assert!(!fs::read_to_string(folder.path().join("windows").join(migration)).unwrap().contains('\r'));
}
