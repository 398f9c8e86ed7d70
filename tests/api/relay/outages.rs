//! Whatever fails, each unit gets a verdict, and the server gets each record once.

use std::collections::BTreeMap;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::site::Site;
use crate::support::{TestApp, column, eventually, list, send, text, with};

const UNITS: usize = 1000;

/// A bench, which sends a run again until it has a verdict.
struct Bench(BTreeMap<String, Value>);

impl Bench {
    fn next_request(&self, run: &Value) -> Value {
        let serial = format!("{:04}", self.0.len());
        with(run, json!({"serial": serial, "request_id": serial, "steps": false}))
    }

    fn test(&mut self, relay: &TestApp, request: &Value) {
        let score = relay.score("m", request);
        self.0.insert(text(&score["serial"]).to_owned(), score);
    }
}

#[test]
fn server_relay_and_link_are_killed_at_random_while_a_thousand_units_are_scored() {
    let (mut site, mut random) = (Site::start(&[]), ChaCha8Rng::seed_from_u64(0));
    let (mut bench, mut accidents) = (Bench(BTreeMap::new()), [0; 3]);
    while bench.0.len() < UNITS {
        let run = if random.random_bool(0.1) { site.machine.faulty(30) } else { site.machine.good(30) };
        let (request, accident) = (bench.next_request(&run), random.random_range(0..120));
        match accident {
            0 => {
                // The relay dies before, during or after its work on the run.
                let (url, body) = (format!("{}/v1/models/m/score", site.relay.base), request.to_string());
                let sending = std::thread::spawn(move || send("POST", &url, &[], body.as_bytes()).is_ok());
                std::thread::sleep(std::time::Duration::from_micros(random.random_range(0..4000)));
                site.relay = site.relay.restart();
                sending.join().unwrap();
            }
            1 => site = site.restart_server(|relay, _| bench.test(relay, &request)),
            2 => site.link.drop_connections(),
            // Handovers must have time to be under way.
            _ => std::thread::sleep(std::time::Duration::from_millis(5)),
        }
        accidents.get_mut(accident).into_iter().for_each(|count| *count += 1);
        bench.test(&site.relay, &request);
    }
    assert!(accidents.iter().all(|&count| count >= 3), "{accidents:?}");

    site.feed(UNITS);
    eventually(|| (site.await_status("ok")["waiting"] == 0).then_some(()));
    let entries = site.feed(UNITS);
    assert_eq!(column(&json!(entries), "serial"), json!(bench.0.keys().collect::<Vec<_>>()));
    for (entry, told) in entries.iter().zip(bench.0.values()) {
        for field in ["passed", "verdict", "version", "log10_p", "tested_at", "request_id"] {
            assert_eq!(entry[field], told[field], "{field}");
        }
    }
    assert!(bench.0.values().filter(|score| score["passed"] == false).count() > UNITS / 20);
}

#[test]
fn a_relay_starts_without_its_server_and_a_full_outbox_loses_nothing() {
    let mut site = Site::start(&["--outbox-mb", "1", "--retention-days", "1e-8"]);
    site.cut_link();
    site.relay = site.relay.restart();
    let (run, mut scores) = (with(&site.machine.good(3000), json!({"steps": false})), Vec::new());
    let refusal = eventually(|| {
        let reply = site.relay.post("/v1/models/m/score", &run);
        scores.extend((reply.status == 200).then(|| reply.json(200)));
        Some(reply).filter(|reply| reply.status != 200)
    });
    refusal.assert_problem(503, "outbox_full", "--outbox-mb");
    let status =
        eventually(|| Some(site.await_status("full")).filter(|status| status["waiting"] == scores.len()));
    assert!(text(&status["summary"]).contains("cannot be reached"), "{status}");

    site.mend_link();
    assert_eq!(site.feed(scores.len()).len(), scores.len());
    site.await_status("ok");
    eventually(|| list(&site.relay.scores("")).is_empty().then_some(()));
    site.handed_over(&site.relay.score("m", &run));
}

