use serde_json::{Value, json};

use crate::support::machine::Machine;
use crate::support::{TestApp, list, number, with};

/// Shows only at large angles.
fn hardening(_: usize, position: f64, _: f64) -> f64 {
    -0.15 * position.powi(3)
}

#[test]
fn the_planned_start_reveals_a_fault_better_than_rest() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let good = machine.dataset(30, 25);
    let bad: Vec<Value> = (0..10).map(|_| machine.pushed(25, hardening)).collect();
    app.post("/v1/datasets", &with(&good, json!({"name": "bad", "trajectories": bad}))).json(201);
    app.train("chi2", &good, json!({"method": "chi2", "alpha": 0.05}));
    app.train("auto", &good, json!({"alpha": 0.05, "faults": [{"name": "hardening", "dataset": "bad"}]}));

    for (model, fault) in [("chi2", json!({"dataset": "bad"})), ("auto", json!({"fault": "hardening"}))] {
        let request = with(&fault, json!({"steps": 8, "bounds": {"position": [0, 2]}}));
        let plan = app.post(&format!("/v1/models/{model}/plan"), &request).json(200);
        let starts = list(&plan["starts"]);
        assert!(starts.is_sorted_by(|a, b| number(&a["separation"]) >= number(&b["separation"])));
        assert!(
            starts
                .iter()
                .chain(list(&plan["more_runs"]))
                .all(|start| (0.0..=2.0).contains(&number(&start["state"][0])))
        );
        // Thirty runs pin this simple machine down far better than one run's noise does.
        assert_eq!(plan["advice"], "better_sensors", "{plan}");

        let mut rejections = |start: [f64; 2]| {
            let runs: Vec<Value> = (0..40).map(|_| machine.started(start, 9, hardening)).collect();
            let results = app
                .post(
                    &format!("/v1/models/{model}/score-batch"),
                    &json!({"trajectories": runs, "partial": true, "record": false}),
                )
                .json(200);
            list(&results["results"]).iter().filter(|score| score["passed"] == false).count()
        };
        let (planned, at_rest) =
            (rejections([0, 1].map(|channel| number(&starts[0]["state"][channel]))), rejections([0.0, 0.0]));
        assert!(
            planned >= 30 && at_rest <= 10,
            "{model}: {planned} from {}, {at_rest} from rest",
            starts[0]["state"]
        );
    }

    assert_eq!(list(&app.post("/v1/models/auto/plan", &json!({"count": 2})).json(200)["starts"]).len(), 2);
    for (request, code, mention) in [
        (json!({"fault": "leak"}), "invalid_field", "`hardening`"),
        (json!({"bounds": {"force": [0, 1]}}), "invalid_field", "`bounds.force`"),
        (json!({"bounds": {"position": [40, 50]}}), "too_little_data", "widen"),
    ] {
        app.post("/v1/models/auto/plan", &request).assert_problem(422, code, mention);
    }
}
