use serde_json::{Value, json};

use crate::support::machine::Machine;
use crate::support::{TestApp, column, list, number, with};

type Push = fn(usize, f64, f64) -> f64;

const KNOWN: [(&str, Push); 3] = [
    ("imbalance", |_, _, _| 0.06),
    ("damping", |_, _, speed| -0.12 * speed),
    ("stiffness", |_, position, _| -0.12 * position.sin()),
];

fn runs(machine: &mut Machine, count: usize, push: Push) -> Value {
    (0..count).map(|_| machine.pushed(25, push)).collect()
}

fn failures(app: &TestApp, model: &str, runs: &Value) -> Vec<Value> {
    let body = json!({"trajectories": runs, "steps": false, "record": false});
    let results = app.post(&format!("/v1/models/{model}/score-batch"), &body).json(200);
    list(&results["results"]).iter().filter(|score| score["passed"] == false).cloned().collect()
}

#[test]
fn known_faults_are_found_more_often_and_named_within_the_same_alpha() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let good = machine.dataset(30, 25);
    for (name, push) in KNOWN {
        app.post(
            "/v1/datasets",
            &with(&good, json!({"name": name, "trajectories": runs(&mut machine, 10, push)})),
        )
        .json(201);
    }
    let faults = KNOWN.map(|(name, _)| json!({"name": name, "dataset": name}));
    let version = app.train("m", &good, json!({"alpha": 0.05, "faults": faults}));
    app.train("plain", &good, json!({"alpha": 0.05}));
    assert_eq!(column(&version["faults"], "name"), json!(KNOWN.map(|(name, _)| name)));
    assert!(
        list(&version["faults"]).iter().all(|fault| number(&fault["separation"]) > 3.0),
        "{}",
        version["faults"]
    );

    let false_alarms = failures(&app, "m", &runs(&mut machine, 400, |_, _, _| 0.0)).len();
    assert!(false_alarms <= 30, "{false_alarms} of 400");
    for (name, push) in KNOWN {
        let found = failures(&app, "m", &runs(&mut machine, 50, push));
        let named = found.iter().filter(|score| score["likely_fault"] == name).count();
        assert!(
            found.len() >= 40 && 10 * named >= 9 * found.len(),
            "{name}: {named} of {} named",
            found.len()
        );
        assert!(list(&found[0]["tests"]).iter().any(|test| test["name"] == "fault" && test["fault"] == name));
    }
    let faint = runs(&mut machine, 100, |_, _, _| 0.03);
    assert!(failures(&app, "m", &faint).len() > failures(&app, "plain", &faint).len());
    let unknown = failures(&app, "m", &runs(&mut machine, 50, |_, position, speed| 0.5 * position * speed));
    assert!(2 * unknown.iter().filter(|score| score["likely_fault"] == "").count() > unknown.len());
}

#[test]
fn faults_that_cannot_be_learnt_are_refused() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    for name in ["good", "bad"] {
        app.post(&format!("/v1/datasets?name={name}"), &machine.dataset(5, 20)).json(201);
    }
    app.post("/v1/datasets?name=other", "position\n1\n2\n").json(201);
    let cases = [
        ("bad", "chi2", 422, "invalid_field", "`auto`"),
        ("good", "auto", 422, "invalid_field", "another dataset"),
        ("other", "auto", 422, "missing_column", "`speed`"),
        ("gone", "auto", 404, "dataset_not_found", "gone"),
    ];
    for (dataset, method, status, code, mention) in cases {
        let request = json!({"name": "m", "dataset": "good", "method": method, "faults": [{"name": "f", "dataset": dataset}]});
        app.post("/v1/models", &request).assert_problem(status, code, mention);
    }

    let server = app.replica(&["serve", "--role", "serve"]);
    drop(app);
    server
        .post(
            "/v1/models",
            &json!({"name": "m", "dataset": "good", "faults": [{"name": "f", "dataset": "bad"}]}),
        )
        .json(202);
    server.delete("/v1/datasets/bad").json(204);
    let version = server.replica(&["serve"]).await_status("/v1/models/m/versions/1", "ready");
    assert!(crate::support::warns(&version, "fault_unclear"), "{}", version["faults"]);
}
