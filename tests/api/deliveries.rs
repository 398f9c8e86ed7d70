//! How events fare with receivers that refuse, stall or are gone.

use std::io::Write;
use std::net::TcpListener;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use chrono::{TimeDelta, Utc};
use serde_json::{Value, json};

use crate::support::line::Line;
use crate::support::receiver::Receiver;
use crate::support::{TestApp, column, eventually, list, text, with};

/// With the webhook `mes` for failed units.
fn line_calling(url: &str) -> Line {
    let line = Line::on(TestApp::start_with(&["serve", "--webhook-hosts", "127.0.0.1"]));
    add(&line, "mes", json!({"url": url}));
    line
}

fn add(line: &Line, name: &str, fields: Value) {
    line.app
        .post("/v1/webhooks", &with(&json!({"name": name, "events": ["score.failed"]}), fields))
        .json(201);
}

fn fail(line: &mut Line, serial: &str) -> Value {
    let score = line.record(1, 3.0, json!({"serial": serial, "station": "s1"})).remove(0);
    assert_eq!(score["passed"], false);
    score
}

fn once(line: &Line, name: &str, field: &str, value: impl Into<Value>) -> Value {
    let value = value.into();
    eventually(|| {
        Some(line.app.get(&format!("/v1/webhooks/{name}")).json(200)).filter(|hook| hook[field] == value)
    })
}

fn deliveries(line: &Line, query: &str) -> Value {
    line.app.get(&format!("/v1/webhooks/mes/deliveries?{query}")).json(200)["items"].take()
}

fn switch(line: &Line, enabled: bool) -> Value {
    line.app.put("/v1/webhooks/mes/enabled", &json!({"enabled": enabled})).json(200)
}

fn serials(receiver: &Receiver) -> Value {
    column(&receiver.of_type("score.failed").into(), "serial")
}

#[test]
fn refused_events_hold_up_no_other_and_show_until_they_are_dropped() {
    let receiver = Receiver::answering(400, |event, status| {
        format!("{} X", if event["data"]["serial"] == "taken" { 200 } else { status })
    });
    let mut line = line_calling(&receiver.url);
    // With a rest after each, these would outlast `eventually`.
    line.record(40, 3.0, json!({}));
    let score = fail(&mut line, "taken");
    let webhook = once(&line, "mes", "waiting", 40);
    assert_eq!(serials(&receiver), json!(["taken"]));
    assert!(webhook["status"] == "failing" && webhook["failures"].as_i64() >= Some(40), "{webhook}");
    assert!(text(&webhook["summary"]).starts_with("40 events have not arrived: the receiver answered 400"));

    let latest = &deliveries(&line, "")[0];
    let names = ["delivered", "model", "serial", "station", "score"].map(|field| &latest[field]);
    assert_eq!(json!(names), json!([true, "m", "taken", "s1", score["id"]]));
    let drop =
        |delivery: &Value| line.app.delete(&format!("/v1/webhooks/mes/deliveries/{}", text(&delivery["id"])));
    drop(latest).assert_problem(404, "delivery_not_found", "waiting");
    for delivery in list(&deliveries(&line, "waiting=true")) {
        drop(delivery).json(204);
    }
    let webhook = once(&line, "mes", "status", "ok");
    assert_eq!((&webhook["last_error"], line.audited("delivery_dropped")), (&json!(""), 40));
}

#[test]
fn a_slow_answer_is_waited_for_and_holds_up_no_other() {
    let gate = Arc::new(Mutex::new(()));
    let (closed, gate) = (gate.lock().unwrap(), gate.clone());
    let receiver = Receiver::answering(200, move |event, _| {
        if event["data"]["serial"] == "slow" {
            std::thread::sleep(Duration::from_secs(6));
            drop(gate.lock());
        }
        "200 OK".into()
    });
    let mut line = line_calling(&receiver.url);
    fail(&mut line, "slow");
    fail(&mut line, "next");
    assert_eq!(receiver.first("score.failed")["serial"], "next");
    drop(closed);
    once(&line, "mes", "waiting", 0);
    assert_eq!(column(&deliveries(&line, ""), "attempts"), json!([1, 1]));
    assert_eq!(serials(&receiver), json!(["next", "slow"]));
}

