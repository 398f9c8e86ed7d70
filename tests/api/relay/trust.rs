//! A bench's key cannot make the server record a pass that its own model would not give.

use serde_json::{Value, json};

use super::site::Site;
use crate::support::{column, text, warns, with};

/// Whoever owns the bench's PC can change its store. `sql` does so while the relay is cut off.
fn forged(mut site: Site, sql: &str, options: Value) -> (Site, Value) {
    site.cut_link();
    site.relay.database.execute(sql);
    site.relay = site.relay.restart();
    let told = site.relay.score("m", &with(&site.machine.faulty(30), with(&json!({"serial": "A"}), options)));
    assert_eq!(told["passed"], true);
    site.mend_link();
    (site, told)
}

#[test]
fn a_lock_is_obeyed_and_a_pass_on_looser_terms_is_flagged_and_does_not_count() {
    let mut site = Site::start(&[]);
    let own_alpha = site.relay.score("m", &with(&site.machine.good(30), json!({"alpha": 0.02})));
    assert_eq!(site.handed_over(&own_alpha)["alpha"], 0.02);
    site.server.put("/v1/models/m/lock", &json!({"locked": true})).json(200);
    site.await_model("locked", json!(true));
    site.relay.post("/v1/models/m/score?alpha=1e-200", &site.machine.good(30)).assert_problem(
        403,
        "model_locked",
        "alpha",
    );

    let (site, told) = forged(site, "UPDATE models SET locked_by = NULL", json!({"alpha": 1e-200}));
    let kept = site.handed_over(&told);
    assert_eq!((&kept["passed"], &kept["relay"]["verdict"]), (&json!(false), &json!("nominal")));
    assert!(
        warns(&kept, "relay_verdict_differs") && text(&kept["summary"]).contains("told the bench `nominal`")
    );
    assert_eq!(site.server.get("/v1/units/A").json(200)["passed"], false);
}

#[test]
fn a_version_that_was_never_active_can_be_neither_copied_nor_named() {
    let site = Site::start(&[]);
    site.server.train_on("m", json!({"alpha": 1e-200, "activate": false})).json(201);
    let key = site.server.new_key("other-bench", "score");
    let copy = |version: u8| {
        site.server.send_as(&key, "GET", &format!("/v1/relays/x/models/m/{version}"), b"").status
    };
    assert_eq!([copy(1), copy(2)], [200, 403]);
    let garbage = site.server.send_as(&key, "POST", "/v1/relays/x/records", br#"{"passed": true}"#);
    garbage.assert_problem(422, "unreadable_body", "records");

    let renumber = "UPDATE versions SET version = 2; UPDATE models SET active_version = 2";
    let (site, _) = forged(site, renumber, json!({"alpha": 1e-200}));
    assert_eq!(column(&json!(site.feed(1)), "cause"), json!(["version_not_found"]));
    assert_eq!(site.server.get("/v1/units/A").json(200)["passed"], false);
}

#[test]
fn a_failure_that_the_bench_acted_on_stays_one() {
    let mut site = Site::start(&[]);
    site.cut_link();
    let told = site.relay.score("m", &with(&site.machine.good(30), json!({"alpha": 0.9999})));
    site.server.put("/v1/models/m/lock", &json!({"locked": true})).json(200);
    site.mend_link();
    let kept = site.handed_over(&told);
    assert_eq!((&told["passed"], &kept["passed"]), (&json!(false), &json!(false)));
    assert!(warns(&kept, "relay_verdict_differs"));
}

#[test]
fn a_failure_that_is_replaced_before_the_relay_hears_of_a_lock_stays() {
    let mut site = Site::start(&[]);
    site.cut_link();
    site.server.put("/v1/models/m/lock", &json!({"locked": true})).json(200);
    let failure = site.relay.score("m", &with(&site.machine.faulty(30), json!({"serial": "A"})));
    site.relay.score("m", &with(&site.machine.good(30), json!({"serial": "A", "replaces": failure["id"]})));
    site.mend_link();
    assert_eq!(column(&json!(site.feed(2)), "passed"), json!([false, true]));
}

#[test]
fn a_pass_that_is_dated_ahead_does_not_outlast_a_later_failure() {
    let mut site = Site::start(&[]);
    site.cut_link();
    let soon = (chrono::Utc::now() + chrono::TimeDelta::hours(1)).timestamp_millis();
    site.relay.score("m", &with(&site.machine.good(30), json!({"serial": "A", "tested_at": soon})));
    site.relay.score("m", &with(&site.machine.faulty(30), json!({"serial": "A"})));
    site.mend_link();
    site.feed(2);
    assert_eq!(site.server.get("/v1/units/A").json(200)["summary"], "fails m");
}