#[test]
fn a_revoked_key_is_shown_at_both_ends_and_a_new_one_brings_the_records() {
    let mut site = Site::start(&[]);
    let at_server = |site: &Site| site.server.get("/v1/relays").json(200)["items"][0].take();
    assert_eq!(
        (&at_server(&site)["name"], &at_server(&site)["key_name"]),
        (&json!("bench-3"), &json!("bench"))
    );
    site.server.delete("/v1/keys/bench").json(204);
    site.await_status("key_refused");
    let score = site.relay.score("m", &site.machine.good(30));
    eventually(|| (at_server(&site)["status"] == "offline").then_some(()));
    assert_eq!(site.server.scores(""), json!([]));

    let (url, key) = (site.server.base.clone(), site.server.new_key("bench-again", "score"));
    let arguments = ["serve", "--upstream", &url, "--upstream-key", &key].map(str::to_owned);
    let database = site.relay.database.clone();
    drop(site.relay);
    site.relay = TestApp::launch(arguments.into(), database);
    assert_eq!(site.handed_over(&score)["key_name"], "bench-again");
    eventually(|| (at_server(&site)["status"] == "ok").then_some(()));
    assert_eq!(list(&site.server.get("/v1/relays").json(200)["items"]).len(), 1);
}

#[test]
fn a_run_that_the_server_cannot_take_is_no_pass_and_holds_up_no_other() {
    let server = TestApp::start_locked();
    let mut site = Site::around(server.replica(&["serve", "--max-body-mb", "1"]), &[]);
    let large =
        site.relay.score("m", &with(&site.machine.good(60_000), json!({"serial": "A", "steps": false})));
    site.relay.score("m", &with(&site.machine.good(30), json!({"serial": "B"})));
    let entries = site.feed(2);
    assert_eq!(column(&json!(entries), "verdict"), json!(["error", "nominal"]));
    assert!(text(&entries[0]["summary"]).contains(&format!("was told `{}`", text(&large["verdict"]))));
}

#[test]
fn a_bench_that_turns_to_the_server_doubles_no_run_and_its_first_attempt_counts() {
    let mut site = Site::start(&[]);
    site.cut_link();
    site.relay.score("m", &with(&site.machine.faulty(30), json!({"serial": "A"})));
    let retest = with(&site.machine.good(30), json!({"serial": "A", "request_id": "2"}));
    let (told, direct) = (site.relay.score("m", &retest), site.server.score("m", &retest));
    let summary = || site.server.get("/v1/units/A").json(200)["summary"].take();
    eventually(|| text(&summary()).contains("missing from the relay bench-3").then_some(()));

    site.mend_link();
    eventually(|| (site.await_status("ok")["waiting"] == 0).then_some(()));
    assert_eq!(site.handed_over(&told)["id"], direct["id"]);
    let stats = &site.server.get("/v1/models/m/stats?bucket=10000w").json(200)["items"][0];
    assert_eq!([&stats["runs"], &stats["first_attempts"], &stats["first_passes"]], [2, 1, 0]);
}

#[test]
fn a_handover_that_is_sent_again_brings_back_nothing_that_was_replaced() {
    let mut site = Site::start(&[]);
    let early = site.relay.score("m", &with(&site.machine.good(20), json!({"serial": "A"})));
    let whole = with(&site.machine.good(30), json!({"serial": "A", "replaces": early["id"]}));
    let kept = site.handed_over(&site.relay.score("m", &whole));
    site.cut_link();
    site.relay.database.execute("UPDATE outbox SET sent = 0");
    site.mend_link();
    let later = site.relay.score("m", &site.machine.good(30));
    site.handed_over(&later);
    assert_eq!(column(&site.server.scores("serial=A"), "id"), json!([kept["id"]]));
}
