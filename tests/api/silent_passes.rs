//! What cannot be judged must not pass, and what is only rounded must not fail.

use serde_json::{Value, json};

use crate::auto::altered;
use crate::support::machine::{DT, Machine, app_with_model};
use crate::support::{TestApp, list, text, warns, with};

fn with_missing(run: &Value, is_missing: impl Fn(usize) -> bool) -> Value {
    altered(run, 0, |sample, value| if is_missing(sample) { f64::NAN } else { value })
}

#[test]
fn a_run_that_is_mostly_a_hole_is_refused() {
    let (app, mut machine) = app_with_model();
    app.train("auto", &machine.dataset(10, 200), json!({}));
    let run = machine.good(200);
    let kept = |items: &[Value]| [&items[..11], &items[189..]].concat();
    let t: Vec<Value> = (0..200).map(|sample| json!(f64::from(sample) * DT)).collect();
    let without_rows =
        json!({"states": kept(list(&run["states"])), "inputs": kept(list(&run["inputs"])), "t": kept(&t)});
    let mostly_empty =
        [11..189, 22..200, 0..178].map(|hole| with_missing(&run, |sample| hole.contains(&sample)));
    for model in ["spring", "auto"] {
        for body in mostly_empty.iter().chain([&without_rows]) {
            assert_eq!(app.post(&format!("/v1/models/{model}/score"), body).status, 422);
        }
        app.score(model, &with_missing(&run, |sample| (50..60).contains(&sample)));
    }
}

#[test]
fn a_stream_that_cannot_judge_alarms() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    app.train("m", &machine.dataset(10, 60), json!({"lags": 2}));
    for options in [json!({"alpha": 1e-6}), json!({"samples_between_false_alarms": 1e9})] {
        let mut feed = |period: usize| {
            let stream = app.post("/v1/streams", &with(&options, json!({"model": "m"}))).json(201);
            let run = with_missing(&machine.good(120), |sample| sample % period == 3);
            app.post(&format!("/v1/streams/{}/samples", text(&stream["id"])), &run).json(200)
        };
        let blind = feed(4);
        assert_eq!((&blind["alarm"], &blind["alarms"]), (&json!(true), &json!(1)));
        assert!(text(&blind["summary"]).starts_with("too many samples are missing"));
        assert_eq!(feed(30)["alarm"], false);
    }
}

#[test]
fn a_constant_may_be_saved_in_single_precision() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let mut run = |constant: f64| altered(&machine.good(40), 0, |_, _| constant);
    let dataset = json!({"trajectories": (0..10).map(|_| run(0.1)).collect::<Vec<_>>()});
    for method in ["auto", "chi2"] {
        app.train(method, &dataset, json!({"method": method, "alpha": 1e-5}));
        assert_eq!(app.score(method, &run(f64::from(0.1f32)))["passed"], true, "{method}");
    }
    assert_eq!(app.score("auto", &run(0.105))["passed"], false);
}

#[test]
fn evaluation_knows_training_runs_under_any_name() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let mut dataset = machine.dataset(10, 30);
    app.train("m", &dataset, json!({}));
    app.delete("/v1/datasets/m").json(204);
    dataset["trajectories"][0] = machine.good(30);
    app.post("/v1/datasets?name=copy", &dataset).json(201);
    app.post("/v1/datasets?name=fresh", &machine.dataset(5, 30)).json(201);
    let evaluate =
        |good: &str| app.post("/v1/models/m/evaluate", &json!({"good": good, "bad": "fresh"})).json(200);
    assert!(text(&evaluate("copy")["warnings"][0]["message"]).starts_with("9 of the 10 good runs"));
    assert!(!warns(&evaluate("fresh"), "evaluated_on_training_data"));
}
