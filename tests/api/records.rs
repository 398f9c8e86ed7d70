use serde_json::json;

use crate::support::machine::{Machine, app_with_model};
use crate::support::{TestApp, eventually, list, text, with};

#[test]
fn changes_are_audited_and_scores_outlive_their_model() {
    let (mut app, mut machine) = (TestApp::start_locked(), Machine::new());
    let key = app.post("/v1/keys", &json!({"name": "kim", "role": "admin"})).json(201);
    app.key = text(&key["key"]).to_owned();
    app.train("m", &machine.dataset(10, 30), json!({"activate": false}));
    app.put("/v1/models/m/active", &json!({"version": 1})).json(200);
    let score = app.score("m", &with(&machine.good(20), json!({"serial": "7", "station": "A"})));
    for path in ["/v1/models/m", "/v1/datasets/m", "/v1/keys/PLUMBLINE_ADMIN_KEY"] {
        app.delete(path).json(204);
    }

    assert_eq!(app.get(&format!("/v1/scores/{}", text(&score["id"]))).json(200), score);
    assert_eq!(
        (&score["key_name"], &app.get("/v1/scores").json(200)["items"][0]["key_name"]),
        (&json!("kim"), &json!("kim"))
    );
    let audit = app.get("/v1/audit").json(200);
    let entries: Vec<String> = list(&audit["items"])
        .iter()
        .rev()
        .map(|entry| ["actor", "action", "subject"].map(|field| text(&entry[field])).join(" "))
        .collect();
    let expected = [
        " key_created PLUMBLINE_ADMIN_KEY",
        "PLUMBLINE_ADMIN_KEY key_created kim",
        "kim training_requested m",
        " training_finished m",
        "kim version_activated m",
        "kim model_deleted m",
        "kim dataset_deleted m",
        "kim key_revoked PLUMBLINE_ADMIN_KEY",
    ];
    assert_eq!(entries, expected);
}

#[test]
fn retention_deletes_only_old_scores() {
    let (app, mut machine) = app_with_model();
    app.score("spring", &with(&machine.good(20), json!({"serial": "old"})));
    let from_1970 =
        if app.database.url().is_empty() { "zeroblob(16)" } else { "'00000000-0000-0000-0000-000000000000'" };
    app.database.execute(&format!("UPDATE scores SET id = {from_1970}"));
    app.score("spring", &with(&machine.good(20), json!({"serial": "new"})));
    let app = app.restart();
    assert_eq!(list(&app.get("/v1/scores").json(200)["items"]).len(), 2);

    let keeper = app.replica(&["serve", "--retention-days", "30"]);
    let left =
        eventually(|| Some(keeper.get("/v1/scores").json(200)).filter(|page| list(&page["items"]).len() < 2));
    assert_eq!(left["items"][0]["serial"], "new");
}
