//! A serial's verdict across all models and positions.

use serde_json::{Value, json};

use crate::support::machine::app_with_model;
use crate::support::{column, list, plumbline, text, warns, with};

#[test]
fn a_unit_passes_only_if_the_latest_of_each_test_did() {
    let (app, mut machine) = app_with_model();
    app.post("/v1/models?wait=true", &json!({"name": "press", "dataset": "spring", "alpha": 1e-4})).json(201);
    let send = |model: &str, query: &str, run: Value| {
        app.post(&format!("/v1/models/{model}/score?serial=A%2F1%3Cb%3E&{query}"), &run)
    };
    let unit = |expect: &str| app.get(&format!("/v1/units/A%2F1%3Cb%3E?expect={expect}")).json(200);
    let stands = |expect: &str, passed: bool, summary: &str| {
        let unit = unit(expect);
        assert_eq!((&unit["passed"], text(&unit["summary"])), (&json!(passed), summary));
        let exit =
            plumbline().args(["unit", "A/1<b>", "--expect", expect, "--url", &app.base]).output().unwrap();
        assert_eq!(exit.status.code(), Some(i32::from(!passed)));
    };
    stands("press", false, "has no result for press");
    send("spring", "position=left", machine.good(30)).json(200);
    send("spring", "position=right", machine.faulty(30)).json(200);
    stands("", false, "fails spring:right");
    assert_eq!(
        app.get("/v1/models/spring/stats?bucket=10000w").json(200)["items"][0]["first_pass_yield"],
        0.5
    );

    let retest = send("spring", "position=right", machine.good(30)).json(200);
    // A test that arrives late is not the latest.
    send("spring", "position=right&tested_at=2020-01-01T00:00:00Z", machine.faulty(30)).json(200);
    let note = "a failure in spring:right was recorded last, but is dated before the pass";
    stands("spring", true, &format!("passes spring:left, spring:right; {note}"));
    assert_eq!(column(&unit("")["results"][1]["attempts"], "passed"), json!([false, false, true]));
    stands("press,spring:top", false, "has no result for press; has no result for spring:top");

    // Nor can a bench's fast clock keep a pass the latest.
    let soon = (chrono::Utc::now() + chrono::TimeDelta::hours(2)).timestamp_millis();
    send("press", &format!("tested_at={soon}"), machine.good(30)).json(200);
    send("press", "", machine.good(1)).json(422);
    app.put(
        &format!("/v1/scores/{}/feedback", text(&retest["id"])),
        &json!({"mark": "bad", "note": "<i>cracked"}),
    )
    .json(200);
    stands("", false, "could not be judged by press; was marked bad in spring:right");

    let report = app.get("/v1/units/A%2F1%3Cb%3E/report.html?expect=paint");
    assert!(report.header("content-security-policy").starts_with("default-src 'none'"));
    for fact in ["Unit A/1&lt;b&gt;", "&lt;i&gt;cracked", "Not judged", "Marked bad", "Missing"] {
        assert!(report.text.contains(fact), "no `{fact}` in the report");
    }
    assert!(!report.text.contains("<b>") && !report.text.contains("<i>"));
}

#[test]
fn a_batch_with_one_serial_is_warned_unless_its_runs_have_positions() {
    let (app, mut machine) = app_with_model();
    let runs = ["", "", "left"].map(|position| with(&machine.good(30), json!({"position": position})));
    let batch = app.post("/v1/models/spring/score-batch?serial=K1", &json!({"trajectories": runs})).json(200);
    let warned: Vec<bool> =
        list(&batch["results"]).iter().map(|score| warns(score, "shared_serial")).collect();
    assert_eq!(warned, [false, true, false]);
}

#[test]
fn a_retest_with_a_slow_clock_does_not_raise_the_yield() {
    let (app, mut machine) = app_with_model();
    app.score("spring", &with(&machine.faulty(30), json!({"serial": "A"})));
    app.score(
        "spring",
        &with(&machine.good(30), json!({"serial": "A", "tested_at": "2020-01-01T00:00:00Z"})),
    );
    let stats = &app.get("/v1/models/spring/stats?bucket=10000w").json(200)["items"][0];
    assert_eq!([&stats["runs"], &stats["first_attempts"], &stats["first_passes"]], [2, 1, 0]);
}
