//! Answers from an independent NumPy implementation of the paper.

use serde_json::{Value, json};

use crate::support::{TestApp, holds_null, list, number, with};

fn assert_matches(found: &Value, expected: &Value, path: &str) {
    match expected {
        Value::Object(fields) => {
            fields
                .iter()
                .for_each(|(name, field)| assert_matches(&found[name], field, &format!("{path}.{name}")));
        }
        Value::Array(items) => {
            assert_eq!(list(found).len(), items.len(), "{path}");
            items
                .iter()
                .enumerate()
                .for_each(|(i, item)| assert_matches(&found[i], item, &format!("{path}[{i}]")));
        }
        _ => {
            let (found, expected) = (number(found), number(expected));
            assert!(
                (found - expected).abs() <= 1e-6 * expected.abs().max(1.0),
                "{path}: {found}, not {expected}"
            );
        }
    }
}

fn check(file: &str) {
    let (app, golden) = (TestApp::start(), serde_json::from_str::<Value>(file).unwrap());
    let name = golden["model"]["name"].as_str().unwrap();
    app.post("/v1/datasets", &golden["dataset"]).json(201);
    let version = app.post("/v1/models?wait=true", &golden["model"]).json(201);
    assert_matches(&version["log_likelihood"], &golden["log_likelihood"], "log_likelihood");

    for case in list(&golden["scores"]) {
        let score = app.score(name, &case["request"]);
        assert_matches(&score, &case["expect"], case["about"].as_str().unwrap());
        assert_eq!(score["log10_p"], score["chi2"]["log10_p"]);
        assert!(!holds_null(&score));
    }

    let fitted =
        app.post("/v1/models?wait=true", &with(&golden["model"], json!({"hyperparameters": null}))).json(201);
    let shortfall = number(&golden["optimum"]["log_likelihood"]) - number(&fitted["log_likelihood"]);
    assert!(shortfall.abs() < 0.001, "{fitted}");
}

#[test]
fn motor() {
    check(include_str!("../fixtures/golden/motor.json"));
}

#[test]
fn pendulum() {
    check(include_str!("../fixtures/golden/pendulum.json"));
}

#[test]
fn van_der_pol() {
    check(include_str!("../fixtures/golden/van_der_pol.json"));
}
