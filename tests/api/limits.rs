//! Fixed limits, and the quality figures that rest on them.

use serde_json::{Value, json};

use crate::support::machine::{DT, Machine};
use crate::support::{TestApp, column, list, number, text, warns, with};

/// With this alpha no p-value fails, so only limits do.
fn app_with_limits(limits: Value) -> (TestApp, Machine, Value) {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let settings = json!({"alpha": 1e-300, "limits": limits});
    let version = app.train("spring", &machine.dataset(10, 30), settings);
    // Limits that the good runs break hold a version back.
    app.put("/v1/models/spring/active", &json!({"version": 1})).json(200);
    (app, machine, version)
}

fn positions(run: &Value) -> Vec<f64> {
    list(&run["states"]).iter().map(|row| number(&row[0])).collect()
}

#[test]
fn each_measure_is_taken_within_its_window() {
    let limit = |measure| json!({"name": measure, "measure": measure, "channel": "position", "from": 2.0 * DT, "to": 5.0 * DT, "high": 1e3});
    let (app, mut machine, _) =
        app_with_limits(["min", "max", "mean", "rms", "final", "area", "duration"].map(limit).into());
    let run = machine.good(30);
    let own = &positions(&run)[2..=5];
    let expected = [
        own.iter().copied().fold(f64::MAX, f64::min),
        own.iter().copied().fold(f64::MIN, f64::max),
        own.iter().sum::<f64>() / 4.0,
        (own.iter().map(|value| value * value).sum::<f64>() / 4.0).sqrt(),
        own[3],
        DT * (own[0] / 2.0 + own[1] + own[2] + own[3] / 2.0),
        3.0 * DT,
    ];
    let score = app.score("spring", &run);
    assert_eq!((&score["verdict"], list(&score["measurements"]).len()), (&json!("nominal"), 7));
    for (measurement, expected) in list(&score["measurements"]).iter().zip(expected) {
        assert!((number(&measurement["value"]) - expected).abs() < 1e-9, "{measurement} against {expected}");
    }
}

#[test]
fn a_limit_that_is_broken_or_not_covered_fails_the_run_by_name() {
    let (app, mut machine, version) = app_with_limits(json!([
        {"name": "cycle", "measure": "duration", "from": 0, "to": 0, "low": "NaN", "high": 28.0 * DT},
        {"name": "late", "measure": "max", "channel": "force", "from": 10.0 * DT, "to": 24.0 * DT, "high": 1e3},
    ]));
    assert!(warns(&version, "good_runs_out_of_limits"));
    assert_eq!(app.score("spring", &machine.good(29))["passed"], true);
    let mut with_hole = machine.good(29);
    (15..18).for_each(|sample| with_hole["states"][sample][0] = Value::Null);
    (15..18).for_each(|sample| with_hole["inputs"][sample][0] = Value::Null);
    for (run, name) in [(machine.good(30), "cycle"), (machine.good(20), "late"), (with_hole, "late")] {
        let score = app.score("spring", &run);
        assert_eq!((&score["passed"], &score["verdict"]), (&json!(false), &json!("out_of_limits")));
        assert_eq!(column(&score["measurements"], "measured"), json!([true, name == "cycle"]));
        assert!(
            text(&score["summary"]).starts_with(&format!("limit {name} is broken")),
            "{}",
            score["summary"]
        );
        assert_eq!(app.get(&format!("/v1/scores/{}", text(&score["id"]))).json(200), score);
    }
    let pareto = app.get("/v1/models/spring/pareto").json(200)["items"].take();
    assert_eq!(
        (column(&pareto, "cause"), column(&pareto, "count")),
        (json!(["late", "cycle"]), json!([2, 1]))
    );
    let trial = app.post("/v1/datasets/spring/try-limits", &json!({"limits": version["limits"]})).json(200);
    assert_eq!(trial["failed"], 10);
}

#[test]
fn a_limit_that_could_never_be_judged_is_refused() {
    let (app, ..) = app_with_limits(json!([]));
    let limit = json!({"name": "peak", "measure": "max", "channel": "position", "high": 1});
    for (change, mention) in [
        (json!({"channel": "postion"}), "`position`"),
        (json!({"low": 2}), "`low` above"),
        (json!({"from": 2, "to": 1}), "`from` after"),
        (json!({"high": null}), "needs a `low`"),
    ] {
        app.train_on("spring", json!({"limits": [with(&limit, change)]})).assert_problem(
            422,
            "invalid_field",
            mention,
        );
    }
    let from_labview = r#"{"limits": [{"name": "peak", "measure": "max", "channel": "position", "from": NaN, "low": NaN, "high": 1e3}]}"#;
    assert_eq!(app.post("/v1/datasets/spring/try-limits", from_labview).json(200)["failed"], 0);
}

#[test]
fn retraining_leaves_out_a_unit_that_broke_a_limit_unless_it_is_marked_good() {
    let (app, mut machine, _) =
        app_with_limits(json!([{"name": "time", "measure": "duration", "low": 25.0 * DT}]));
    let [kept, short, pardoned] =
        [30, 20, 20].map(|samples| app.score("spring", &machine.good(samples))["id"].take());
    app.put(&format!("/v1/scores/{}/feedback", text(&pardoned)), &json!({"mark": "good"})).json(200);
    let version = app.post("/v1/models/spring/retrain?wait=true", "").json(201);
    let dataset = app.get(&format!("/v1/datasets/{}", text(&version["dataset"]))).json(200);
    let learnt = column(&dataset["trajectories"], "id");
    assert_eq!([kept, short, pardoned].map(|id| list(&learnt).contains(&id)), [true, false, true]);
}

/// The examples of the NIST/SEMATECH e-Handbook of Statistical Methods, sections 6.3.2.2 and 6.1.6.
#[test]
fn capability_matches_the_handbook() {
    let limit = |name, low, high| json!({"name": name, "measure": "final", "channel": "force", "low": low, "high": high});
    // Limits that lie on the control limits of an individuals chart make Cpk 1.
    let (app, mut machine, _) =
        app_with_limits(json!([limit("chart", 45.8159, 55.8041), limit("index", 8.0, 20.0)]));
    let flow_rates = vec![49.6, 47.6, 49.9, 51.3, 47.8, 51.2, 52.6, 52.4, 53.6, 52.1];
    for (lot, values) in [("a:1", flow_rates), ("b", vec![14.0, 16.0, 18.0])] {
        for value in values {
            let mut run = with(&machine.good(30), json!({"labels": {"lot": lot}}));
            run["inputs"][29][0] = value.into();
            app.score("spring", &run);
        }
    }
    let of =
        |filter: &str| app.get(&format!("/v1/models/spring/capability?{filter}")).json(200)["items"].take();
    let (chart, index) = (&of("label=lot:a:1")[0], &of("label=lot:b")[1]);
    for (value, expected) in
        [(&chart["mean"], 50.81), (&chart["cpk"], 1.0), (&index["deviation"], 2.0), (&index["ppk"], 0.6667)]
    {
        assert!((number(value) - expected).abs() < 1e-4, "{value} against {expected}");
    }
    assert_eq!([of(""), of("label=lot:c")].map(|own| own[0]["count"].clone()), [13, 0]);
    assert_eq!(list(&app.get("/v1/scores?label=lot:b").json(200)["items"]).len(), 3);
    assert_eq!(app.get("/v1/models/spring/stats?label=lot:b").json(200)["items"][0]["runs"], 3);
    app.get("/v1/scores?label=lot").assert_problem(422, "invalid_field", "KEY:VALUE");
}
