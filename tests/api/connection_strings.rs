//! A connection string leads where it leads `psql`, with no less protection, or it is refused.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Output};
use std::sync::Arc;

use serde_json::json;

use crate::support::cluster::{Cluster, program};
use crate::support::line::Line;
use crate::support::{Database, TestApp, plumbline};

/// A row is an outcome, any variables, and a URL. The outcomes:
/// - `same`: both connect, as the same user to the same database, and both with TLS or both without.
/// - `neither`: both refuse.
/// - `refused`: Plumbline refuses what it cannot honour, or what some versions of `psql` weaken.
/// - `tls`: Plumbline connects with TLS by a form that not every `psql` knows.
///
/// `{tls}` is a server that offers TLS and `{plain}` one that does not. Each is a user, a host, a port and a database.
const TABLE: &str = "
    same     {tls}
    same     {plain}
    same     {tls}?sslmode=disable
    same     {tls}?sslmode=allow
    same     {plain}?sslmode=prefer
    same     {tls}?sslmode=require&
    neither  {plain}?sslmode=require
    same     {tls}?sslmode=disable&sslmode=require
    same     {tls}?ssl=true
    neither  {plain}?ssl=true
    neither  {plain}?requiressl=1
    neither  PGREQUIRESSL=1 {plain}
    neither  PGSSLMODE=require {plain}
    same     PGSSLMODE=require {plain}?sslmode=disable
    neither  {plain}?sslmod=require
    neither  {plain}?SSLMODE=require
    neither  {plain}?sslmode=REQUIRE
    neither  {plain}?sslmode=verify_full
    neither  {plain}?sslmode=
    neither  {plain}?sslmode
    neither  {plain}?application_name=a;sslmode=require
    neither  {plain}?application_name=a#b&sslmode=require
    neither  {plain}?application_name=a@b&sslmode=require
    neither  PGSSLMODE=verify_full {plain}
    tls      {tls}?ssl-mode=verify-full&ssl-ca=ca.crt
    neither  {plain}?ssl-mode=require

    same     {tls}?sslmode=require&sslrootcert=ca.crt
    same     {tls}?sslmode=verify-ca&sslrootcert=ca.crt
    same     {tls}?sslmode=verify-full&sslrootcert=ca.crt
    same     PGSSLMODE=verify-full PGSSLROOTCERT=ca.crt {tls}
    same     {tls}?sslmode=verify-ca&sslrootcert=ca.crt&host=127.0.0.1
    neither  {tls}?sslmode=verify-full&sslrootcert=ca.crt&host=127.0.0.1
    same     {tls}?sslmode=verify-full&sslrootcert=ca.crt&hostaddr=127.0.0.1
    neither  {tls}?sslmode=require&sslrootcert=other.crt
    neither  PGSSLROOTCERT=other.crt {tls}?sslmode=require
    neither  SSL_CERT_FILE=ca.crt {tls}?sslmode=require&sslrootcert=other.crt
    neither  SSL_CERT_FILE=ca.crt {tls}?sslmode=verify-full&sslrootcert=other.crt
    neither  SSL_CERT_DIR=authorities {tls}?sslmode=verify-full&sslrootcert=other.crt
    neither  SSL_CERT_FILE=ca.crt {tls}?sslmode=verify-ca
    neither  {tls}?sslmode=verify-full
    same     HOME=trusting {tls}?sslmode=verify-full
    neither  HOME=distrusting {tls}?sslmode=require
    refused  HOME=revoking {tls}?sslmode=verify-full
    refused  {tls}?sslmode=require&sslrootcert=missing.crt
    refused  {tls}?sslrootcert=other.crt
    refused  {plain}?sslrootcert=ca.crt
    refused  {plain}?sslrootcert=system
    refused  {tls}?sslrootcert=system
    refused  SSL_CERT_FILE=ca.crt {tls}?sslrootcert=system&sslmode=require
    tls      SSL_CERT_FILE=ca.crt {tls}?sslrootcert=system
    tls      SSL_CERT_FILE=ca.crt PGSSLROOTCERT=system {tls}

    neither  {plain}?channel_binding=require
    neither  PGCHANNELBINDING=require {plain}
    refused  {tls}?channel_binding=require&user=kim&password=SECRET?#+
    same     {tls}?channel_binding=prefer&gssencmode=disable&ssl_min_protocol_version=TLSv1.2
    refused  {tls}?gssencmode=require
    refused  {tls}?require_auth=scram-sha-256
    refused  {tls}?ssl_min_protocol_version=TLSv1.3
    refused  {tls}?sslmode=verify-ca&sslrootcert=ca.crt&sslcrl=revoked.crl
    refused  {tls}?requirepeer=postgres
    neither  PGSERVICE=unknown {tls}
    same     {tls}?user=bench&sslcert=bench.crt&sslkey=bench.key
    same     HOME=certified {tls}?user=bench
    neither  {tls}?user=bench
    same     {tls}?sslpassword=SECRET

    same     postgres://kim:SECRET?#+@localhost:{port}/line
    same     postgresql://kim:SECRET%3F%23%2B@localhost:{port}/line
    same     {tls}?user=kim&password=SECRET?#+
    same     PGPASSWORD=SECRET?#+ {tls}?user=kim
    same     PGPASSFILE=passwords {tls}?user=kim
    neither  postgres://kim:SECRET@localhost:{port}/line
    neither  postgres://kim:SECRET%zz@localhost:{port}/line
    neither  {tls}?user=kim&password=x&SECRET
    same     postgres://lee:SECRET%40%2F@localhost:{port}/line
    tls      postgres://lee:SECRET@%2F@localhost:{port}/line

    same     PGHOST=localhost PGPORT={port} postgres://plumbline@/line
    same     PGHOST={folder} PGPORT={port} postgres://plumbline@/line
    same     PGHOST=localhost PGPORT={port} PGUSER=plumbline PGDATABASE=line postgres://
    same     PGPORT={port} postgres://plumbline@localhost/line
    same     PGHOST={folder} PGDATABASE=line {tls}
    same     PGHOSTADDR=127.0.0.1 PGPORT={port} postgres://plumbline@/line
    same     postgres://plumbline@/line?host={folder}&port={port}
    same     postgres://plumbline@[127.0.0.1]:{port}/l%69ne
    same     {tls}?host={folder}/nothing,localhost&dbname=line&target_session_attrs=read-write
    neither  {tls}?port={port},{port}
    neither  PGPORT=x postgres://plumbline@/line?host={folder}
    neither  {tls}?hostaddr=x
    neither  {tls}?target_session_attrs=standby
    neither  {tls}?connect_timeout=soon
    same     {tls}?connect_timeout=5&keepalives=1&application_name=a+b&options=-c%20work_mem%3D8MB";