#[test]
fn a_410_switches_the_webhook_off_until_an_admin_switches_it_on() {
    let receiver = Receiver::start(410);
    let mut line = line_calling(&receiver.url);
    fail(&mut line, "first");
    let webhook = once(&line, "mes", "status", "off");
    assert!(webhook["enabled"] == false && text(&webhook["summary"]).contains("410 Gone"), "{webhook}");
    fail(&mut line, "while off");
    line.app = line.app.restart();

    receiver.status.store(200, SeqCst);
    assert_eq!(switch(&line, true)["enabled"], true);
    fail(&mut line, "last");
    once(&line, "mes", "waiting", 0);
    assert_eq!((serials(&receiver), receiver.requests()), (json!(["first", "last"]), 3));
    assert!(text(&switch(&line, false)["summary"]).contains("an admin"));
    assert_eq!([line.audited("webhook_disabled"), line.audited("webhook_enabled")], [2, 1]);
}

#[test]
fn retry_after_pauses_all_events_even_over_a_restart() {
    let date = (Utc::now() + TimeDelta::minutes(50)).format("%a, %d %b %Y %T GMT").to_string();
    for (status, retry_after) in [(429, "3000".to_owned()), (503, date)] {
        let receiver =
            Receiver::answering(status, move |_, status| format!("{status} X\r\nretry-after: {retry_after}"));
        let (mut line, witness) = (line_calling(&receiver.url), Receiver::start(500));
        fail(&mut line, "first");
        once(&line, "mes", "status", "failing");
        line.app = line.app.restart();
        add(&line, "witness", json!({"url": witness.url}));
        fail(&mut line, "second");
        // Without `Retry-After`, it would have been called as often as this one.
        eventually(|| (witness.requests() >= 3).then_some(()));
        assert_eq!(receiver.requests(), 1);

        receiver.status.store(200, SeqCst);
        switch(&line, true);
        once(&line, "mes", "waiting", 0);
    }
}

#[test]
fn a_chat_gets_one_line_of_text_in_which_a_serial_stays_text() {
    let chat = Receiver::start(200);
    let mut line = Line::on(TestApp::start_with(&["serve", "--webhook-hosts", "127.0.0.1"]));
    add(&line, "chat", json!({"url": chat.url, "format": "text"}));
    let score = fail(&mut line, "<!channel>&");
    assert_eq!(once(&line, "chat", "waiting", 0)["format"], "text");
    let expected =
        format!("Unit &lt;!channel&gt;&amp; failed at station s1 (model m): {}", text(&score["summary"]));
    assert_eq!(chat.accepted(), [json!({"text": expected})]);
    let unknown = json!({"name": "x", "url": chat.url, "events": ["score.failed"], "format": "slack"});
    line.app.post("/v1/webhooks", &unknown).assert_problem(422, "invalid_field", "`text`");
}

#[test]
fn errors_say_what_to_check() {
    let talking = |answer: &'static str| {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        std::thread::spawn(move || {
            for mut socket in listener.incoming().flatten() {
                let _ = socket.write_all(answer.as_bytes());
                let _ = socket.shutdown(std::net::Shutdown::Write);
                let _ = std::io::copy(&mut socket, &mut std::io::sink());
            }
        });
        address
    };
    let mut line = line_calling(&Receiver::start(404).url);
    add(&line, "closing", json!({"url": format!("http://{}", talking(""))}));
    add(&line, "other", json!({"url": format!("http://{}", talking("220 a mail server\r\n\r\n"))}));
    add(&line, "plain", json!({"url": format!("https://{}", talking("HTTP/1.1 400 X\r\n\r\n"))}));
    fail(&mut line, "7");
    for (name, advice) in [
        ("mes", "check the path"),
        ("closing", "closed before an answer"),
        ("other", "not HTTP"),
        ("plain", "speaks https"),
    ] {
        let webhook = once(&line, name, "status", "failing");
        assert!(text(&webhook["last_error"]).contains(advice), "{webhook}");
    }
}
