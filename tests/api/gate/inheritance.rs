//! What a new version keeps of the one before, and what it says of the runs that it left out.

use serde_json::{Value, json};

use crate::support::machine::{Machine, table};
use crate::support::{TestApp, column, list, number, plumbline, printed, text, warns, with};

const KEPT: [&str; 8] = ["alpha", "limits", "exclude", "include", "skip_tests", "kernel", "lags", "dataset"];

fn limits() -> Value {
    json!([{"name": "reach", "channel": "position", "measure": "max", "high": 50.0}])
}

#[test]
fn settings_are_inherited_or_their_loss_is_named() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let stiff: Vec<Value> = (0..4).map(|_| machine.faulty(30)).collect();
    app.post("/v1/datasets?name=stiff", &with(&machine.dataset(0, 30), json!({"trajectories": stiff})))
        .json(201);
    let settings = json!({
        "inherit": true, "alpha": 0.002, "limits": limits(), "exclude": ["run-2"], "include": ["run-3"],
        "skip_tests": ["frozen"], "kernel": "matern52", "lags": 1, "faults": [{"name": "stiff", "dataset": "stiff"}],
    });
    let first = app.train("m", &machine.dataset(12, 30), settings);
    let second = app.post("/v1/models?wait=true", &json!({"name": "m", "inherit": true})).json(201);
    assert!(
        KEPT.iter().chain(&["faults"]).all(|field| second[field] == first[field])
            && !warns(&second, "settings_dropped")
    );
    let third = app.train_on("m", json!({"inherit": true, "alpha": 0.05, "include": ["run-2"]})).json(201);
    assert_eq!([&third["alpha"], &third["exclude"], &third["limits"]], [&json!(0.05), &json!([]), &limits()]);

    app.put("/v1/models/m/active", &json!({"version": 1})).json(200);
    let bare = app.train_on("m", json!({})).json(201);
    let warning =
        list(&bare["warnings"]).iter().find(|warning| warning["code"] == "settings_dropped").unwrap();
    assert!(
        ["`reach`", "`stiff`", "`run-2`"].iter().all(|name| text(&warning["message"]).contains(name)),
        "{warning}"
    );
    app.post("/v1/models", &json!({"name": "m"})).assert_problem(422, "missing_field", "`dataset`");
}

#[test]
fn runs_that_training_leaves_out_count_in_the_bound_until_a_person_decides() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let mut dataset = machine.dataset(60, 30);
    (0..4)
        .for_each(|run| dataset["trajectories"][run] = machine.pushed(30, |_, _, _| 0.6 - 0.4 * run as f64));
    let odd = json!(["run-1", "run-2", "run-3", "run-4"]);
    let screened = app.train("m", &dataset, json!({}));
    let left_out = |version: &Value| {
        list(&column(&version["suspect_runs"], "excluded")).iter().filter(|is| **is == true).count()
    };
    let excluded = app.train_on("m", json!({"exclude": odd})).json(201);
    let bounds = [&screened, &excluded].map(|version| number(&version["false_alarm_bound"]));
    assert!(left_out(&screened) == 4 && bounds[0] > 0.14 && bounds[1] < 0.09, "{bounds:?}");

    let included = app.train_on("m", json!({"include": odd})).json(201);
    assert_eq!((left_out(&included), &included["runs"]), (0, &json!(60)));
    app.train_on("m", json!({"include": ["run-0"]})).assert_problem(
        422,
        "invalid_field",
        "`include` names `run-0`",
    );
    app.train_on("m", json!({"include": odd, "exclude": odd})).assert_problem(422, "invalid_field", "both");
}

#[test]
fn the_command_inherits_and_can_leave_the_active_version_alone() {
    let (app, mut machine, folder) = (TestApp::start(), Machine::new(), tempfile::tempdir().unwrap());
    let write = |name: &str, runs: Vec<Value>| {
        let ids: Vec<String> = (0..runs.len()).map(|run| run.to_string()).collect();
        let runs: Vec<(&str, &Value)> = ids.iter().map(String::as_str).zip(&runs).collect();
        std::fs::write(folder.path().join(name), table(&runs).replace(",run,", ",Nest,")).unwrap();
    };
    write("good.csv", (0..15).map(|_| machine.good(30)).collect());
    write("bad.csv", (0..3).map(|_| machine.faulty(30)).collect());
    std::fs::write(folder.path().join("limits.json"), limits().to_string()).unwrap();
    let train = |options: &str| {
        printed(
            plumbline()
                .args(["train", "m", "good.csv", "--url", &app.base])
                .args(options.split(' '))
                .current_dir(&folder),
        )
    };

    let output = train(
        "--inputs force --read run=Nest --alpha 0.002 --limits limits.json --exclude 2 --include 3 --challenge bad.csv",
    );
    assert!(output.contains("It catches 3 of the challenge's 3"), "{output}");
    assert!(train("--inherit --no-activate").contains("It is not active"));
    let [first, second] =
        [1, 2].map(|version| app.get(&format!("/v1/models/m/versions/{version}")).json(200));
    for field in ["alpha", "limits", "exclude", "include", "challenge", "inputs", "read_options", "runs"] {
        assert_eq!(first[field], second[field], "{field}");
    }
    assert_eq!([&first["active"], &second["active"]], [true, false]);
    assert!(train("--inputs force --read run=Nest").contains("lacks what version 1 had"));
}