/// Two servers, and the files that the table names.
fn plant() -> (Cluster, Cluster) {
    let (mut tls, mut plain) = (Cluster::start(), Cluster::start());
    let server = Database::at(tls.url());
    server.execute("CREATE DATABASE line");
    server.execute(
        "CREATE ROLE kim SUPERUSER LOGIN PASSWORD 'SECRET?#+'; CREATE ROLE lee SUPERUSER LOGIN PASSWORD 'SECRET@/';
         CREATE ROLE bench SUPERUSER LOGIN",
    );
    let rules = "hostssl all bench all cert\nhost all plumbline all trust\nlocal all plumbline trust\n\
                 host all kim,lee all scram-sha-256\n";
    fs::write(tls.file("data/pg_hba.conf"), rules).unwrap();
    tls.restart_with(&[
        "ssl_ca_file=../ca.crt",
        &format!("unix_socket_directories={}", tls.file("").display()),
    ]);
    plain.restart_with(&["ssl=off"]);

    tls.openssl("req -x509 -subj /CN=other -keyout other.key -out other.crt");
    tls.openssl("req -x509 -subj /CN=bench -keyout client.key -out bench.crt -CA ca.crt -CAkey ca.key");
    for (from, to) in [
        ("client.key", "bench.key"),
        ("ca.crt", "authorities/ca.crt"),
        ("ca.crt", "trusting/.postgresql/root.crt"),
        ("other.crt", "distrusting/.postgresql/root.crt"),
        ("ca.crt", "revoking/.postgresql/root.crt"),
        ("ca.crt", "revoking/.postgresql/root.crl"),
        ("bench.crt", "certified/.postgresql/postgresql.crt"),
        ("client.key", "certified/.postgresql/postgresql.key"),
    ] {
        fs::create_dir_all(tls.file(to).parent().unwrap()).unwrap();
        fs::copy(tls.file(from), tls.file(to)).unwrap();
    }
    fs::write(tls.file("passwords"), "*:*:*:kimSECRET\n*:*:SECRET\nlocalhost:*:*:kim:SECRET?#+\n").unwrap();
    fs::set_permissions(tls.file("passwords"), fs::Permissions::from_mode(0o600)).unwrap();
    (tls, plain)
}

