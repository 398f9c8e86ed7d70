//! Who trusted a version and why, in the audit list and in its report.

use serde_json::json;

use super::locks::Plant;
use crate::support::{TestApp, list, plumbline, printed, text};

const MARKUP: &str = "<script>alert(1)</script> & <b>";

fn audited(app: &TestApp, action: &str) -> Vec<String> {
    let audit = app.get("/v1/audit").json(200);
    let entries = list(&audit["items"]).iter().filter(|entry| entry["action"] == action);
    entries.map(|entry| format!("{}: {}", text(&entry["actor"]), text(&entry["detail"]))).collect()
}

#[test]
fn a_second_admin_approves_with_a_note_and_the_report_holds_the_evidence() {
    let mut plant = Plant::unlocked();
    let (second, kim) = (plant.app.new_key("lee", "admin"), plant.keys[2].clone());
    for (name, stiffness) in [("fresh", 1.0), ("worn", 1.5)] {
        let runs: Vec<_> = (0..8).map(|_| plant.machine.run(30, |_| stiffness)).collect();
        let dataset =
            json!({"channels": ["position", "speed"], "inputs": ["force"], "dt": 0.2, "trajectories": runs});
        plant.app.post(&format!("/v1/datasets?name={name}"), &dataset).json(201);
    }
    plant.lock();
    let limit = json!({"name": MARKUP, "channel": "speed", "measure": "max", "high": 9.5});
    let training =
        json!({"name": "m", "dataset": "m", "alpha": 0.02, "limits": [limit], "challenge": "worn"});
    plant.send(&kim, "POST /v1/models?wait=true", &training).json(201);
    let evaluation = json!({"good": "fresh", "bad": "worn", "version": 3, "save": true});
    plant.send(&plant.keys[0], "POST /v1/models/m/evaluate", &evaluation).assert_problem(
        403,
        "forbidden",
        "`save`",
    );
    let result = plant.send(&kim, "POST /v1/models/m/evaluate", &evaluation).json(200);

    let unexplained = plant.send(&second, "PUT /v1/models/m/active", &json!({"version": 3, "note": " "}));
    unexplained.assert_problem(422, "missing_field", "`note`");
    let connection = ["--url", &plant.app.base, "--key", &second];
    printed(plumbline().args(["activate", "m", "3", "--note", MARKUP]).args(connection));

    let version = plant.app.get("/v1/models/m/versions/3").json(200);
    assert_eq!([&version["trained_by"], &version["activations"][0]["actor"]], ["kim", "lee"]);
    assert_eq!(version["evaluations"][0]["result"], result);
    let change = format!(
        "lee: version 3, in place of version 1; alpha from 0.001 to 0.02; challenge from none to worn; \
         the limit `{MARKUP}` from none to max of speed at most 9.5; note: {MARKUP}"
    );
    assert_eq!(audited(&plant.app, "version_activated"), [&change, "kim: version 1"]);

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("report.html");
    printed(plumbline().args(["report", "m", "3"]).arg(&file).args(connection));
    let report = std::fs::read_to_string(file).unwrap();
    let escaped = "&lt;script&gt;alert(1)&lt;/script&gt; &amp; &lt;b&gt;";
    assert!(!report.contains("<script") && report.matches(escaped).count() == 2);
    let bound = format!("{:.1}%", 100.0 * version["false_alarm_bound"].as_f64().unwrap());
    for fact in [
        "By kim",
        "<td>lee</td>",
        "Locked by kim",
        "at most 9.5",
        "<strong>8 of 8</strong>",
        "<td>8 of 8</td>",
        "an offset of",
        &bound,
    ] {
        assert!(report.contains(fact), "no `{fact}` in {report}");
    }
}

#[test]
fn the_audit_list_says_what_was_there_before() {
    let mut plant = Plant::unlocked();
    let (app, run) = (&plant.app, plant.machine.faulty(30));
    let score =
        app.post("/v1/models/m/score?serial=K7&position=left&tested_at=2026-01-31T12:00:00Z", &run).json(200);
    let path = format!("/v1/scores/{}", text(&score["id"]));
    plant
        .send(&plant.keys[1], &format!("PUT {path}/feedback"), &json!({"mark": "bad", "fault": "stiff"}))
        .json(200);
    plant
        .send(&plant.keys[2], &format!("PUT {path}/feedback"), &json!({"mark": "good", "note": "rechecked"}))
        .json(200);
    plant.send(&plant.keys[2], &format!("DELETE {path}"), &json!({})).json(204);
    let stream =
        plant.send(&plant.keys[1], "POST /v1/streams", &json!({"model": "m", "serial": "K8"})).json(201);
    plant.send(&plant.keys[2], &format!("DELETE /v1/streams/{}", text(&stream["id"])), &json!({})).json(204);
    for every in [100, 200] {
        plant.send(&plant.keys[2], "PUT /v1/models/m/learning", &json!({"every": every})).json(200);
    }

    for (action, entry) in [
        ("score_marked", "kim: good (rechecked), in place of bad stiff by `other-bench`"),
        (
            "score_deleted",
            "kim: serial `K7`, position `left`, mark `good`, verdict anomalous, model m, version 1, tested at 2026-01-31T12:00:00Z",
        ),
        ("stream_deleted", "kim: serial `K8`, model m, 0 samples from the key `other-bench`, never scored"),
        ("learning_set", "kim: every 200, promote never, in place of every 100, promote never"),
    ] {
        assert_eq!(audited(app, action)[0], entry);
    }
    assert_eq!(
        list(&app.get(&format!("/v1/audit?subject={}", text(&score["id"]))).json(200)["items"]).len(),
        3
    );
}
