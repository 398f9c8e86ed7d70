//! A relay beside the other features, and scoring with a model file alone.

use std::fs;

use serde_json::{Value, json};

use super::site::Site;
use crate::support::machine::{app_trained_with, table};
use crate::support::{TestApp, column, eventually, list, plumbline, text, with};

#[test]
fn it_follows_the_active_version_and_the_server_takes_runs_of_an_earlier_one() {
    let mut site = Site::start(&[]);
    site.cut_link();
    let of_first = site.relay.score("m", &site.machine.good(30));
    site.server.train_on("m", json!({"alpha": 0.02})).json(201);
    site.mend_link();
    site.await_model("active_version", json!(2));
    assert_eq!(site.handed_over(&of_first)["version"], 1);
    assert_eq!(site.relay.score("m", &site.machine.good(30))["alpha"], 0.02);

    site.server.put("/v1/models/m/active", &json!({"version": 1})).json(200);
    site.await_model("active_version", json!(1));
    site.server.delete("/v1/models/m").json(204);
    eventually(|| {
        (site.relay.post("/v1/models/m/score", &site.machine.good(30)).status == 404).then_some(())
    });
}

#[test]
fn tags_refusals_replacements_and_live_runs_arrive_and_a_mark_takes_the_benchs_id() {
    let mut site = Site::start(&[]);
    let tags = json!({"serial": "A", "station": "s", "position": "left", "labels": {"lot": "7"}, "tested_at": "2026-01-31T12:00:00Z"});
    let early = site.relay.score("m", &with(&site.machine.good(20), tags.clone()));
    site.handed_over(&early);
    let whole = with(&with(&site.machine.good(30), tags), json!({"replaces": early["id"]}));
    let told = site.relay.score("m", &whole);
    site.relay.post("/v1/models/m/score?serial=B", &site.machine.good(1)).json(422);
    site.relay.post("/v1/models/m/score?master=bad&station=s", &site.machine.faulty(30)).json(200);
    let stream = site.relay.post("/v1/streams", &json!({"model": "m", "serial": "C"})).json(201);
    let path = format!("/v1/streams/{}", text(&stream["id"]));
    site.relay.post(&format!("{path}/samples"), &site.machine.faulty(30)).json(200);
    let live = site.relay.post(&format!("{path}/close"), "").json(200);

    assert_eq!(site.handed_over(&live)["warnings"], live["warnings"]);
    assert_eq!(
        column(&json!(site.feed(4)), "verdict"),
        json!(["nominal", "error", "anomalous", "anomalous"])
    );
    let kept = site.handed_over(&told);
    for field in ["serial", "station", "position", "labels", "tested_at", "tests", "steps"] {
        assert_eq!(kept[field], told[field], "{field}");
    }
    assert_eq!((&kept["relay"]["name"], &kept["relay"]["id"]), (&json!("bench-3"), &told["id"]));
    assert_eq!(site.server.get("/v1/models/m/masters").json(200)["items"][1]["bad"]["passed"], false);
    let feedback = format!("/v1/scores/{}/feedback", text(&told["id"]));
    site.server.put(&feedback, &json!({"mark": "bad"})).json(200);
    assert_eq!(column(&site.server.scores("serial=A"), "mark"), json!(["bad"]));

    for reply in [
        site.relay.put(&feedback, &json!({})),
        site.relay.get("/v1/units/A"),
        site.relay.post("/v1/models", "{}"),
    ] {
        reply.assert_problem(421, "needs_server", &site.link.port.to_string());
    }
}

#[test]
fn an_alarm_of_endless_monitoring_arrives_as_an_episode() {
    let mut site = Site::start(&[]);
    let stream =
        site.relay.post("/v1/streams", &json!({"model": "m", "samples_between_false_alarms": 1e4})).json(201);
    let run = site.machine.run(400, |sample| if (100..130).contains(&sample) { 1.5 } else { 1.0 });
    site.relay.post(&format!("/v1/streams/{}/samples", text(&stream["id"])), &run).json(200);
    let told = eventually(|| list(&site.relay.scores("episodes=true")).last().cloned());
    let kept = site.handed_over(&told);
    assert_eq!((&kept["passed"], &kept["summary"]), (&json!(false), &told["summary"]));
    let end = site.relay.post(&format!("/v1/streams/{}/close", text(&stream["id"])), "").json(200);
    site.handed_over(&end);
    assert_eq!(site.server.scores(""), json!([]));
}

#[test]
fn a_relay_and_a_server_refuse_one_anothers_stores() {
    let site = Site::start(&[]);
    let refusal = |app: &TestApp, flags: &[&str]| {
        let output = app.command().args(["serve", "--listen", "127.0.0.1:0"]).args(flags).output().unwrap();
        String::from_utf8(output.stderr).unwrap()
    };
    assert!(refusal(&site.relay, &[]).contains("is a relay's"));
    assert!(refusal(&site.server, &["--upstream", &site.server.base]).contains("holds a server's data"));
}

#[test]
fn a_model_file_scores_with_no_service_as_the_service_does() {
    let ((app, mut machine), folder) =
        (app_trained_with(json!({"alpha": 1e-3})), tempfile::tempdir().unwrap());
    let mut model = app.get("/v1/models/spring/versions/1/export").bytes;
    fs::write(folder.path().join("spring.plumbline"), &model).unwrap();
    model.truncate(1000);
    fs::write(folder.path().join("cut.plumbline"), model).unwrap();
    let mut expected = Vec::new();
    for (name, run) in [("good", machine.good(30)), ("bad", machine.faulty(30)), ("short", machine.good(1))] {
        let table = table(&[(name, &run)]);
        expected.push(
            app.post("/v1/models/spring/score", &table).text.parse::<Value>().unwrap()["log10_p"].take(),
        );
        fs::write(folder.path().join(format!("{name}.csv")), table).unwrap();
    }
    drop(app);

    let score = |arguments: &[&str]| {
        let output = plumbline()
            .current_dir(&folder)
            .args(["score", "--json", "--model-file"])
            .args(arguments)
            .output()
            .unwrap();
        let scores: Vec<Value> =
            str::from_utf8(&output.stdout).unwrap().lines().map(|line| line.parse().unwrap()).collect();
        (output.status.code().unwrap(), column(&json!(scores), "log10_p"))
    };
    assert_eq!(score(&["spring.plumbline", "good.csv"]), (0, json!(expected[..1])));
    assert_eq!(score(&["spring.plumbline", "good.csv", "bad.csv"]), (1, json!(expected[..2])));
    assert_eq!(score(&["spring.plumbline", "short.csv"]).0, 2);
    assert_eq!(score(&["cut.plumbline", "good.csv"]), (2, json!([])));
}
