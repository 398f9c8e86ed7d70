//! Events, sent to a receiver on loopback.

use std::sync::atomic::Ordering::SeqCst;

use serde_json::{Value, json};

use crate::support::machine::Machine;
use crate::support::receiver::Receiver;
use crate::support::{TestApp, eventually, list, text, with};

fn app_calling(receiver: &Receiver, events: Value) -> (TestApp, Machine) {
    let (app, mut machine) =
        (TestApp::start_with(&["serve", "--webhook-hosts", "127.0.0.1"]), Machine::new());
    let created = app.post(
        "/v1/webhooks",
        &json!({"name": "mes", "url": receiver.url, "events": events, "model": "spring"}),
    );
    assert!(text(&created.json(201)["secret"]).starts_with("whsec_"));
    for name in ["other", "spring"] {
        app.train(name, &machine.dataset(10, 30), json!({"alpha": 1e-3}));
    }
    (app, machine)
}

#[test]
fn each_kind_of_event_arrives_for_its_model_alone() {
    let receiver = Receiver::start(200);
    let kinds = json!([
        "score.failed",
        "alarm.raised",
        "alarm.cleared",
        "drift.started",
        "version.ready",
        "version.failed"
    ]);
    let (app, mut machine) = app_calling(&receiver, kinds);
    assert_eq!(receiver.first("version.ready")["model"], "spring");
    app.post("/v1/datasets?name=still", &json!({"states": vec![[1.0, 2.0]; 200]})).json(201);
    app.post("/v1/models?wait=true", &json!({"name": "spring", "dataset": "still"})).json(422);
    assert_eq!(receiver.first("version.failed")["error_code"], "nothing_moves");

    let stream =
        app.post("/v1/streams", &json!({"model": "spring", "samples_between_false_alarms": 1e6})).json(201);
    // Shaken to and fro, so that it does not swing over the top and stay there.
    let shake = |sample: usize| if sample.is_multiple_of(2) { 3.0 } else { -3.0 };
    let log =
        machine.pushed(400, |sample, _, _| if (100..110).contains(&sample) { shake(sample) } else { 0.0 });
    app.post(&format!("/v1/streams/{}/samples", text(&stream["id"])), &log).json(200);
    assert_eq!(receiver.first("alarm.raised")["stream"], stream["id"]);
    assert_eq!(receiver.first("alarm.cleared")["number"], 1);

    app.score("other", &machine.faulty(30));
    let failed = with(&machine.faulty(30), json!({"serial": "<7>", "request_id": "once"}));
    let ids = [(); 2].map(|()| app.score("spring", &failed)["id"].take());
    let event = receiver.first("score.failed");
    assert_eq!((&event["id"], &event["serial"]), (&ids[1], &json!("<7>")));
    let deliveries = app.get("/v1/webhooks/mes/deliveries").json(200);
    assert_eq!(list(&deliveries["items"]).iter().filter(|own| own["type"] == "score.failed").count(), 1);

    for run in 0..80 {
        app.score("spring", &if run < 60 { machine.good(30) } else { machine.faulty(30) });
    }
    assert_eq!(receiver.first("drift.started")["drifting"], true);

    let deliveries = app.get("/v1/webhooks/mes/deliveries").json(200);
    for (kind, words) in [
        ("score.failed", "Unit <7> failed (model spring): "),
        ("alarm.raised", "An alarm began (model spring): "),
        ("alarm.cleared", "An alarm ended (model spring)"),
        ("drift.started", "The runs have begun to drift (model spring)"),
        ("version.ready", "Version 1 of model spring is trained"),
        ("version.failed", "The training of version 2 of model spring failed: "),
    ] {
        let first = list(&deliveries["items"]).iter().rfind(|delivery| delivery["type"] == kind).unwrap();
        assert!(text(&first["summary"]).starts_with(words), "{first}");
        assert_eq!(first["score"] != "", kind.starts_with("score") || kind.starts_with("alarm"), "{first}");
    }
}

#[test]
fn events_wait_out_a_receiver_that_is_down_and_a_restart() {
    let receiver = Receiver::start(307);
    let (app, mut machine) = app_calling(&receiver, json!(["score.failed"]));
    let scores: Vec<Value> = (0..20).map(|_| app.score("spring", &machine.faulty(30))).collect();
    assert!(scores.iter().all(|score| score["passed"] == false));
    let ids: Vec<&Value> = scores.iter().map(|score| &score["id"]).collect();
    eventually(|| {
        let deliveries = app.get("/v1/webhooks/mes/deliveries").json(200);
        list(&deliveries["items"])
            .iter()
            .find(|own| text(&own["last_error"]).contains("not followed"))
            .map(drop)
    });
    let app = app.restart();
    receiver.status.store(200, SeqCst);
    let has_arrived = |id: &Value| receiver.of_type("score.failed").iter().any(|event| event["id"] == *id);
    eventually(|| ids.iter().copied().all(has_arrived).then_some(()));
    assert!(app.get("/v1/webhooks/mes").json(200).get("secret").is_none());
}

#[test]
fn only_listed_hosts_are_taken() {
    let app = TestApp::start_with(&["serve", "--webhook-hosts", "mes.invalid:8443"]);
    let create =
        |url| app.post("/v1/webhooks", &json!({"name": "mes", "url": url, "events": ["version.failed"]}));
    for url in [
        "https://mes.invalid/",
        "https://mes.invalid.other.invalid:8443/",
        "https://mes.invalid:8443@other.invalid/",
        "ftp://mes.invalid:8443",
    ] {
        create(url).assert_problem(422, "url_not_allowed", "");
    }
    create("https://MES.invalid:8443/events").json(201);
    create("https://mes.invalid:8443/events").assert_problem(409, "webhook_exists", "mes");
    assert_eq!([(); 2].map(|()| app.delete("/v1/webhooks/mes").status), [204, 404]);
}