/// How the servers logged the command's sessions, such as `user=kim database=line SSL`. Empty if it failed.
fn sessions_of(command: &mut Command, servers: [&Cluster; 2]) -> (Vec<String>, Output) {
    let logs = || servers.map(|server| fs::read_to_string(server.file("log")).unwrap());
    let (before, output) = (logs(), command.output().unwrap());
    let new = logs().iter().zip(&before).map(|(log, before)| &log[before.len()..]).collect::<String>();
    let session = |line: &str| {
        let words = line.split_once("connection authorized: ")?.1.split(' ');
        let is_kept = |word: &&str| ["user=", "database=", "SSL"].iter().any(|start| word.starts_with(start));
        Some(words.filter(is_kept).collect::<Vec<_>>().join(" "))
    };
    let mut sessions: Vec<String> =
        new.lines().filter_map(session).filter(|_| output.status.success()).collect();
    sessions.dedup();
    (sessions, output)
}

#[test]
#[ignore = "needs Postgres"]
fn each_string_fares_as_with_psql_or_is_refused_and_no_secret_is_logged() {
    let (tls, plain) = plant();
    let table = (TABLE.replace("{tls}", &tls.url()).replace("{plain}", &plain.url()))
        .replace("{port}", &tls.port.to_string())
        .replace("{folder}", &tls.file("").display().to_string());
    let mut faults = Vec::new();
    for row in table.lines().filter(|row| !row.is_empty()) {
        let words: Vec<&str> = row.split_whitespace().collect();
        let [expected, variables @ .., url] = &words[..] else { panic!("{row}") };
        let run = |command: &mut Command| {
            command.current_dir(tls.file("")).env_clear().env("HOME", tls.file("")).env("RUST_LOG", "trace");
            command.envs(variables.iter().map(|variable| variable.split_once('=').unwrap()));
            sessions_of(command, [&tls, &plain])
        };
        let of_psql = matches!(*expected, "same" | "neither")
            .then(|| run(program("psql").args(["--no-psqlrc", "--no-password", "-c", "SELECT 1", url])).0);
        let (ours, output) = run(plumbline().args(["keys", "list", "--database-url", url]));
        let said = String::from_utf8_lossy(&output.stderr);
        let is_refused = output.status.code() == Some(1);
        let is_right = match *expected {
            "same" => !ours.is_empty() && Some(&ours) == of_psql.as_ref(),
            "neither" => is_refused && of_psql.as_ref().is_some_and(Vec::is_empty),
            "refused" => is_refused,
            "tls" => matches!(&ours[..], [session] if session.ends_with("SSL")),
            _ => panic!("{row}"),
        };
        if !is_right || said.contains("SECRET") {
            let error = said.lines().rfind(|line| line.contains("SECRET") || line.starts_with("error"));
            faults.push(format!("{row}\n  psql: {of_psql:?}, plumbline: {ours:?} {error:?}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_mistyped_url_does_not_give_its_password_away() {
    let nowhere = tempfile::tempdir().unwrap();
    for (url, advice) in [
        ("postgres://kim:SECRET/1@/line?", "%2F"),
        ("postgres://kim:SECRET%@/line?", "%25"),
        ("postgres:///line?sslpassword=SECRET&sslmod=require&", "`sslmod`"),
        ("postgres:///line?sslmode=SECRET&", "verify-full"),
        ("postgres:///line?password=SECRET&", "no server answers"),
        ("password=SECRET ", "postgres://"),
    ] {
        let url = &format!("{url}host={}", nowhere.path().display());
        let output = plumbline().args(["keys", "list", "--database-url", url]).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && said.contains(advice) && !said.contains("SECRET"), "{said}");
    }
}

#[test]
#[ignore = "needs Postgres and PgBouncer"]
fn a_stricter_default_isolation_changes_nothing() {
    for (level, is_pooled) in [("repeatable read", false), ("serializable", false), ("repeatable read", true)]
    {
        let mut cluster = Cluster::start();
        cluster.restart_with(&[&format!("default_transaction_isolation={level}")]);
        let pooler = is_pooled.then(|| cluster.pooler());
        let database =
            Arc::new(Database::at(pooler.as_ref().map_or(cluster.url(), |pooler| pooler.url.clone())));
        let mut apps = std::thread::scope(|scope| {
            let start = || TestApp::launch(vec!["serve".into()], database.clone());
            Vec::from([(); 4].map(|()| scope.spawn(start)).map(|started| started.join().unwrap()))
        });
        let line = Line::on(apps.remove(0));
        // All of these change one row.
        std::thread::scope(|scope| {
            for app in &apps {
                scope.spawn(|| {
                    (0..10)
                        .for_each(|_| drop(app.put("/v1/models/m/learning", &json!({"every": 9})).json(200)))
                });
            }
        });
        assert_eq!(line.audited("learning_set"), 30);
    }
}
