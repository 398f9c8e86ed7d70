//! A clock that is set back, as the store shows it: all that was written before lies in the future.

use chrono::{TimeDelta, Utc};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::support::machine::Machine;
use crate::support::receiver::Receiver;
use crate::support::{TestApp, column, eventually, text};

fn move_a_day_ahead(app: &TestApp, score: &Value) {
    let id: Uuid = text(&score["id"]).parse().unwrap();
    let ahead = Uuid::from_u128(id.as_u128() + (86_400_000 << 80));
    let literal = |id: Uuid| {
        if app.database.url().is_empty() { format!("x'{}'", id.simple()) } else { format!("'{id}'") }
    };
    let tomorrow = (Utc::now() + TimeDelta::days(1)).to_rfc3339();
    app.database.execute(&format!(
        "UPDATE scores SET id = {}, created_at = '{tomorrow}' WHERE id = {};
         UPDATE webhooks SET due_at = '{tomorrow}'; UPDATE versions SET created_at = '{tomorrow}'",
        literal(ahead),
        literal(id)
    ));
}

#[test]
fn order_and_due_times_do_not_rest_on_the_clock() {
    let (receiver, mut machine) = (Receiver::start(200), Machine::new());
    let app = TestApp::start_with(&["serve", "--webhook-hosts", "127.0.0.1"]);
    app.post("/v1/webhooks", &json!({"name": "mes", "url": receiver.url, "events": ["score.failed"]}))
        .json(201);
    app.train("m", &machine.dataset(10, 30), json!({"alpha": 1e-3}));
    let send = |app: &TestApp, serial: &str, run: Value| {
        app.post(&format!("/v1/models/m/score?station=a&serial={serial}"), &run)
    };
    move_a_day_ahead(&app, &send(&app, "before", machine.good(30)).json(200));

    let app = app.restart();
    send(&app, "bad", machine.faulty(30)).json(200);
    assert_eq!(app.scores("station=a&limit=1")[0]["serial"], "bad");
    assert_eq!(receiver.first("score.failed")["serial"], "bad");
    send(&app, "refused", machine.good(1)).json(422);
    let app = app.restart();
    send(&app, "last", machine.good(30)).json(200);

    let (mut serials, mut cursor) = (Vec::new(), String::new());
    for _ in 0..4 {
        let page = app.get(&format!("/v1/scores?errors=true&limit=1&cursor={cursor}")).json(200);
        serials.push(page["items"][0]["serial"].clone());
        cursor = text(&page["next"]).to_owned();
    }
    assert_eq!((json!(serials), &*cursor), (json!(["last", "refused", "bad", "before"]), ""));
    let until_now = app.scores(&format!("to={}", Utc::now().timestamp_millis()));
    assert_eq!(column(&until_now, "serial"), json!(["last", "bad"]));

    app.put("/v1/models/m/learning", &json!({"every": 2})).json(200);
    eventually(|| (app.get("/v1/models/m/versions/2").status == 200).then_some(()));
}

#[test]
fn a_dead_workers_lease_ends_whatever_the_clock_says() {
    let (app, mut machine) = (TestApp::start_with(&["serve", "--role", "serve"]), Machine::new());
    app.post("/v1/datasets?name=m", &machine.dataset(10, 30)).json(201);
    app.post("/v1/models", &json!({"name": "m", "dataset": "m"})).json(202);
    app.database.execute("UPDATE jobs SET lease_until = '2999-01-01T00:00:00+00:00'");
    app.replica(&["serve"]).await_status("/v1/models/m/versions/1", "ready");
}
